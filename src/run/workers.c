/*
 * workers.c
 *		The shared memory of a parallel job, and both of its ends.
 */
#include "postgres.h"

#include <unistd.h>

#include "access/parallel.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "port/atomics.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "storage/proc.h"
#include "tcop/tcopprot.h"
#include "utils/backend_status.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"

#include "run/workers.h"
#include "terrain/sharing.h"

#define BATCH_SIZE 16384
#define PROGRESS_INTERVAL_MS 200

typedef enum SharedKey
{
	KEY_STATE = 1,
	KEY_PLAN,
	KEY_TERRAIN,
	KEY_STASH,
	KEY_QUERY,
	KEY_QUEUES,
	KEY_COUNT = KEY_QUEUES
} SharedKey;

typedef struct SharedState
{
	int64 task_count;
	Budget budget;
	bool keeps_pages;
	pg_atomic_uint64 next_task;
	pg_atomic_uint64 tasks_done;
	Usage usage[FLEXIBLE_ARRAY_MEMBER];
} SharedState;

struct Workers
{
	Scene *scene;
	ParallelContext *context;
	SharedState *shared;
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

static void
allocate_shared(ParallelContext *context, const size_t sizes[KEY_COUNT + 1])
{
	for (int key = KEY_STATE; key <= KEY_COUNT; key++)
		shm_toc_estimate_chunk(&context->estimator, sizes[key]);
	shm_toc_estimate_keys(&context->estimator, KEY_COUNT);
	InitializeParallelDSM(context);
	for (int key = KEY_STATE; key <= KEY_COUNT; key++)
		shm_toc_insert(context->toc, key, shm_toc_allocate(context->toc, sizes[key]));
}

static void
share_scene(Workers *workers, size_t terrain_size, int64 next_task)
{
	Scene *scene = workers->scene;
	const Job *job = workers->job;
	ParallelContext *context = workers->context;
	const char *query = debug_query_string ? debug_query_string : "";
	const size_t sizes[KEY_COUNT + 1] = {
		[KEY_STATE] = offsetof(SharedState, usage) + context->nworkers * sizeof(Usage),
		[KEY_PLAN] = job->plan_size,
		[KEY_TERRAIN] = terrain_size,
		[KEY_STASH] = stash_prepare_snapshot(scene->stash, budget_for_snapshot()),
		[KEY_QUERY] = strlen(query) + 1,
		[KEY_QUEUES] = context->nworkers * WORKER_QUEUE_SIZE,
	};
	SharedState *shared;

	allocate_shared(context, sizes);
	shared = workers->shared = shm_toc_lookup(context->toc, KEY_STATE, false);
	memset(shared, 0, sizes[KEY_STATE]);
	shared->task_count = job->task_count;
	shared->budget = scene->budget;
	shared->keeps_pages = scene->keeps_pages;
	pg_atomic_init_u64(&shared->next_task, next_task);
	pg_atomic_init_u64(&shared->tasks_done, next_task - 1);

	memcpy(shm_toc_lookup(context->toc, KEY_PLAN, false), job->plan, job->plan_size);
	sharing_begin(scene->terrain, shm_toc_lookup(context->toc, KEY_TERRAIN, false));
	memcpy(shm_toc_lookup(context->toc, KEY_QUERY, false), query, sizes[KEY_QUERY]);
	stash_take_snapshot(scene->stash, shm_toc_lookup(context->toc, KEY_STASH, false));
}

Workers *
workers_launch(Scene *scene, const Job *job, int64 next_task)
{
	Workers *workers = palloc0(sizeof(Workers));
	size_t terrain_size = sharing_prepare(scene->terrain);
	ParallelContext *context;

	EnterParallelMode();
	context = CreateParallelContext("$libdir/viewshed", job->work->worker_entry,
									(int) Min(scene->budget.workers, job->task_count - next_task));
	workers->scene = scene;
	workers->job = job;
	workers->context = context;
	share_scene(workers, terrain_size, next_task);
	for (int i = 0; i < context->nworkers; i++)
		shm_mq_set_receiver(shm_mq_create(queue_of(context->toc, i), WORKER_QUEUE_SIZE), MyProc);

	LaunchParallelWorkers(context);
	workers->open_queues = context->nworkers_launched;
	workers->queues = palloc(sizeof(void *) * context->nworkers_launched);
	for (int i = 0; i < context->nworkers_launched; i++)
		workers->queues[i] =
			shm_mq_attach(queue_of(context->toc, i), context->seg, context->worker[i].bgwhandle);
	return workers;
}

int64
workers_take_task(Workers *workers)
{
	return (int64) pg_atomic_fetch_add_u64(&workers->shared->next_task, 1);
}

void
workers_finish_task(Workers *workers)
{
	pg_atomic_fetch_add_u64(&workers->shared->tasks_done, 1);
}

int64
workers_tasks_done(Workers *workers)
{
	return (int64) pg_atomic_read_u64(&workers->shared->tasks_done);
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
		{
			shm_mq_detach(*queue);
			*queue = NULL;
			workers->open_queues--;
		}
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

	for (int i = 0; i < workers->context->nworkers_launched; i++)
		any |= collect_from(workers, i, collector);
	return any;
}

void
workers_wait(Workers *workers, Collector *collector)
{
	Scene *scene = workers->scene;
	int64 task_count = workers->job->task_count;

	while (workers->open_queues > 0)
	{
		progress_report(&scene->progress, workers->job->work->phase,
						(double) workers_tasks_done(workers) / (double) task_count);
		if (!workers_collect(workers, collector) && workers->open_queues > 0)
		{
			(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH,
							 PROGRESS_INTERVAL_MS, PG_WAIT_EXTENSION);
			ResetLatch(MyLatch);
		}
	}
	WaitForParallelWorkersToFinish(workers->context);
	if (workers_tasks_done(workers) != task_count)
		ereport(ERROR, errcode(ERRCODE_INTERNAL_ERROR),
				errmsg("a parallel worker left its part of the viewshed unfinished"));

	for (int i = 0; i < workers->context->nworkers_launched; i++)
		progress_add_worker(&scene->progress, &workers->shared->usage[i]);
	sharing_end(scene->terrain, shm_toc_lookup(workers->context->toc, KEY_TERRAIN, false));
	DestroyParallelContext(workers->context);
	ExitParallelMode();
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
	shm_mq *queue = queue_of(toc, ParallelWorkerNumber);

	shm_mq_set_sender(queue, MyProc);
	sender->collector.accept = add_to_batch;
	sender->queue = shm_mq_attach(queue, segment, NULL);
	return sender;
}

static void
run_tasks(const Work *work, shm_toc *toc, Sender *sender)
{
	SharedState *shared = shm_toc_lookup(toc, KEY_STATE, false);
	Workers counters = {.shared = shared};
	Progress progress = progress_start();
	Spill *spill = spill_create();
	Stash *stash =
		stash_create(spill, shared->budget.worker_stash, shm_toc_lookup(toc, KEY_STASH, false));
	TaskRunner runner = {
		.server = host_create(spill, &progress, shared->budget.algorithm),
		.plan = shm_toc_lookup(toc, KEY_PLAN, false),
		.terrain = sharing_attach(shm_toc_lookup(toc, KEY_TERRAIN, false), spill, stash, &progress),
		.collector = &sender->collector,
		.last_task = -1};

	terrain_load(runner.terrain, shared->budget.pages, shared->keeps_pages);
	for (int64 task = workers_take_task(&counters); task < shared->task_count;
		 task = workers_take_task(&counters))
	{
		task_run(work, &runner, task);
		send_batch(sender);
		workers_finish_task(&counters);
	}
	progress_measure(&progress);
	progress.own.bytes_spilled = spill->bytes_written;
	progress.own.peak_memory += WORKER_QUEUE_SIZE;
	shared->usage[ParallelWorkerNumber] = progress.own;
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
