/*
 * shared_tasks.c
 *		One spinlock around the runs and the count.
 */
#include "postgres.h"

#include "storage/spin.h"

#include "jobs/shared_tasks.h"

/* A TaskRuns follows this struct in memory. */
struct SharedTasks
{
	slock_t lock;
	int64 done;
};

static TaskRuns *
runs_of(SharedTasks *tasks)
{
	return (TaskRuns *) (tasks + 1);
}

size_t
shared_tasks_size(int processes)
{
	return sizeof(SharedTasks) + task_runs_size(processes);
}

void
shared_tasks_init(SharedTasks *tasks, int processes, TaskRun left, int64 done)
{
	SpinLockInit(&tasks->lock);
	tasks->done = done;
	task_runs_init(runs_of(tasks), processes, left);
}

int64
shared_tasks_take(SharedTasks *tasks, int process)
{
	int64 task;

	SpinLockAcquire(&tasks->lock);
	task = task_runs_take(runs_of(tasks), process);
	SpinLockRelease(&tasks->lock);
	return task;
}

int64
shared_tasks_take_more(SharedTasks *tasks, int process, int64 most)
{
	int64 count;

	SpinLockAcquire(&tasks->lock);
	count = task_runs_take_more(runs_of(tasks), process, most);
	SpinLockRelease(&tasks->lock);
	return count;
}

int64
shared_tasks_add_done(SharedTasks *tasks, int64 count)
{
	int64 done;

	SpinLockAcquire(&tasks->lock);
	done = tasks->done += count;
	SpinLockRelease(&tasks->lock);
	return done;
}
