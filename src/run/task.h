/*
 * task.h
 *		Work as numbered tasks, which any process can run.
 */
#ifndef VIEWSHED_TASK_H
#define VIEWSHED_TASK_H

#include "run/host.h"
#include "scene/scene.h"

#define LARGEST_RECORD 8192

typedef struct Collector Collector;

/* Takes the tasks' results, in no particular order.  A record is aligned for doubles. */
struct Collector
{
	void (*accept)(Collector *self, int32 tag, const void *record, size_t size);
};

/* One for each process in a job.  What it allocates in the current context lasts for the job. */
typedef struct TaskRunner
{
	ServerHost server; /* first, so that a poll can find the runner */
	const void *plan;
	Terrain *terrain;
	Collector *collector;
	void *state;	 /* NULL at first, and then the tasks' own */
	int64 last_task; /* that this process ran before, or -1 */

	/* A poll gives the share done of this stage; a task that has several counts them here. */
	int stage;
	int stages;
} TaskRunner;

/* A kind of task. */
typedef struct Work
{
	const char *phase;		  /* for progress */
	const char *worker_entry; /* see WORKER_ENTRY() */
	void (*run)(TaskRunner *runner, int64 task);
} Work;

typedef struct Job
{
	const Work *work;
	const void *plan; /* holds no pointers, so that it can be copied to workers */
	size_t plan_size;
	int64 task_count;
} Job;

/* A Finding as a record leaves out the values that it does not use. */
static inline size_t
finding_size(const Finding *finding)
{
	return offsetof(Finding, values) + finding->count * sizeof(double);
}

static inline void
task_run(const Work *work, TaskRunner *runner, int64 task)
{
	runner->stage = 0;
	runner->stages = 1;
	runner->server.host.poll(&runner->server.host, 0);
	work->run(runner, task);
	runner->last_task = task;
}

#endif
