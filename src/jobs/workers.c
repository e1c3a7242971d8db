/*
 * workers.c
 *		The shared memory of a parallel job, and both of its ends.
 */
#include "postgres.h"

#include <unistd.h>

#include "access/xact.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "storage/proc.h"
#include "tcop/tcopprot.h"
#include "utils/backend_status.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"

#include "jobs/launch.h"
#include "jobs/workers.h"
#include "terrain/sharing_with_workers.h"

#define BATCH_SIZE 16384
#define PROGRESS_INTERVAL_MS 200

typedef enum SharedKey
{
	KEY_STATE = 1,
	KEY_SHARES,
	KEY_PLAN,
	KEY_TERRAIN,
	KEY_STASH,
	KEY_QUERY,
	KEY_QUEUES,
	KEY_COUNT = KEY_QUEUES
} SharedKey;

typedef struct SharedState
{
	Budget budget;
	bool keeps_pages;
	Usage usage[FLEXIBLE_ARRAY_MEMBER];
} SharedState;

struct Workers
{
	Scene *scene;
	Launch launch;
	const Job *job;
	shm_mq_handle **queues; /* NULL once a worker has left */
	int open_queues;
};

/* A message is a run of these, each followed by its record. */
typedef struct RecordHeader
{
	int32 tag;
	uint32 size;
} RecordHeader;

_Static_assert(sizeof(RecordHeader) + LARGEST_RECORD <= BATCH_SIZE, "a record fits one message");

typedef struct Sender
{
	Collector collector;
	shm_mq_handle *queue;
	size_t used;
	char batch[BATCH_SIZE];
} Sender;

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

static shm_mq *
queue_of(shm_toc *toc, int worker)
{
	return (shm_mq *) ((char *) shm_toc_lookup(toc, KEY_QUEUES, false) +
					   worker * WORKER_QUEUE_SIZE);
}

static void *
part_of(const Workers *workers, SharedKey key)
{
	return shm_toc_lookup(workers->launch.toc, key, false);
}

Shares *
workers_shares(const Workers *workers)
{
	return part_of(workers, KEY_SHARES);
}

static void
share_scene(Workers *workers, int count, bool in_session)
{
	Scene *scene = workers->scene;
	const Job *job = workers->job;
	const char *query = debug_query_string ? debug_query_string : "";
	size_t terrain_size = sharing_prepare(scene->terrain);
	const size_t sizes[KEY_COUNT + 1] = {
		[KEY_STATE] = offsetof(SharedState, usage) + count * sizeof(Usage),
		[KEY_SHARES] = shares_size(1 + count),
		[KEY_PLAN] = job->plan_size,
		[KEY_TERRAIN] = terrain_size,
		[KEY_STASH] = stash_prepare_snapshot(scene->stash, budget_for_snapshot()),
		[KEY_QUERY] = strlen(query) + 1,
		[KEY_QUEUES] = count * WORKER_QUEUE_SIZE,
	};
	shm_toc_estimator room;
	SharedState *shared;

	shm_toc_initialize_estimator(&room);
	for (int key = KEY_STATE; key <= KEY_COUNT; key++)
		shm_toc_estimate_chunk(&room, sizes[key]);
	shm_toc_estimate_keys(&room, KEY_COUNT);
	workers->launch = launch_prepare(job->work->worker_entry, count, in_session, &room);
	for (int key = KEY_STATE; key <= KEY_COUNT; key++)
		shm_toc_insert(workers->launch.toc, key, shm_toc_allocate(workers->launch.toc, sizes[key]));

	shared = memset(part_of(workers, KEY_STATE), 0, sizes[KEY_STATE]);
	shared->budget = scene->budget;
	shared->keeps_pages = scene->keeps_pages;
	memcpy(part_of(workers, KEY_PLAN), job->plan, job->plan_size);
	sharing_begin(scene->terrain, part_of(workers, KEY_TERRAIN));
	memcpy(part_of(workers, KEY_QUERY), query, sizes[KEY_QUERY]);
	stash_take_snapshot(scene->stash, part_of(workers, KEY_STASH));
}

Workers *
workers_launch(Scene *scene, const Job *job, bool in_session, int64 done, int64 first_left)
{
	Workers *workers = palloc0(sizeof(Workers));
	Launch *launch = &workers->launch;

	workers->scene = scene;
	workers->job = job;
	share_scene(workers, (int) Min(scene->budget.workers, job->task_count - first_left),
				in_session);
	shares_init(workers_shares(workers), 1 + launch->count, job->reversible,
				(TaskRun){first_left, job->task_count}, done);
	for (int i = 0; i < launch->count; i++)
		shm_mq_set_receiver(shm_mq_create(queue_of(launch->toc, i), WORKER_QUEUE_SIZE), MyProc);

	launch_start(launch);
	workers->open_queues = launch->count;
	workers->queues = palloc(sizeof(void *) * launch->count);
	for (int i = 0; i < launch->count; i++)
		workers->queues[i] =
			shm_mq_attach(queue_of(launch->toc, i), launch->segment, launch_handle(launch, i));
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
collect_from(Workers *workers, int worker, Collector *collector)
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
			const RecordHeader *header = (const RecordHeader *) ((char *) message + at);

			collector->accept(collector, header->tag, header + 1, header->size);
			at += sizeof(*header) + DOUBLEALIGN(header->size);
		}
		taken += size;
	}
	return taken > 0;
}

bool
workers_collect(Workers *workers, Collector *collector)
{
	bool any = false;

	launch_check(&workers->launch);
	for (int i = 0; i < workers->launch.count; i++)
		any |= collect_from(workers, i, collector);
	return any;
}

void
workers_wait(Workers *workers, Collector *collector)
{
	Scene *scene = workers->scene;
	const SharedState *shared = part_of(workers, KEY_STATE);
	Shares *shares = workers_shares(workers);
	int64 task_count = workers->job->task_count;

	for (int i = 0; i < workers->launch.count; i++)
		if (workers->queues[i] && launch_dismiss(&workers->launch, i))
			close_queue(workers, i);
	while (workers->open_queues > 0)
	{
		progress_report(&scene->progress, workers->job->work->phase,
						(double) shares_add_done(shares, 0) / (double) task_count);
		if (!workers_collect(workers, collector) && workers->open_queues > 0)
		{
			(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH,
							 PROGRESS_INTERVAL_MS, PG_WAIT_EXTENSION);
			ResetLatch(MyLatch);
		}
	}
	launch_wait(&workers->launch);
	if (shares_add_done(shares, 0) != task_count)
		ereport(ERROR, errcode(ERRCODE_INTERNAL_ERROR),
				errmsg("a parallel worker left its part of the viewshed unfinished"));

	for (int i = 0; i < workers->launch.count; i++)
		progress_add_worker(&scene->progress, &shared->usage[i]);
	sharing_end(scene->terrain, part_of(workers, KEY_TERRAIN));
	launch_end(&workers->launch);
}

static void
send_batch(Sender *sender)
{
	/* The leader lets go of a queue only when its call has failed, and it reports that. */
	if (sender->used > 0 &&
		shm_mq_send(sender->queue, sender->used, sender->batch, false, true) != SHM_MQ_SUCCESS)
		proc_exit(0);
	sender->used = 0;
}

static void
add_to_batch(Collector *self, int32 tag, const void *record, size_t size)
{
	Sender *sender = (Sender *) self;
	RecordHeader header = {tag, (uint32) size};
	size_t needed = sizeof(header) + DOUBLEALIGN(size);

	if (sender->used + needed > BATCH_SIZE)
		send_batch(sender);
	memcpy(sender->batch + sender->used, &header, sizeof(header));
	memcpy(sender->batch + sender->used + sizeof(header), record, size);
	sender->used += needed;
}

static Sender *
open_sender(dsm_segment *segment, shm_toc *toc)
{
	Sender *sender = palloc0(sizeof(Sender));
	shm_mq *queue = queue_of(toc, launch_worker_number());

	shm_mq_set_sender(queue, MyProc);
	sender->collector.accept = add_to_batch;
	sender->queue = shm_mq_attach(queue, segment, NULL);
	return sender;
}

static void
run_tasks(const Work *work, shm_toc *toc, Sender *sender)
{
	SharedState *shared = shm_toc_lookup(toc, KEY_STATE, false);
	Progress progress = progress_start();
	Spill *spill = spill_create();
	Stash *stash =
		stash_create(spill, shared->budget.worker_stash, shm_toc_lookup(toc, KEY_STASH, false));
	TaskRunner runner = {
		.server = host_create(spill, &progress, shared->budget.algorithm),
		.plan = shm_toc_lookup(toc, KEY_PLAN, false),
		.terrain = sharing_attach(shm_toc_lookup(toc, KEY_TERRAIN, false), spill, stash, &progress),
		.collector = &sender->collector,
		.last_task = -1,
		.shares = shm_toc_lookup(toc, KEY_SHARES, false),
		.process = 1 + launch_worker_number()};
	int64 task;

	terrain_load(runner.terrain, shared->budget.pages, shared->keeps_pages);
	while ((task = shares_take(runner.shares, runner.process)) != NO_TASK)
	{
		task_run(work, &runner, task);
		send_batch(sender);
		(void) shares_add_done(runner.shares, runner.taken);
	}
	progress_measure(&progress);
	progress.own.bytes_spilled = spill->bytes_written;
	progress.own.peak_memory += WORKER_QUEUE_SIZE;
	shared->usage[launch_worker_number()] = progress.own;
	spill_close(spill);
}

void
workers_serve(const Work *work, dsm_segment *segment, shm_toc *toc)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Sender *sender = open_sender(segment, toc);

	debug_query_string = shm_toc_lookup(toc, KEY_QUERY, false);
	pgstat_report_activity(STATE_RUNNING, debug_query_string);
	run_tasks(work, toc, sender);
	shm_mq_detach(sender->queue);
	MemoryContextSwitchTo(caller);
}
