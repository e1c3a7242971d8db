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
task_runs_init(TaskRuns *runs, int processes, bool in_pairs, TaskRun left)
{
	memset(runs, 0, task_runs_size(processes));
	runs->processes = processes;
	runs->in_pairs = in_pairs;
	runs->task_count = left.end;
	runs->items[0] = left;
}

static inline int64_t
length_of(const TaskRun *run)
{
	return run->end - run->next;
}

static TaskRun *
run_of(TaskRuns *runs, int process)
{
	return &runs->items[runs->in_pairs ? process / 2 : process];
}

static int64_t
next_of(TaskRuns *runs, int process)
{
	const TaskRun *own = run_of(runs, process);

	return task_runs_are_reversed(runs, process) ? runs->task_count - own->end : own->next;
}

static void
advance(TaskRuns *runs, int process, int64_t count)
{
	if (task_runs_are_reversed(runs, process))
		run_of(runs, process)->end -= count;
	else
		run_of(runs, process)->next += count;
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
	TaskRun *own = run_of(runs, process);
	int64_t task;

	if (length_of(own) == 0)
		steal(runs, own);
	if (length_of(own) == 0)
		return NO_TASK;
	task = next_of(runs, process);
	advance(runs, process, 1);
	return task;
}

int64_t
task_runs_take_more(TaskRuns *runs, int process, int64_t first, int64_t most)
{
	int64_t spare = (length_of(run_of(runs, process)) - 1) / (runs->in_pairs ? 4 : 2);
	int64_t count = spare < most ? spare : most;

	/* Its partner may have used up their run meanwhile, and stolen another. */
	if (count <= 0 || next_of(runs, process) != first)
		return 0;
	advance(runs, process, count);
	return count;
}
