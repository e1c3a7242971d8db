/*
 * task.h
 *		Work as numbered tasks, which any process can run.
 */
#ifndef VIEWSHED_TASK_H
#define VIEWSHED_TASK_H

#include "server/spill/host.h"
#include "jobs/shared_tasks.h"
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

	/* For task_take_more(). */
	Shares *shares; /* NULL while the leader is alone */
	int process;
	int64 taken; /* how many tasks are being run as one */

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
	bool reversible; /* its tasks heed task_is_reversed() */
} Job;

/* A Finding as a record leaves out the values that it does not use. */
static inline size_t
finding_size(const Finding *finding)
{
	return offsetof(Finding, values) + finding->count * sizeof(double);
}

/*
 * For tasks that cost less when run as one: takes up to "most" of those that follow
 * the task in hand, and returns how many.  Call it once, before the first poll.
 */
static inline int64
task_take_more(TaskRunner *runner, int64 task, int64 most)
{
	int64 count =
		runner->shares ? shares_take_more(runner->shares, runner->process, task + 1, most) : most;

	runner->taken += count;
	return count;
}

/* Is the number of the task in hand counted from the last? */
static inline bool
task_is_reversed(const TaskRunner *runner)
{
	return runner->shares && shares_are_reversed(runner->shares, runner->process);
}

/* For a part of a sweep that is cut into so many tasks: takes its Sweep.slice. */
static inline Span
task_take_slice(TaskRunner *runner, int64 task, int slices)
{
	int64 first = task % slices;
	int64 end = first + 1 + task_take_more(runner, task, slices - first - 1);

	return (Span){(double) first / slices, (double) end / slices};
}

static inline void
task_run(const Work *work, TaskRunner *runner, int64 task)
{
	runner->stage = 0;
	runner->stages = 1;
	runner->taken = 1;
	runner->server.host.poll(&runner->server.host, 0);
	work->run(runner, task);
	runner->last_task = task + runner->taken - 1;
}

#endif
