/*
 * workers.c
 *		Filling a job's shared memory, and emptying its queues.
 */
#include "postgres.h"

#include <unistd.h>

#include "access/xact.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "storage/latch.h"
#include "storage/proc.h"
#include "tcop/tcopprot.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "jobs/launch.h"
#include "jobs/shared_job.h"
#include "jobs/workers.h"
#include "terrain/sharing_with_workers.h"

#define PROGRESS_INTERVAL_MS 200

/* A worker that is not ready after so long is probably waiting for a lock. */
#define READY_PATIENCE_MS 5000

struct Workers
{
	Scene *scene;
	const Job *job;
	Collector *collector;
	Launch launch;
	shm_mq_handle **queues; /* a worker's is NULL once it has left */
	int open_queues;
};

int viewshed_max_workers = 2;

int
workers_allowed(void)
{
	int allowed =
		Min(Min(viewshed_max_workers, max_parallel_workers_per_gather), max_parallel_workers);
	static long processors;

	if (IsInParallelMode() || !IsUnderPostmaster)
		return 0;
	if (parallel_setup_cost == 0)
		return allowed;

	/* Starting a worker is not free, so one that has no processor is a loss. */
	if (processors == 0)
		processors = sysconf(_SC_NPROCESSORS_ONLN);
	return processors > 0 ? (int) Min(allowed, processors - 1) : allowed;
}

static void *
part_of(const Workers *workers, SharedKey key)
{
	return shm_toc_lookup(workers->launch.toc, key, false);
}

SharedTasks *
workers_tasks(const Workers *workers)
{
	return part_of(workers, KEY_TASKS);
}

static void
share_job(Workers *workers, int count)
{
	Scene *scene = workers->scene;
	const Job *job = workers->job;
	const char *query = debug_query_string ? debug_query_string : "";
	size_t terrain_size = sharing_prepare(scene->terrain, count);
	const size_t sizes[KEY_COUNT + 1] = {
		[KEY_JOB] = offsetof(SharedJob, reports) + count * sizeof(WorkerReport),
		[KEY_TASKS] = shared_tasks_size(1 + count),
		[KEY_PLAN] = job->plan_size,
		[KEY_TERRAIN] = terrain_size,
		[KEY_STASH] = stash_prepare_snapshot(scene->stash, budget_for_snapshot()),
		[KEY_QUERY] = strlen(query) + 1,
		[KEY_QUEUES] = count * WORKER_QUEUE_SIZE,
	};
	shm_toc_estimator room;
	SharedJob *shared;

	shm_toc_initialize_estimator(&room);
	for (int key = KEY_JOB; key <= KEY_COUNT; key++)
		shm_toc_estimate_chunk(&room, sizes[key]);
	shm_toc_estimate_keys(&room, KEY_COUNT);
	workers->launch = launch_prepare(count, sharing_needs_session(scene->terrain), &room);
	for (int key = KEY_JOB; key <= KEY_COUNT; key++)
		shm_toc_insert(workers->launch.toc, key, shm_toc_allocate(workers->launch.toc, sizes[key]));

	shared = memset(part_of(workers, KEY_JOB), 0, sizes[KEY_JOB]);
	strlcpy(shared->work_symbol, job->work->symbol, sizeof(shared->work_symbol));
	shared->budget = scene->budget;
	shared->keeps_pages = scene->keeps_pages;
	pg_atomic_init_u32(&shared->workers_ready, 0);
	pg_atomic_init_u32(&shared->may_run, parallel_setup_cost > 0);
	memcpy(part_of(workers, KEY_PLAN), job->plan, job->plan_size);
	sharing_begin(scene->terrain, part_of(workers, KEY_TERRAIN));
	memcpy(part_of(workers, KEY_QUERY), query, sizes[KEY_QUERY]);
	stash_take_snapshot(scene->stash, part_of(workers, KEY_STASH));
}

static void
wait_for_latch(long milliseconds)
{
	(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, milliseconds,
					 PG_WAIT_EXTENSION);
	ResetLatch(MyLatch);
}

/*
 * A parallel_setup_cost of 0 asks for workers however small the job is.  A small one would be
 * over before they arrive, so nobody begins until each worker has a task or has left.
 */
static void
start_together(Workers *workers)
{
	SharedJob *shared = part_of(workers, KEY_JOB);
	TimestampTz started = GetCurrentTimestamp();

	while ((int) pg_atomic_read_u32(&shared->workers_ready) < workers->open_queues &&
		   !TimestampDifferenceExceeds(started, GetCurrentTimestamp(), READY_PATIENCE_MS))
	{
		wait_for_latch(1);
		(void) workers_collect(workers);
	}
	pg_atomic_write_u32(&shared->may_run, 1);
}

Workers *
workers_launch(Scene *scene, const Job *job, Collector *collector, int64 done, int64 first_left)
{
	Workers *workers = palloc(sizeof(Workers));
	Launch *launch = &workers->launch;

	ASSERT(scene->phase == SCENE_LOADED && first_left < job->task_count);
	*workers = (Workers){.scene = scene, .job = job, .collector = collector};
	share_job(workers, (int) Min(scene->budget.workers, job->task_count - first_left));
	shared_tasks_init(workers_tasks(workers), 1 + launch->count,
					  (TaskRun){first_left, job->task_count}, done);
	for (int i = 0; i < launch->count; i++)
		shm_mq_set_receiver(shm_mq_create(shared_queue(launch->toc, i), WORKER_QUEUE_SIZE), MyProc);

	launch_start(launch);
	workers->open_queues = launch->count;
	workers->queues = palloc(sizeof(void *) * launch->count);
	for (int i = 0; i < launch->count; i++)
		workers->queues[i] =
			shm_mq_attach(shared_queue(launch->toc, i), launch->segment, launch_handle(launch, i));
	if (parallel_setup_cost == 0)
		start_together(workers);
	return workers;
}

static void
close_queue(Workers *workers, int worker)
{
	shm_mq_detach(workers->queues[worker]);
	workers->queues[worker] = NULL;
	workers->open_queues--;
}

/* Takes at most a queue's worth, so that the leader gets back to its own task. */
static bool
collect_from(Workers *workers, int worker)
{
	shm_mq_handle **queue = &workers->queues[worker];
	size_t taken = 0;

	while (*queue && taken < WORKER_QUEUE_SIZE)
	{
		Size size;
		void *message;
		shm_mq_result result = shm_mq_receive(*queue, &size, &message, true);

		if (result == SHM_MQ_DETACHED)
			close_queue(workers, worker);
		if (result != SHM_MQ_SUCCESS)
			break;
		for (size_t at = 0; at < size;)
		{
			const RecordSize *header = (const RecordSize *) ((char *) message + at);

			workers->collector->accept(workers->collector, header + 1, *header);
			at += sizeof(*header) + TYPEALIGN(sizeof(*header), *header);
		}
		taken += size;
	}
	return taken > 0;
}

bool
workers_collect(Workers *workers)
{
	bool any = false;

	launch_check(&workers->launch);
	for (int i = 0; i < workers->launch.count; i++)
		any |= collect_from(workers, i);
	return any;
}

static void
add_reports(const Workers *workers)
{
	const SharedJob *shared = part_of(workers, KEY_JOB);

	for (int i = 0; i < workers->launch.count; i++)
		if (shared->reports[i].ran_a_task)
		{
			progress_add_worker(&workers->scene->progress, &shared->reports[i].usage);
			scene_notes_add(&workers->scene->notes, &shared->reports[i].notes);
		}
}

void
workers_wait(Workers *workers)
{
	Scene *scene = workers->scene;
	SharedTasks *tasks = workers_tasks(workers);
	int64 task_count = workers->job->task_count;

	for (int i = 0; i < workers->launch.count; i++)
		if (workers->queues[i] && launch_dismiss(&workers->launch, i))
			close_queue(workers, i);
	while (workers->open_queues > 0)
	{
		progress_report(&scene->progress, workers->job->work->phase,
						(double) shared_tasks_add_done(tasks, 0) / (double) task_count);
		if (!workers_collect(workers) && workers->open_queues > 0)
			wait_for_latch(PROGRESS_INTERVAL_MS);
	}
	launch_wait(&workers->launch);
	if (shared_tasks_add_done(tasks, 0) != task_count)
		ereport(ERROR, errcode(ERRCODE_INTERNAL_ERROR),
				errmsg("a worker left its part of the call unfinished"));
	add_reports(workers);
	sharing_end(scene->terrain, part_of(workers, KEY_TERRAIN));
	scene->exiting_workers = launch_end(&workers->launch);
}
