/*
 * task_list.h
 *		Records of one size, gathered to stand in a row in the scene's stash.
 *
 * While they are gathered the stash takes other things, which they can point to.
 */
#ifndef VIEWSHED_TASK_LIST_H
#define VIEWSHED_TASK_LIST_H

#include "scene/scene.h"

typedef struct TaskList
{
	Stash *records;
	size_t record_size;
	int64 count;
} TaskList;

extern TaskList task_list_start(const Scene *scene, size_t record_size);
extern void task_list_add(TaskList *list, const void *record);

/* Returns where the records start in the scene's stash. */
extern int64 task_list_finish(const TaskList *list, Scene *scene);

#endif
