/*
 * shares.h
 *		Which process runs which tasks.
 *
 * Consecutive tasks read the same pages, so each process works through a run of
 * them.  One that has none left takes the later half of the longest run.
 *
 * Wherever a run is cut, both sides read the same pages.  So if tasks can be run in
 * reverse, two processes share a run from its two ends, and it is cut only where they meet.
 */
#ifndef VIEWSHED_SHARES_H
#define VIEWSHED_SHARES_H

#include "storage/spin.h"

#define NO_TASK (-1)

typedef struct TaskRun
{
	int64 next;
	int64 end;
} TaskRun;

/* Holds no pointers, so that it can live in shared memory. */
typedef struct Shares
{
	slock_t lock;
	int processes;
	bool in_pairs;
	int64 task_count;
	int64 done;
	TaskRun runs[FLEXIBLE_ARRAY_MEMBER];
} Shares;

extern size_t shares_size(int processes);

/* Process 0 has all that is left at first, up to the last task. */
extern void shares_init(Shares *shares, int processes, bool in_pairs, TaskRun left, int64 done);

/* If so, its tasks are counted from the last. */
static inline bool
shares_are_reversed(const Shares *shares, int process)
{
	return shares->in_pairs && process % 2 == 1;
}

/* NO_TASK once all are taken. */
extern int64 shares_take(Shares *shares, int process);

/* Takes up to "most" of the tasks after the last one taken, but leaves most for others. */
extern int64 shares_take_more(Shares *shares, int process, int64 most);

/* Counts tasks as done, and returns how many are. */
extern int64 shares_add_done(Shares *shares, int64 count);

#endif
