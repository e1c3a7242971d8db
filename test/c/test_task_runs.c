/*
 * test_task_runs.c
 *		Every task is run once, in whatever order the processes get their turns.
 */
#include <stdlib.h>

#include "check.h"
#include "jobs/task_runs.h"

#define MOST_PROCESSES 7
#define MOST_TASKS 200

typedef struct Process
{
	int64_t in_hand; /* NO_TASK once it has asked for more */
	double pace;
	bool finished;
} Process;

static void
count_task(int64_t task, int *times)
{
	if (CHECK(task >= 0 && task < MOST_TASKS, "there is no task %d", (int) task))
		times[task]++;
}

static void
take_turn(TaskRuns *runs, int number, Process *process, int *times)
{
	if (process->in_hand == NO_TASK)
	{
		process->in_hand = task_runs_take(runs, number);
		process->finished = process->in_hand == NO_TASK;
		return;
	}
	for (int64_t more = task_runs_take_more(runs, number, random_int(0, 7)); more >= 0; more--)
		count_task(process->in_hand + more, times);
	process->in_hand = NO_TASK;
}

static void
each_task_is_run_once(int seed)
{
	int count = random_int(1, MOST_PROCESSES);
	int first = random_int(0, 8);
	int end = random_int(first, MOST_TASKS);
	TaskRuns *runs = allocate(1, task_runs_size(count));
	Process processes[MOST_PROCESSES];
	int times[MOST_TASKS] = {0};

	(void) seed;

	/* Workers may be slow, or never start. */
	for (int i = 0; i < count; i++)
		processes[i] =
			(Process){NO_TASK, random_chance(0.3) ? 0.02 : 1, i > 0 && random_chance(0.2)};
	task_runs_init(runs, count, (TaskRun){first, end});
	for (bool working = true; working;)
	{
		working = false;
		for (int i = 0; i < count; i++)
		{
			if (!processes[i].finished && random_chance(processes[i].pace))
				take_turn(runs, i, &processes[i], times);
			working |= !processes[i].finished;
		}
	}
	for (int task = 0; task < MOST_TASKS; task++)
		CHECK(times[task] == (task >= first && task < end), "task %d is run %d times", task,
			  times[task]);
	free(runs);
}

static const Test task_run_tests[] = {{"each_task_is_run_once", each_task_is_run_once, 400},
									  {NULL, NULL, 0}};

ADD_TESTS(task_run_tests)
