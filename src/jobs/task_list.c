/*
 * task_list.c
 *		Gathering records in a stash of their own.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "jobs/task_list.h"

#define LIST_MEMORY ((size_t) 64 * 1024)

TaskList
task_list_start(const Scene *scene, size_t record_size)
{
	return (TaskList){stash_create(scene->spill, LIST_MEMORY, NULL), record_size, 0};
}

void
task_list_add(TaskList *list, const void *record)
{
	stash_append(list->records, record, list->record_size);
	list->count++;
}

int64
task_list_finish(const TaskList *list, Scene *scene)
{
	int64 start = stash_size(scene->stash);
	int64 size = stash_size(list->records);
	char piece[BLCKSZ];

	for (int64 done = 0; done < size; done += BLCKSZ)
	{
		CHECK_FOR_INTERRUPTS();
		stash_read(list->records, done, piece, Min(size - done, BLCKSZ));
		stash_append(scene->stash, piece, Min(size - done, BLCKSZ));
	}
	stash_destroy(list->records);
	return start;
}
