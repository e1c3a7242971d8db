/*
 * worker_main.c
 *		What a worker of either kind does: run tasks, and send their records to the leader.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "storage/proc.h"
#include "tcop/tcopprot.h"
#include "utils/backend_status.h"
#include "utils/memutils.h"

#include "jobs/build_stamp.h"
#include "jobs/launch.h"
#include "jobs/shared_job.h"
#include "terrain/sharing_with_workers.h"

#define MESSAGE_SIZE 16384
#define START_POLL_MICROSECONDS 500

_Static_assert(sizeof(RecordSize) + LARGEST_RECORD <= MESSAGE_SIZE, "a record fits one message");

/* Gathers records into messages, since each message costs the leader a wake-up. */
typedef struct RecordSender
{
	Collector collector;
	shm_mq_handle *queue;
	size_t used;
	char message[MESSAGE_SIZE];
} RecordSender;

PGDLLEXPORT void viewshed_parallel_worker(dsm_segment *segment, shm_toc *toc);
PGDLLEXPORT void viewshed_light_worker(Datum segment_handle);

static void
send_message(RecordSender *sender)
{
	/* The leader lets go of a queue only when its call has failed, and it reports that. */
	if (sender->used > 0 &&
		shm_mq_send(sender->queue, sender->used, sender->message, false, true) != SHM_MQ_SUCCESS)
		proc_exit(0);
	sender->used = 0;
}

static void
add_to_message(Collector *self, const void *record, size_t size)
{
	RecordSender *sender = (RecordSender *) self;
	RecordSize header = size;
	size_t needed = sizeof(header) + TYPEALIGN(sizeof(header), size);

	ASSERT(size <= LARGEST_RECORD);
	if (sender->used + needed > MESSAGE_SIZE)
		send_message(sender);
	memcpy(sender->message + sender->used, &header, sizeof(header));
	memcpy(sender->message + sender->used + sizeof(header), record, size);
	sender->used += needed;
}

static RecordSender *
open_sender(dsm_segment *segment, shm_toc *toc)
{
	RecordSender *sender = palloc0(sizeof(RecordSender));
	shm_mq *queue = shared_queue(toc, launch_worker_number());

	shm_mq_set_sender(queue, MyProc);
	sender->collector.accept = add_to_message;
	sender->queue = shm_mq_attach(queue, segment, NULL);
	return sender;
}

static void
await_start(SharedJob *shared)
{
	pg_atomic_fetch_add_u32(&shared->workers_ready, 1);
	while (pg_atomic_read_u32(&shared->may_run) == 0)
	{
		CHECK_FOR_INTERRUPTS();
		pg_usleep(START_POLL_MICROSECONDS);
	}
}

static void
run_tasks(shm_toc *toc, RecordSender *sender)
{
	SharedJob *shared = shm_toc_lookup(toc, KEY_JOB, false);
	SharedTerrain *shared_terrain = shm_toc_lookup(toc, KEY_TERRAIN, false);
	WorkerReport *report = &shared->reports[launch_worker_number()];
	const Work *work = load_external_function(WORKER_LIBRARY, shared->work_symbol, true, NULL);
	Progress progress = progress_start();
	Spill *spill = spill_create();
	Stash *stash =
		stash_create(spill, shared->budget.worker_stash, shm_toc_lookup(toc, KEY_STASH, false));
	TaskRunner runner = {.server = host_create(spill, &progress, shared->budget.algorithm),
						 .work = work,
						 .plan = shm_toc_lookup(toc, KEY_PLAN, false),
						 .terrain = sharing_attach(shared_terrain, spill, stash, &progress),
						 .collector = &sender->collector,
						 .notes = &report->notes,
						 .last_task = NO_TASK,
						 .shared = shm_toc_lookup(toc, KEY_TASKS, false),
						 .process = 1 + launch_worker_number()};
	int64 task = shared_tasks_take(runner.shared, runner.process);

	await_start(shared);
	terrain_load(runner.terrain, shared->budget.pages, shared->keeps_pages);
	for (; task != NO_TASK; task = shared_tasks_take(runner.shared, runner.process))
	{
		task_run(&runner, task);
		send_message(sender);
		(void) shared_tasks_add_done(runner.shared, runner.taken);
		report->ran_a_task = true;
	}
	sharing_detach(runner.terrain, shared_terrain, launch_worker_number());
	progress_measure(&progress);
	report->usage = progress.own;
	report->usage.bytes_spilled = spill->bytes_written;
	report->usage.peak_memory += WORKER_QUEUE_SIZE;
	spill_close(spill);
}

static void
name_the_worker(void *argument UNUSED)
{
	errcontext("viewshed worker");
}

static void
serve(dsm_segment *segment, shm_toc *toc)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	ErrorContextCallback error_context = {error_context_stack, name_the_worker, NULL};
	RecordSender *sender = open_sender(segment, toc);

	error_context_stack = &error_context;
	debug_query_string = shm_toc_lookup(toc, KEY_QUERY, false);
	pgstat_report_activity(STATE_RUNNING, debug_query_string);
	run_tasks(toc, sender);
	shm_mq_detach(sender->queue);
	error_context_stack = error_context.previous;
	MemoryContextSwitchTo(caller);
}

void
viewshed_parallel_worker(dsm_segment *segment, shm_toc *toc)
{
	if (build_stamp_matches(toc))
		serve(segment, toc);
}

void
viewshed_light_worker(Datum segment_handle)
{
	light_worker_run(segment_handle, serve);
}
