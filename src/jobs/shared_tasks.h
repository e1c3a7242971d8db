/*
 * shared_tasks.h
 *		A job's runs of tasks and its progress, for processes that use them at once.
 */
#ifndef VIEWSHED_SHARED_TASKS_H
#define VIEWSHED_SHARED_TASKS_H

#include "jobs/task_runs.h"

/* Holds no pointers, so that it can live in shared memory. */
typedef struct Shares Shares;

/* These are as task_runs.h says. */
extern size_t shares_size(int processes);
extern void shares_init(Shares *shares, int processes, bool in_pairs, TaskRun left, int64 done);
extern bool shares_are_reversed(Shares *shares, int process);
extern int64 shares_take(Shares *shares, int process);
extern int64 shares_take_more(Shares *shares, int process, int64 first, int64 most);

/* Counts tasks as done, and returns how many are. */
extern int64 shares_add_done(Shares *shares, int64 count);

#endif
