/*
 * job.c
 *		The leader's side of a sweep.
 *
 * How long a sweep takes depends far more on what is visible than on the size
 * of the window.  So the leader starts alone, and calls for workers once it has
 * seen that enough is left to repay starting them.
 */
#include "postgres.h"

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "run/job.h"
#include "run/workers.h"

/* What starting workers takes at the default parallel_setup_cost. */
#define WORKER_START_MS 10.0

typedef struct Job
{
	TaskRunner runner;
	Scene *scene;
	TimestampTz started;
	int64 next_task;  /* until there are workers */
	Workers *workers; /* NULL until launched */
} Job;

static bool
workers_would_pay(const Job *job, double tasks_done)
{
	double start_ms = WORKER_START_MS * parallel_setup_cost / DEFAULT_PARALLEL_SETUP_COST;
	double elapsed_ms = (double) (GetCurrentTimestamp() - job->started) / 1000;
	double tasks_left = (double) (job->runner.plan->count - job->next_task);

	/* The first moments say little: the pages near the observer are never skipped. */
	return tasks_left > 0 && elapsed_ms >= start_ms / 5 &&
		   elapsed_ms * tasks_left >= 2 * start_ms * Max(tasks_done, 1);
}

static void
poll_and_share(SweepHost *self, double of_part)
{
	Job *job = (Job *) self;
	const TaskPlan *plan = job->runner.plan;
	double done = tasks_share_done(&job->runner, of_part);

	done += (double) (job->workers ? workers_tasks_done(job->workers) : job->next_task - 1);
	progress_report(&job->scene->progress, "sweeping", done / (double) plan->count);
	if (job->workers)
		workers_collect(job->workers, job->runner.collector);
	else if (plan->budget.workers > 0 && workers_would_pay(job, done))
		job->workers = workers_launch(job->scene, plan, job->next_task);
}

static int64
take_task(Job *job)
{
	return job->workers ? workers_take_task(job->workers) : job->next_task++;
}

void
job_run(Scene *scene, Collector *collector)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed sweep", ALLOCSET_SMALL_SIZES);
	TaskPlan plan = tasks_plan(scene);
	Job job = {.scene = scene, .started = GetCurrentTimestamp()};

	job.runner = (TaskRunner){
		.server = host_create(scene->spill, &scene->progress, plan.budget.algorithm),
		.plan = &plan,
		.stash = scene->stash,
		.mosaic = scene->mosaic,
		.collector = collector,
	};
	job.runner.server.context = context;
	job.runner.server.host.poll = poll_and_share;

	for (int64 task = take_task(&job); task < plan.count; task = take_task(&job))
	{
		tasks_run(&job.runner, task);
		if (job.workers)
			workers_finish_task(job.workers);
	}
	if (job.workers)
		workers_wait(job.workers, collector);
	MemoryContextDelete(context);
}
