/*
 * task_runs.c
 *		Work stealing.
 */
#include <string.h>

#include "jobs/task_runs.h"

size_t
task_runs_size(int processes)
{
	return offsetof(TaskRuns, items) + processes * sizeof(TaskRun);
}

void
task_runs_init(TaskRuns *runs, int processes, TaskRun left)
{
	memset(runs, 0, task_runs_size(processes));
	runs->processes = processes;
	runs->items[0] = left;
}

static inline int64_t
length_of(const TaskRun *run)
{
	return run->end - run->next;
}

static void
steal(TaskRuns *runs, TaskRun *own)
{
	TaskRun *longest = own;

	for (int i = 0; i < runs->processes; i++)
		if (length_of(&runs->items[i]) > length_of(longest))
			longest = &runs->items[i];
	*own = (TaskRun){longest->next + length_of(longest) / 2, longest->end};
	longest->end = own->next;
}

int64_t
task_runs_take(TaskRuns *runs, int process)
{
	TaskRun *own = &runs->items[process];

	if (length_of(own) == 0)
		steal(runs, own);
	return length_of(own) > 0 ? own->next++ : NO_TASK;
}

int64_t
task_runs_take_more(TaskRuns *runs, int process, int64_t most)
{
	TaskRun *own = &runs->items[process];
	int64_t spare = (length_of(own) - 1) / 2;
	int64_t count = spare < most ? spare : most;

	own->next += count;
	return count;
}
