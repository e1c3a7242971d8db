/*
 * task.h
 *		A job as numbered tasks, any of which any process can run.
 *
 * A task sees only what a worker has: the job's plan, the terrain, and the scene's stash.  It
 * answers by sending records to a collector, which always runs in the leader.  Nothing in this
 * folder knows what the tasks compute, or what their records mean.
 */
#ifndef VIEWSHED_TASK_H
#define VIEWSHED_TASK_H

#include "jobs/shared_tasks.h"
#include "scene/scene.h"
#include "server/spill/host.h"

/* In bytes. */
#define LARGEST_RECORD 8192

typedef struct Collector Collector;

/* Takes the tasks' records, in no particular order.  A record is aligned for doubles. */
struct Collector
{
	void (*accept)(Collector *self, const void *record, size_t size);
};

typedef struct Work Work;

/* Each process in a job has one.  What its tasks allocate lasts until the job ends. */
typedef struct TaskRunner
{
	ServerHost server; /* it comes first, so that a poll of the host can find the runner */
	const Work *work;
	const void *plan;
	Terrain *terrain;
	Collector *collector;
	SceneNotes *notes;
	void *state;	 /* for the tasks' own use; it starts as the Work's state_size zero bytes */
	int64 last_task; /* the one that this process ran before, or NO_TASK */

	SharedTasks *shared; /* NULL while the leader is alone */
	int process;
	int64 taken; /* how many tasks are being run as one */

	/* A poll reports the share of one stage that is done.  A task with several counts them here. */
	int stage;
	int stages;
} TaskRunner;

/* One kind of task. */
struct Work
{
	const char *symbol; /* by which a worker finds this struct in the library */
	const char *phase;	/* what viewshed.progress calls it */
	size_t state_size;
	void (*start)(TaskRunner *runner); /* fills in the state before the first task; may be NULL */
	void (*run)(TaskRunner *runner, int64 task);
};

/* Defines a Work, given its name and all of its fields but the first. */
#define DEFINE_WORK(name, ...)                                                                     \
	extern PGDLLEXPORT const Work name;                                                            \
	const Work name = {.symbol = #name, __VA_ARGS__}

typedef struct Job
{
	const Work *work;
	const void *plan; /* it holds no pointers, so that it can be copied to workers */
	size_t plan_size;
	int64 task_count;
} Job;

extern void task_run(TaskRunner *runner, int64 task);

/*
 * For a part of a sweep that is cut into so many tasks, returns the Sweep.slice to run.  Wider
 * slices cost less, so it takes as many of the following tasks as other processes can spare.
 * Call it once in a task, before the first poll.
 */
extern Span task_take_slice(TaskRunner *runner, int64 task, int slices);

#endif
