/*
 * task_runs.h
 *		Which process runs which tasks.  It is plain C, so that a test can try any order of events.
 *
 * Consecutive tasks read the same pages, so each process works through a run of
 * them.  One that has none left takes the later half of the longest run.
 *
 * Wherever a run is cut, both sides read the same pages.  So if tasks can be run in
 * reverse, two processes share a run from its two ends, and it is cut only where they meet.
 */
#ifndef VIEWSHED_TASK_RUNS_H
#define VIEWSHED_TASK_RUNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NO_TASK (-1)

typedef struct TaskRun
{
	int64_t next;
	int64_t end;
} TaskRun;

typedef struct TaskRuns
{
	int processes;
	bool in_pairs;
	int64_t task_count;
	TaskRun items[];
} TaskRuns;

extern size_t task_runs_size(int processes);

/* At first process 0 has all the tasks that are left, which reach up to the last. */
extern void task_runs_init(TaskRuns *runs, int processes, bool in_pairs, TaskRun left);

/* Are this process's tasks counted from the last? */
static inline bool
task_runs_are_reversed(const TaskRuns *runs, int process)
{
	return runs->in_pairs && process % 2 == 1;
}

/* Returns the next task for a process, or NO_TASK once all are taken. */
extern int64_t task_runs_take(TaskRuns *runs, int process);

/*
 * Takes up to "most" further tasks from "first" on, if those are the process's next, and returns
 * how many.  It leaves the greater part of the run for other processes.
 */
extern int64_t task_runs_take_more(TaskRuns *runs, int process, int64_t first, int64_t most);

#endif
