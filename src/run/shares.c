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
shares_init(Shares *shares, int processes, TaskRun left, int64 done)
{
	memset(shares, 0, shares_size(processes));
	SpinLockInit(&shares->lock);
	shares->processes = processes;
	shares->done = done;
	shares->runs[0] = left;
}

static inline int64
length_of(const TaskRun *run)
{
	return run->end - run->next;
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
	TaskRun *own = &shares->runs[process];
	int64 task;

	SpinLockAcquire(&shares->lock);
	if (length_of(own) == 0)
		steal(shares, own);
	task = length_of(own) > 0 ? own->next++ : NO_TASK;
	SpinLockRelease(&shares->lock);
	return task;
}

int64
shares_take_more(Shares *shares, int process, int64 most)
{
	TaskRun *own = &shares->runs[process];
	int64 count;

	SpinLockAcquire(&shares->lock);
	count = Min(most, Max(length_of(own) - 1, 0) / 2);
	own->next += count;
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
