/*
 * shared_tasks.c
 *		One spinlock around the runs and the count.
 */
#include "postgres.h"

#include "storage/spin.h"

#include "jobs/shared_tasks.h"

/* The runs follow. */
struct Shares
{
	slock_t lock;
	int64 done;
};

static TaskRuns *
runs_of(Shares *shares)
{
	return (TaskRuns *) (shares + 1);
}

size_t
shares_size(int processes)
{
	return sizeof(Shares) + task_runs_size(processes);
}

void
shares_init(Shares *shares, int processes, bool in_pairs, TaskRun left, int64 done)
{
	SpinLockInit(&shares->lock);
	shares->done = done;
	task_runs_init(runs_of(shares), processes, in_pairs, left);
}

bool
shares_are_reversed(Shares *shares, int process)
{
	return task_runs_are_reversed(runs_of(shares), process);
}

int64
shares_take(Shares *shares, int process)
{
	int64 task;

	SpinLockAcquire(&shares->lock);
	task = task_runs_take(runs_of(shares), process);
	SpinLockRelease(&shares->lock);
	return task;
}

int64
shares_take_more(Shares *shares, int process, int64 first, int64 most)
{
	int64 count;

	SpinLockAcquire(&shares->lock);
	count = task_runs_take_more(runs_of(shares), process, first, most);
	SpinLockRelease(&shares->lock);
	return count;
}

int64
shares_add_done(Shares *shares, int64 count)
{
	int64 done;

	SpinLockAcquire(&shares->lock);
	done = shares->done += count;
	SpinLockRelease(&shares->lock);
	return done;
}
