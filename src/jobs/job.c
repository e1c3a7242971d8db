/*
 * job.c
 *		The leader's side of a job.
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

#include "jobs/job.h"
#include "jobs/launch.h"
#include "jobs/workers.h"
#include "terrain/sharing_with_workers.h"

typedef struct Leader
{
	TaskRunner runner;
	Collector relay;
	Collector *collector;
	MemoryContext collector_context;
	Scene *scene;
	const Job *job;
	TimestampTz started;
	int64 first_timed; /* the task that was started then */
	int64 task;		   /* the first of those in hand */
	bool in_session;   /* the workers would have to be */
	Workers *workers;  /* NULL until launched */
} Leader;

static bool
workers_would_pay(const Leader *leader, double tasks_done)
{
	double start_ms =
		launch_delay_ms(leader->in_session) * parallel_setup_cost / DEFAULT_PARALLEL_SETUP_COST;
	double elapsed_ms = (double) (GetCurrentTimestamp() - leader->started) / 1000;
	double tasks_left = (double) (leader->job->task_count - leader->task - leader->runner.taken);
	double tasks_timed = Max(tasks_done - (double) leader->first_timed, leader->runner.taken);

	return tasks_left > 0 && elapsed_ms >= start_ms / (leader->first_timed > 0 ? 2 : 3) &&
		   elapsed_ms * tasks_left >= 2 * start_ms * tasks_timed;
}

static void
poll_and_share(SweepHost *self, double of_stage)
{
	Leader *leader = (Leader *) self;
	TaskRunner *runner = &leader->runner;
	Scene *scene = leader->scene;
	double done = (runner->stage + of_stage) / runner->stages * (double) runner->taken;

	done += (double) (runner->shares ? shares_add_done(runner->shares, 0) : leader->task);
	progress_report(&scene->progress, leader->job->work->phase,
					done / (double) leader->job->task_count);
	if (leader->workers)
		workers_collect(leader->workers, &leader->relay);
	else if (scene->budget.workers > 0 && workers_would_pay(leader, done))
	{
		leader->workers = workers_launch(scene, leader->job, leader->in_session, leader->task,
										 leader->task + runner->taken);
		runner->shares = workers_shares(leader->workers);
	}
}

static void
relay_record(Collector *self, int32 tag, const void *record, size_t size)
{
	Leader *leader = (Leader *) ((char *) self - offsetof(Leader, relay));
	MemoryContext tasks = MemoryContextSwitchTo(leader->collector_context);

	leader->collector->accept(leader->collector, tag, record, size);
	MemoryContextSwitchTo(tasks);
}

static int64
next_task(Leader *leader)
{
	TaskRunner *runner = &leader->runner;

	/* The first task says little: it reads the pages near the observer, which all others use. */
	if (leader->first_timed == 0 && runner->last_task >= 0)
	{
		leader->first_timed = runner->last_task + 1;
		leader->started = GetCurrentTimestamp();
	}
	if (runner->shares == NULL)
		return runner->last_task + 1 < leader->job->task_count ? runner->last_task + 1 : NO_TASK;
	(void) shares_add_done(runner->shares, runner->taken);
	return shares_take(runner->shares, runner->process);
}

void
job_run(Scene *scene, const Job *job, Collector *collector)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed job", ALLOCSET_SMALL_SIZES);
	Leader leader = {.relay = {relay_record},
					 .collector = collector,
					 .scene = scene,
					 .job = job,
					 .in_session = sharing_needs_session(scene->terrain),
					 .started = GetCurrentTimestamp()};

	leader.collector_context = MemoryContextSwitchTo(context);
	leader.runner = (TaskRunner){
		.server = host_create(scene->spill, &scene->progress, scene->budget.algorithm),
		.plan = job->plan,
		.terrain = scene->terrain,
		.collector = &leader.relay,
		.last_task = -1,
	};
	leader.runner.server.host.poll = poll_and_share;

	for (leader.task = next_task(&leader); leader.task != NO_TASK; leader.task = next_task(&leader))
		task_run(job->work, &leader.runner, leader.task);
	if (leader.workers)
		workers_wait(leader.workers, &leader.relay);
	MemoryContextSwitchTo(leader.collector_context);
	MemoryContextDelete(context);
}
