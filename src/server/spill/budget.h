/*
 * budget.h
 *		How viewshed.work_mem is shared out.
 *
 * An eighth holds the stash and an eighth the result.  The rest is split evenly
 * among the processes, and within each between the algorithm and its pages.
 */
#ifndef VIEWSHED_BUDGET_H
#define VIEWSHED_BUDGET_H

#include "server/compat.h"

/* The bytes of the queue that carries a worker's records to the leader. */
#define WORKER_QUEUE_SIZE ((size_t) 256 * 1024)

/* How many workers the memory feeds, and the bytes that each process may hold for each use. */
typedef struct Budget
{
	int workers;
	size_t algorithm;
	size_t pages;
	size_t worker_stash;
} Budget;

/* The setting, in kB. */
extern int viewshed_work_mem;

extern size_t budget_for_stash(void);
extern size_t budget_for_result(void);
extern size_t budget_for_processes(void);

/* What a process may hold in order to remember which cells a line or polygon has seen. */
extern size_t budget_for_shapes(void);

/* The most of the leader's stash that is copied for workers, rather than written out. */
extern size_t budget_for_snapshot(void);

/*
 * Plans for as many of the workers as the memory feeds.  "bookkeeping" is the bytes that a
 * process holds whatever it does.  "algorithm" is the least that its sweeps need, or 0.
 */
extern Budget budget_plan(int workers, size_t bookkeeping, size_t algorithm);

/* Raises an error that names a setting under which one process alone would have so many bytes. */
extern NEVER_RETURNS void budget_refuse(size_t needed);

#endif
