/*
 * task.c
 *		Running one task, in the leader or in a worker.
 */
#include "postgres.h"

#include "jobs/task.h"

void
task_run(TaskRunner *runner, int64 task)
{
	const Work *work = runner->work;

	if (runner->state == NULL)
	{
		runner->state = palloc0(work->state_size);
		if (work->start)
			work->start(runner);
	}
	runner->stage = 0;
	runner->stages = 1;
	runner->taken = 1;
	runner->server.host.poll(&runner->server.host, 0);
	work->run(runner, task);
	runner->last_task = task + runner->taken - 1;
}

Span
task_take_slice(TaskRunner *runner, int64 task, int slices)
{
	int64 first = task % slices;
	int64 more = slices - first - 1;

	ASSERT(runner->taken == 1);
	if (runner->shared)
		more = shared_tasks_take_more(runner->shared, runner->process, more);
	runner->taken += more;
	return (Span){(double) first / slices, (double) (first + runner->taken) / slices};
}
