/*
 * task_list.h
 *		A record for each task of a job, where any process can read it.
 *
 * The records end up in a row in the scene's stash.  They are gathered apart from it, because
 * meanwhile it takes other things, which they can point to.
 */
#ifndef VIEWSHED_TASK_LIST_H
#define VIEWSHED_TASK_LIST_H

#include "jobs/task.h"

typedef struct TaskList
{
	Stash *records;
	size_t record_size;
	int64 count;
} TaskList;

extern TaskList task_list_start(const Scene *scene, size_t record_size);
extern void task_list_add(TaskList *list, const void *record);

/* Returns where the records start in the scene's stash, for the job's plan. */
extern int64 task_list_finish(const TaskList *list, Scene *scene);

static inline void
task_list_read(const TaskRunner *runner, int64 start, int64 task, void *record, size_t size)
{
	stash_read(runner->terrain->stash, start + task * (int64) size, record, size);
}

#endif
