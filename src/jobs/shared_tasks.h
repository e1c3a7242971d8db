/*
 * shared_tasks.h
 *		The tasks that a job has left, and a count of those done, under a lock that processes share.
 */
#ifndef VIEWSHED_SHARED_TASKS_H
#define VIEWSHED_SHARED_TASKS_H

#include "jobs/task_runs.h"

/* It holds no pointers, so that it can live in shared memory. */
typedef struct SharedTasks SharedTasks;

/* Each of these does what its namesake in task_runs.h does. */
extern size_t shared_tasks_size(int processes);
extern void shared_tasks_init(SharedTasks *tasks, int processes, TaskRun left, int64 done);
extern int64 shared_tasks_take(SharedTasks *tasks, int process);
extern int64 shared_tasks_take_more(SharedTasks *tasks, int process, int64 most);

/* Counts tasks as done, and returns how many are done in all. */
extern int64 shared_tasks_add_done(SharedTasks *tasks, int64 count);

#endif
