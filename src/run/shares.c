/*
 * shares.c
 *		Work stealing under one spinlock.
 */
#include "postgres.h"

#include "run/shares.h"

size_t
shares_size(int processes)
{
	return offsetof(Shares, runs) + processes * sizeof(TaskRun);
}

void
shares_init(Shares *shares, int processes, bool in_pairs, TaskRun left, int64 done)
{
	memset(shares, 0, shares_size(processes));
	SpinLockInit(&shares->lock);
	shares->processes = processes;
	shares->in_pairs = in_pairs;
	shares->task_count = left.end;
	shares->done = done;
	shares->runs[0] = left;
}

static inline int64
length_of(const TaskRun *run)
{
	return run->end - run->next;
}

static TaskRun *
run_of(Shares *shares, int process)
{
	return &shares->runs[shares->in_pairs ? process / 2 : process];
}

/* Returns the first. */
static int64
take_from_run(Shares *shares, int process, int64 count)
{
	TaskRun *own = run_of(shares, process);

	if (!shares_are_reversed(shares, process))
		return (own->next += count) - count;
	return shares->task_count - ((own->end -= count) + count);
}

static void
steal(Shares *shares, TaskRun *own)
{
	TaskRun *longest = own;

	for (int i = 0; i < shares->processes; i++)
		if (length_of(&shares->runs[i]) > length_of(longest))
			longest = &shares->runs[i];
	*own = (TaskRun){longest->next + length_of(longest) / 2, longest->end};
	longest->end = own->next;
}

int64
shares_take(Shares *shares, int process)
{
	TaskRun *own = run_of(shares, process);
	int64 task;

	SpinLockAcquire(&shares->lock);
	if (length_of(own) == 0)
		steal(shares, own);
	task = length_of(own) > 0 ? take_from_run(shares, process, 1) : NO_TASK;
	SpinLockRelease(&shares->lock);
	return task;
}

int64
shares_take_more(Shares *shares, int process, int64 most)
{
	TaskRun *own = run_of(shares, process);
	int64 count;

	SpinLockAcquire(&shares->lock);
	count = Min(most, Max(length_of(own) - 1, 0) / (shares->in_pairs ? 4 : 2));
	(void) take_from_run(shares, process, count);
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
