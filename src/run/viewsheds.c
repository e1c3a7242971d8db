/*
 * viewsheds.c
 *		Dividing sweeps into tasks, and running one.
 */
#include "postgres.h"

#include "run/job.h"
#include "run/viewsheds.h"
#include "run/workers.h"

/* With so many observers for each process, splitting one would only read its tiles twice. */
#define OBSERVERS_TO_BALANCE 8

typedef struct SweepPlan
{
	int algorithm;
	Measure measure;
	int64 stations;
	int parts_per_task; /* one, or all of an observer's */
} SweepPlan;

typedef struct Relay
{
	FindingSink sink;
	Collector *collector;
	int32 station;
} Relay;

static void
pass_on(FindingSink *self, const Finding *finding)
{
	Relay *relay = (Relay *) self;

	relay->collector->accept(relay->collector, relay->station, finding, finding_size(finding));
}

static void
sweep_task(TaskRunner *runner, int64 task)
{
	const SweepPlan *plan = runner->plan;
	const Algorithm *algorithm = algorithms[plan->algorithm];
	Usage *usage = &runner->server.progress->own;
	int64 first = task * plan->parts_per_task;
	Relay relay = {{pass_on}, runner->collector, (int32) (first / algorithm->parts)};
	Station station = station_read(runner->terrain->stash, plan->stations, relay.station);
	Sweep sweep = {.view = &station.view,
				   .measure = plan->measure,
				   .elevations = terrain_elevations(runner->terrain),
				   .host = &runner->server.host,
				   .sink = &relay.sink};

	/* What was kept for the next octant is of no use if another process took that. */
	if (task != runner->last_task + 1)
		terrain_release_all(runner->terrain);
	for (runner->stages = plan->parts_per_task; runner->stage < runner->stages; runner->stage++)
	{
		sweep_run(algorithm, &sweep, (int) (first % algorithm->parts) + runner->stage);
		usage->largest_horizon = Max(usage->largest_horizon, sweep.largest_horizon);
	}
}

static const Work sweeping = {"sweeping", "viewshed_sweep_worker", sweep_task};

WORKER_ENTRY(viewshed_sweep_worker, sweeping)

void
viewsheds_run(Scene *scene, Collector *collector)
{
	const Request *request = &scene->request;
	int parts = algorithms[request->algorithm]->parts;
	int32 count = request->observers.count;
	SweepPlan plan = {request->algorithm, request->measure, scene->stations,
					  count >= OBSERVERS_TO_BALANCE * (scene->budget.workers + 1) ? parts : 1};

	job_run(scene,
			&(Job){&sweeping, &plan, sizeof(plan), (int64) count * parts / plan.parts_per_task},
			collector);
}
