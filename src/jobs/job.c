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
	double start_ms; /* what starting a worker is taken to cost */
	TimestampTz started;
	int64 first_timed; /* the task that began at that time */
	int64 task;		   /* the first of the tasks in hand */
	Workers *workers;  /* NULL until they are launched */
} Leader;

/* They pay if, at the pace so far, the tasks that are left take twice as long as starting one. */
static bool
workers_would_pay(const Leader *leader, double tasks_done)
{
	double elapsed_ms = (double) (GetCurrentTimestamp() - leader->started) / 1000;
	double tasks_left = (double) (leader->job->task_count - leader->task - leader->runner.taken);
	double tasks_timed = Max(tasks_done - (double) leader->first_timed, leader->runner.taken);
	bool pace_is_known = elapsed_ms >= leader->start_ms / (leader->first_timed > 0 ? 2 : 3);

	return tasks_left > 0 && pace_is_known &&
		   elapsed_ms * tasks_left >= 2 * leader->start_ms * tasks_timed;
}

/* The leader's tasks call this every few milliseconds, as their host's poll. */
static void
poll_and_share(SweepHost *self, double of_stage)
{
	Leader *leader = (Leader *) self;
	TaskRunner *runner = &leader->runner;
	Scene *scene = leader->scene;
	double done = (runner->stage + of_stage) / runner->stages * (double) runner->taken;

	done += (double) (runner->shared ? shared_tasks_add_done(runner->shared, 0) : leader->task);
	progress_report(&scene->progress, leader->job->work->phase,
					done / (double) leader->job->task_count);
	if (leader->workers)
		(void) workers_collect(leader->workers);
	else if (scene->budget.workers > 0 && workers_would_pay(leader, done))
	{
		leader->workers = workers_launch(scene, leader->job, &leader->relay, leader->task,
										 leader->task + runner->taken);
		runner->shared = workers_tasks(leader->workers);
	}
}

/* What the collector allocates has to outlast the job. */
static void
relay_record(Collector *self, const void *record, size_t size)
{
	Leader *leader = CONTAINER_OF(self, Leader, relay);
	MemoryContext tasks = MemoryContextSwitchTo(leader->collector_context);

	leader->collector->accept(leader->collector, record, size);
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
	if (runner->shared == NULL)
		return runner->last_task + 1 < leader->job->task_count ? runner->last_task + 1 : NO_TASK;
	(void) shared_tasks_add_done(runner->shared, runner->taken);
	return shared_tasks_take(runner->shared, runner->process);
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
					 .started = GetCurrentTimestamp()};

	ASSERT(scene->phase == SCENE_LOADED);
	scene_await_workers(scene);
	if (scene->budget.workers > 0)
		leader.start_ms = launch_delay_ms(sharing_needs_session(scene->terrain)) *
						  parallel_setup_cost / DEFAULT_PARALLEL_SETUP_COST;
	leader.collector_context = MemoryContextSwitchTo(context);
	leader.runner = (TaskRunner){
		.server = host_create(scene->spill, &scene->progress, scene->budget.algorithm),
		.work = job->work,
		.plan = job->plan,
		.terrain = scene->terrain,
		.collector = &leader.relay,
		.notes = &scene->notes,
		.last_task = NO_TASK,
	};
	leader.runner.server.host.poll = poll_and_share;

	for (leader.task = next_task(&leader); leader.task != NO_TASK; leader.task = next_task(&leader))
		task_run(&leader.runner, leader.task);
	if (leader.workers)
		workers_wait(leader.workers);
	MemoryContextSwitchTo(leader.collector_context);
	MemoryContextDelete(context);
}
