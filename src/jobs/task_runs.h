/*
 * task_runs.h
 *		Which process runs which tasks.  It is plain C, so that a test can try any order of events.
 *
 * Consecutive tasks read the same pages, so each process works through a run of
 * them.  One that has none left takes the later half of the longest run.
 */
#ifndef VIEWSHED_TASK_RUNS_H
#define VIEWSHED_TASK_RUNS_H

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
	TaskRun items[]; /* one for each process */
} TaskRuns;

extern size_t task_runs_size(int processes);

/* At first process 0 has all the tasks that are left. */
extern void task_runs_init(TaskRuns *runs, int processes, TaskRun left);

/* Returns the next task for a process, or NO_TASK once all are taken. */
extern int64_t task_runs_take(TaskRuns *runs, int process);

/*
 * Takes up to "most" of the tasks that follow the process's latest, and returns how many.  It
 * leaves the greater part of the run for other processes.
 */
extern int64_t task_runs_take_more(TaskRuns *runs, int process, int64_t most);

#endif
