/*
 * light_workers.c
 *		The life of a background worker, from the leader's side and from its own.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "access/xact.h"
#include "libpq/pqformat.h"
#include "libpq/pqmq.h"
#include "miscadmin.h"
#include "port/atomics.h"
#include "storage/latch.h"
#include "storage/proc.h"
#include "storage/shm_mq.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/wait_event.h"

#include "server/compat.h"
#include "jobs/light_workers.h"

#define SEGMENT_MAGIC 0x56534844
#define MESSAGE_QUEUE_SIZE 16384

/* Far from the keys of the caller. */
#define KEY_SESSION UINT64CONST(0xFFFF0001)
#define KEY_SETTINGS UINT64CONST(0xFFFF0002)

/* All that bears on what a worker does.  Those that the server does not know are passed over. */
static const char *const copied_settings[] = {
	"viewshed.work_mem", "viewshed.progress", "temp_tablespaces",	"temp_file_limit",
	"log_temp_files",	 "lock_timeout",	  "transaction_timeout"};

typedef enum WorkerState
{
	WORKER_EXPECTED,
	WORKER_DISMISSED,
	WORKER_JOINED,
	WORKER_FINISHED /* it holds no lock and no file */
} WorkerState;

typedef struct SharedWorker
{
	pg_atomic_uint32 state;
	int64 messages[MESSAGE_QUEUE_SIZE / sizeof(int64)]; /* a queue of errors and notices */
} SharedWorker;

typedef struct SharedSession
{
	char entry[BGW_MAXLEN];
	PGPROC *leader;
	int leader_pid;
	Oid database;
	Oid login_user;
	Oid current_user;
	SharedWorker workers[FLEXIBLE_ARRAY_MEMBER];
} SharedSession;

typedef struct StartedWorker
{
	BackgroundWorkerHandle *handle;
	shm_mq_handle *messages; /* NULL once it has nothing more to say */
} StartedWorker;

struct Background
{
	dsm_segment *segment;
	SharedSession *session;
	int planned;
	int count;
	StartedWorker workers[FLEXIBLE_ARRAY_MEMBER];
};

PGDLLEXPORT void viewshed_background_main(Datum handle);

static WorkerState
state_of(const Background *background, int worker)
{
	return pg_atomic_read_u32(&background->session->workers[worker].state);
}

/* Whichever process gets here first decides whether the worker takes part. */
static bool
decide(SharedWorker *worker, WorkerState state)
{
	uint32 found = WORKER_EXPECTED;

	return pg_atomic_compare_exchange_u32(&worker->state, &found, state) || found == state;
}

bool
background_dismiss(Background *background, int worker)
{
	return decide(&background->session->workers[worker], WORKER_DISMISSED);
}

/* The leader's locks do not keep a member of its group out, so none may be left at work. */
static void
stop_workers(dsm_segment *segment UNUSED, Datum argument)
{
	Background *background = (Background *) DatumGetPointer(argument);

	for (int i = 0; i < background->count; i++)
		if (!background_dismiss(background, i) && state_of(background, i) == WORKER_JOINED)
			TerminateBackgroundWorker(background->workers[i].handle);
	HOLD_INTERRUPTS();
	for (int i = 0; i < background->count; i++)
	{
		if (state_of(background, i) == WORKER_JOINED)
			(void) WaitForBackgroundWorkerShutdown(background->workers[i].handle);
		pfree(background->workers[i].handle);
	}
	RESUME_INTERRUPTS();
	pfree(background);
}

/* Names and values, each ending in a zero byte, and then an empty name. */
static StringInfoData
list_settings(void)
{
	StringInfoData list;

	initStringInfo(&list);
	for (size_t i = 0; i < lengthof(copied_settings); i++)
	{
		const char *value = GetConfigOption(copied_settings[i], true, false);

		if (value)
			appendStringInfo(&list, "%s%c%s%c", copied_settings[i], '\0', value, '\0');
	}
	return list;
}

Background *
background_prepare(const char *entry, int count, const shm_toc_estimator *room,
				   dsm_segment **segment, shm_toc **toc)
{
	size_t session_size = offsetof(SharedSession, workers) + count * sizeof(SharedWorker);
	StringInfoData settings = list_settings();
	shm_toc_estimator estimator = *room;
	SharedSession *session;
	Background *background;

	shm_toc_estimate_chunk(&estimator, session_size);
	shm_toc_estimate_chunk(&estimator, settings.len + 1);
	shm_toc_estimate_keys(&estimator, 2);
	*segment = dsm_create(shm_toc_estimate(&estimator), DSM_CREATE_NULL_IF_MAXSEGMENTS);
	if (*segment == NULL)
		return NULL;
	*toc =
		shm_toc_create(SEGMENT_MAGIC, dsm_segment_address(*segment), shm_toc_estimate(&estimator));
	shm_toc_insert(
		*toc, KEY_SETTINGS,
		memcpy(shm_toc_allocate(*toc, settings.len + 1), settings.data, settings.len + 1));
	session = shm_toc_allocate(*toc, session_size);
	*session = (SharedSession){.leader = MyProc,
							   .leader_pid = MyProcPid,
							   .database = MyDatabaseId,
							   .login_user = GetAuthenticatedUserId(),
							   .current_user = GetUserId()};
	strlcpy(session->entry, entry, sizeof(session->entry));
	shm_toc_insert(*toc, KEY_SESSION, session);

	/* After an error the call's own memory may go before the segment does. */
	background = MemoryContextAllocZero(TopMemoryContext, offsetof(Background, workers) +
															  count * sizeof(StartedWorker));
	*background = (Background){.segment = *segment, .session = session, .planned = count};

	/* Queues are attached later and so detached sooner, which frees a worker that waits on one. */
	on_dsm_detach(*segment, stop_workers, PointerGetDatum(background));
	return background;
}

static bool
register_worker(Background *background, int number)
{
	BackgroundWorker worker = {
		.bgw_type = "parallel worker",
		.bgw_flags = BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION,
		.bgw_start_time = BgWorkerStart_ConsistentState,
		.bgw_restart_time = BGW_NEVER_RESTART,
		.bgw_library_name = WORKER_LIBRARY,
		.bgw_function_name = "viewshed_background_main",
		.bgw_main_arg = UInt32GetDatum(dsm_segment_handle(background->segment)),
		.bgw_notify_pid = MyProcPid,
	};
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);
	bool registered;

	snprintf(worker.bgw_name, BGW_MAXLEN, "parallel worker for PID %d", MyProcPid);
	memcpy(worker.bgw_extra, &number, sizeof(number));
	registered = RegisterDynamicBackgroundWorker(&worker, &background->workers[number].handle);
	MemoryContextSwitchTo(caller);
	return registered;
}

int
background_start(Background *background)
{
	BecomeLockGroupLeader();
	for (int i = 0; i < background->planned; i++)
	{
		SharedWorker *shared = &background->session->workers[i];
		shm_mq *queue = shm_mq_create(shared->messages, sizeof(shared->messages));

		pg_atomic_init_u32(&shared->state, WORKER_EXPECTED);
		shm_mq_set_receiver(queue, MyProc);
		if (!register_worker(background, i))
			break;
		background->count++;
		background->workers[i].messages =
			shm_mq_attach(queue, background->segment, background->workers[i].handle);
	}
	return background->count;
}

BackgroundWorkerHandle *
background_handle(const Background *background, int worker)
{
	return background->workers[worker].handle;
}

/* A message is one of the frontend protocol's. */
static void
pass_on_message(const void *bytes, size_t size)
{
	StringInfoData message;
	ErrorData report;
	int type;

	initStringInfo(&message);
	appendBinaryStringInfo(&message, bytes, (int) size);
	type = pq_getmsgbyte(&message);
	if (type != 'E' && type != 'N')
		return;
	pq_parse_errornotice(&message, &report);
	report.elevel = Min(report.elevel, ERROR);
	report.context =
		report.context ? psprintf("%s\nparallel worker", report.context) : "parallel worker";
	ThrowErrorData(&report);
}

void
background_check(Background *background)
{
	for (int i = 0; i < background->count; i++)
	{
		StartedWorker *worker = &background->workers[i];

		while (worker->messages && state_of(background, i) >= WORKER_JOINED)
		{
			Size size;
			void *bytes;
			shm_mq_result result = shm_mq_receive(worker->messages, &size, &bytes, true);

			if (result == SHM_MQ_WOULD_BLOCK)
				break;
			if (result == SHM_MQ_SUCCESS)
				pass_on_message(bytes, size);
			else if (state_of(background, i) == WORKER_FINISHED)
				worker->messages = NULL;
			else
				ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("lost connection to parallel worker"));
		}
	}
}

void
background_wait(Background *background)
{
	for (int i = 0; i < background->count; i++)
		while (!background_dismiss(background, i) && state_of(background, i) == WORKER_JOINED)
		{
			background_check(background);
			(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_EXIT_ON_PM_DEATH, -1, PG_WAIT_EXTENSION);
			ResetLatch(MyLatch);
			CHECK_FOR_INTERRUPTS();
		}
	pg_read_barrier();
	background_check(background);
}

int
background_worker_number(void)
{
	int number;

	memcpy(&number, MyBgworkerEntry->bgw_extra, sizeof(number));
	return number;
}

static void
adopt_settings(const char *name)
{
	/* The configured default may be one that a standby refuses. */
	SetConfigOption("default_transaction_isolation", "read committed", PGC_SUSET, PGC_S_OVERRIDE);
	while (*name)
	{
		const char *value = name + strlen(name) + 1;

		SetConfigOption(name, value, PGC_SUSET, PGC_S_OVERRIDE);
		name = value + strlen(value) + 1;
	}
}

static void
work(const SharedSession *session, dsm_segment *segment, shm_toc *toc)
{
	parallel_worker_main_type entry = (parallel_worker_main_type) load_external_function(
		WORKER_LIBRARY, session->entry, true, NULL);

	adopt_settings(shm_toc_lookup(toc, KEY_SETTINGS, false));
	SetUserIdAndSecContext(session->current_user, 0);
	SetCurrentStatementStartTimestamp();
	StartTransactionCommand();
	PushActiveSnapshot(GetTransactionSnapshot());
	entry(segment, toc);
	PopActiveSnapshot();
	CommitTransactionCommand();
}

void
viewshed_background_main(Datum handle)
{
	dsm_segment *segment;
	shm_toc *toc;
	SharedSession *session;
	SharedWorker *self;

	pqsignal(SIGTERM, die);
	BackgroundWorkerUnblockSignals();

	/* The call may be over already. */
	segment = dsm_attach(DatumGetUInt32(handle));
	toc = segment ? shm_toc_attach(SEGMENT_MAGIC, dsm_segment_address(segment)) : NULL;
	if (toc == NULL)
		return;
	session = shm_toc_lookup(toc, KEY_SESSION, false);
	self = &session->workers[background_worker_number()];
	BackgroundWorkerInitializeConnectionByOid(session->database, session->login_user, 0);
	if (!decide(self, WORKER_JOINED) ||
		!BecomeLockGroupMember(session->leader, session->leader_pid))
		return;

	shm_mq_set_sender((shm_mq *) self->messages, MyProc);
	pq_redirect_to_shm_mq(segment, shm_mq_attach((shm_mq *) self->messages, segment, NULL));
	work(session, segment, toc);
	pg_atomic_exchange_u32(&self->state, WORKER_FINISHED);
	SetLatch(&session->leader->procLatch);
}
