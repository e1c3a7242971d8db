/*
 * tasks.c
 *		Dividing sweeps into tasks, and running one.
 */
#include "postgres.h"

#include "run/tasks.h"

/* With so many observers for each process, splitting one would only read its tiles twice. */
#define OBSERVERS_TO_BALANCE 8

TaskPlan
tasks_plan(const Scene *scene)
{
	const Request *request = &scene->request;
	int parts = algorithms[request->algorithm]->parts;
	TaskPlan plan = {
		.algorithm = request->algorithm,
		.measure = request->measure,
		.stations = scene->stations,
		.station_count = request->observers.count,
		.budget = scene->budget,
	};

	plan.parts_per_task =
		plan.station_count >= OBSERVERS_TO_BALANCE * (plan.budget.workers + 1) ? parts : 1;
	plan.count = (int64) plan.station_count * parts / plan.parts_per_task;
	return plan;
}

static void
pass_on(FindingSink *self, const Finding *finding)
{
	TaskRunner *runner = (TaskRunner *) ((char *) self - offsetof(TaskRunner, sink));

	runner->collector->accept(runner->collector, runner->station, finding);
}

void
tasks_run(TaskRunner *runner, int64 task)
{
	const TaskPlan *plan = runner->plan;
	const Algorithm *algorithm = algorithms[plan->algorithm];
	Usage *usage = &runner->server.progress->own;
	int64 first = task * plan->parts_per_task;
	int32 number = (int32) (first / algorithm->parts);
	Station station = station_read(runner->stash, plan->stations, number);
	Sweep sweep = {.view = &station.view,
				   .measure = plan->measure,
				   .elevations = mosaic_elevations(runner->mosaic),
				   .host = &runner->server.host,
				   .sink = &runner->sink};

	/* What was kept for the next octant is of no use if another process took that. */
	if (task != runner->next_in_order)
		mosaic_release_all(runner->mosaic);
	runner->next_in_order = task + 1;
	runner->sink.accept = pass_on;
	runner->station = number;
	for (runner->parts_done = 0; runner->parts_done < plan->parts_per_task; runner->parts_done++)
	{
		sweep.host->poll(sweep.host, 0);
		sweep_run(algorithm, &sweep, (int) (first % algorithm->parts) + runner->parts_done);
		usage->largest_horizon = Max(usage->largest_horizon, sweep.largest_horizon);
	}
}
