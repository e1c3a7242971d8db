/*
 * workers.c
 *		The shared memory of a parallel sweep, and both of its ends.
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

#include "run/libraries.h"
#include "run/workers.h"

#define BATCH_SIZE 16384
#define PROGRESS_INTERVAL_MS 200

typedef enum SharedKey
{
	KEY_STATE = 1,
	KEY_PAGES,
	KEY_DECODED,
	KEY_STASH,
	KEY_QUERY,
	KEY_QUEUES,
	KEY_COUNT = KEY_QUEUES
} SharedKey;

typedef struct SharedState
{
	TaskPlan plan;
	Catalog catalog;
	pg_atomic_uint64 next_task;
	pg_atomic_uint64 tasks_done;
	Usage usage[FLEXIBLE_ARRAY_MEMBER];
} SharedState;

struct Workers
{
	Scene *scene;
	ParallelContext *context;
	SharedState *shared;
	PageEntry *own_pages;	/* the catalog's, while it points into shared memory */
	shm_mq_handle **queues; /* NULL once a worker has left */
	int open_queues;
};

/* A message: this header, then findings cut to their size. */
typedef struct Batch
{
	int64 station;
	char findings[BATCH_SIZE];
} Batch;

typedef struct Sender
{
	Collector collector;
	shm_mq_handle *queue;
	size_t used;
	Batch batch;
} Sender;

int viewshed_max_workers = 2;

PGDLLEXPORT void viewshed_worker_main(dsm_segment *segment, shm_toc *toc);

int
workers_allowed(CellBox window)
{
	int allowed =
		Min(Min(viewshed_max_workers, max_parallel_workers_per_gather), max_parallel_workers);
	long processors = sysconf(_SC_NPROCESSORS_ONLN);

	if (IsInParallelMode() || !IsUnderPostmaster)
		return 0;
	if (parallel_setup_cost == 0)
		return allowed;

	/* Starting a worker is not free, so one that has no processor is a loss. */
	if (processors > 0)
		allowed = (int) Min(allowed, processors - 1);
	return cells_count(window) > PAGE_CELLS ? allowed : 0;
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
share_scene(Workers *workers, const TaskPlan *plan, int64 next_task)
{
	Catalog *catalog = workers->scene->catalog;
	ParallelContext *context = workers->context;
	const char *query = debug_query_string ? debug_query_string : "";
	const size_t sizes[KEY_COUNT + 1] = {
		[KEY_STATE] = offsetof(SharedState, usage) + context->nworkers * sizeof(Usage),
		[KEY_PAGES] = catalog->page_count * sizeof(PageEntry),
		[KEY_DECODED] = catalog->decoded_count * sizeof(int64),
		[KEY_STASH] = stash_prepare_snapshot(catalog->stash, budget_for_snapshot()),
		[KEY_QUERY] = strlen(query) + 1,
		[KEY_QUEUES] = context->nworkers * WORKER_QUEUE_SIZE,
	};
	SharedState *shared;

	allocate_shared(context, sizes);
	shared = workers->shared = shm_toc_lookup(context->toc, KEY_STATE, false);
	memset(shared, 0, sizes[KEY_STATE]);
	shared->plan = *plan;
	shared->catalog = *catalog;
	pg_atomic_init_u64(&shared->next_task, next_task);
	pg_atomic_init_u64(&shared->tasks_done, next_task - 1);

	workers->own_pages = catalog->pages;
	catalog->pages =
		memcpy(shm_toc_lookup(context->toc, KEY_PAGES, false), catalog->pages, sizes[KEY_PAGES]);
	memcpy(shm_toc_lookup(context->toc, KEY_DECODED, false), catalog->decoded, sizes[KEY_DECODED]);
	memcpy(shm_toc_lookup(context->toc, KEY_QUERY, false), query, sizes[KEY_QUERY]);
	stash_take_snapshot(catalog->stash, shm_toc_lookup(context->toc, KEY_STASH, false));
}

Workers *
workers_launch(Scene *scene, const TaskPlan *plan, int64 next_task)
{
	Workers *workers = palloc0(sizeof(Workers));
	ParallelContext *context;

	if (scene->catalog->may_have_files)
		postgis_load_raster_library(scene->request.postgis);
	EnterParallelMode();
	context = CreateParallelContext("$libdir/viewshed", "viewshed_worker_main",
									(int) Min(plan->budget.workers, plan->count - next_task));
	workers->scene = scene;
	workers->context = context;
	share_scene(workers, plan, next_task);
	for (int i = 0; i < context->nworkers; i++)
		shm_mq_set_receiver(shm_mq_create(queue_of(context->toc, i), WORKER_QUEUE_SIZE), MyProc);

	if (!scene->catalog->may_have_files)
		libraries_leave_out_postgis(context);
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
		const Batch *batch = message;

		if (result == SHM_MQ_DETACHED)
		{
			shm_mq_detach(*queue);
			*queue = NULL;
			workers->open_queues--;
		}
		if (result != SHM_MQ_SUCCESS)
			break;
		for (size_t at = 0; at < size - offsetof(Batch, findings);)
		{
			const Finding *finding = (const Finding *) (batch->findings + at);

			collector->accept(collector, (int32) batch->station, finding);
			at += finding_size(finding);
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
	Catalog *catalog = scene->catalog;
	int64 task_count = workers->shared->plan.count;

	while (workers->open_queues > 0)
	{
		progress_report(&scene->progress, "sweeping",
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
	catalog->pages =
		memcpy(workers->own_pages, catalog->pages, catalog->page_count * sizeof(PageEntry));
	DestroyParallelContext(workers->context);
	ExitParallelMode();
}

static void
send_batch(Sender *sender)
{
	/* The leader lets go of a queue only when its call has failed, and it reports that. */
	if (sender->used > 0 && shm_mq_send(sender->queue, offsetof(Batch, findings) + sender->used,
										&sender->batch, false, true) != SHM_MQ_SUCCESS)
		proc_exit(0);
	sender->used = 0;
}

static void
add_to_batch(Collector *self, int32 station, const Finding *finding)
{
	Sender *sender = (Sender *) self;

	if (station != sender->batch.station || sender->used + finding_size(finding) > BATCH_SIZE)
		send_batch(sender);
	sender->batch.station = station;
	memcpy(sender->batch.findings + sender->used, finding, finding_size(finding));
	sender->used += finding_size(finding);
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
work(SharedState *shared, shm_toc *toc, Sender *sender)
{
	const TaskPlan *plan = &shared->plan;
	Workers counters = {.shared = shared};
	Progress progress = progress_start();
	Spill *spill = spill_create();
	Catalog catalog = shared->catalog;
	size_t decoded_size = catalog.decoded_count * sizeof(int64);
	TaskRunner runner = {.server = host_create(spill, &progress, plan->budget.algorithm),
						 .plan = plan,
						 .collector = &sender->collector};

	catalog.stash =
		stash_create(spill, plan->budget.worker_stash, shm_toc_lookup(toc, KEY_STASH, false));
	catalog.pages = shm_toc_lookup(toc, KEY_PAGES, false);
	catalog.decoded =
		memcpy(palloc(decoded_size), shm_toc_lookup(toc, KEY_DECODED, false), decoded_size);
	runner.stash = catalog.stash;
	runner.mosaic = mosaic_create(&catalog, spill, plan->budget.pages, plan->station_count > 1);
	progress.exempt = mosaic_tile_context(runner.mosaic);

	for (int64 task = workers_take_task(&counters); task < plan->count;
		 task = workers_take_task(&counters))
	{
		tasks_run(&runner, task);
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
viewshed_worker_main(dsm_segment *segment, shm_toc *toc)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Sender *sender = open_sender(segment, toc);

	debug_query_string = shm_toc_lookup(toc, KEY_QUERY, false);
	pgstat_report_activity(STATE_RUNNING, debug_query_string);
	work(shm_toc_lookup(toc, KEY_STATE, false), toc, sender);
	shm_mq_detach(sender->queue);
	MemoryContextSwitchTo(caller);
}
