/*
 * light_workers.c
 *		The life of a light worker, from the leader's side and from its own.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "access/htup_details.h"
#include "access/xact.h"
#include "catalog/pg_authid.h"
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
#include "utils/syscache.h"
#include "utils/wait_event.h"

#include "jobs/build_stamp.h"
#include "jobs/light_workers.h"
#include "server/compat.h"

#define MESSAGE_QUEUE_SIZE 16384

/* A worker that was not needed gets so long to notice that, before it is terminated. */
#define EXIT_PATIENCE_MS 100

/* The leader is already in, so its worker is not stopped by what has been forbidden since. */
#if PG_VERSION_NUM >= 170000
#define CONNECTION_FLAGS (BGWORKER_BYPASS_ALLOWCONN | BGWORKER_BYPASS_ROLELOGINCHECK)
#else
#define CONNECTION_FLAGS BGWORKER_BYPASS_ALLOWCONN
#endif

/* These lie far from the keys that the caller uses in the table of contents. */
#define KEY_SESSION UINT64CONST(0xFFFF0001)
#define KEY_SETTINGS UINT64CONST(0xFFFF0002)

/* The settings that bear on what a worker does.  One that the server lacks is passed over. */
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

struct LightWorkers
{
	dsm_segment *segment;
	SharedSession *session;
	int planned;
	int count;
	StartedWorker started[FLEXIBLE_ARRAY_MEMBER];
};

static bool
login_role_is_let_in(void)
{
#if PG_VERSION_NUM >= 170000
	return true;
#else
	HeapTuple role = SearchSysCacheCopy1(AUTHOID, ObjectIdGetDatum(GetAuthenticatedUserId()));

	return HeapTupleIsValid(role) && ((Form_pg_authid) GETSTRUCT(role))->rolcanlogin;
#endif
}

bool
light_workers_are_allowed(void)
{
	/* A lower max_parallel_workers is a limit that only the server's own workers count against. */
	return max_parallel_workers >= max_worker_processes && login_role_is_let_in();
}

static WorkerState
state_of(const LightWorkers *workers, int number)
{
	return pg_atomic_read_u32(&workers->session->workers[number].state);
}

/* Whichever process gets here first decides whether the worker takes part. */
static bool
decide(SharedWorker *worker, WorkerState state)
{
	uint32 found = WORKER_EXPECTED;

	return pg_atomic_compare_exchange_u32(&worker->state, &found, state) || found == state;
}

bool
light_workers_dismiss(LightWorkers *workers, int number)
{
	return decide(&workers->session->workers[number], WORKER_DISMISSED);
}

/* Runs when the segment is detached, also after an error. */
static void
stop_workers(dsm_segment *segment UNUSED, Datum argument)
{
	LightWorkers *workers = (LightWorkers *) DatumGetPointer(argument);

	for (int i = 0; i < workers->count; i++)
		if (light_workers_dismiss(workers, i) || state_of(workers, i) == WORKER_JOINED)
			TerminateBackgroundWorker(workers->started[i].handle);
	HOLD_INTERRUPTS();
	for (int i = 0; i < workers->count; i++)
	{
		(void) WaitForBackgroundWorkerShutdown(workers->started[i].handle);
		pfree(workers->started[i].handle);
	}
	RESUME_INTERRUPTS();
	pfree(workers);
}

/* The list has names and values, each ending in a zero byte, and then an empty name. */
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

LightWorkers *
light_workers_prepare(int count, const shm_toc_estimator *room, dsm_segment **segment,
					  shm_toc **toc)
{
	size_t session_size = offsetof(SharedSession, workers) + count * sizeof(SharedWorker);
	StringInfoData settings = list_settings();
	shm_toc_estimator estimator = *room;
	SharedSession *session;
	LightWorkers *workers;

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
	shm_toc_insert(*toc, KEY_SESSION, session);

	/* After an error the call's own memory may go before the segment does. */
	workers = MemoryContextAllocZero(TopMemoryContext, offsetof(LightWorkers, started) +
														   count * sizeof(StartedWorker));
	*workers = (LightWorkers){.segment = *segment, .session = session, .planned = count};

	/* Queues are attached later and so detached sooner, which frees a worker that waits on one. */
	on_dsm_detach(*segment, stop_workers, PointerGetDatum(workers));
	return workers;
}

static bool
register_worker(LightWorkers *workers, int number)
{
	BackgroundWorker worker = {
		.bgw_type = "viewshed worker",
		.bgw_flags = BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION,
		.bgw_start_time = BgWorkerStart_ConsistentState,
		.bgw_restart_time = BGW_NEVER_RESTART,
		.bgw_library_name = WORKER_LIBRARY,
		.bgw_function_name = "viewshed_light_worker",
		.bgw_main_arg = UInt32GetDatum(dsm_segment_handle(workers->segment)),
		.bgw_notify_pid = MyProcPid,
	};
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);
	bool registered;

	snprintf(worker.bgw_name, BGW_MAXLEN, "viewshed worker for PID %d", MyProcPid);
	memcpy(worker.bgw_extra, &number, sizeof(number));
	registered = RegisterDynamicBackgroundWorker(&worker, &workers->started[number].handle);
	MemoryContextSwitchTo(caller);
	return registered;
}

int
light_workers_start(LightWorkers *workers)
{
	BecomeLockGroupLeader();
	for (int i = 0; i < workers->planned; i++)
	{
		SharedWorker *shared = &workers->session->workers[i];
		shm_mq *queue = shm_mq_create(shared->messages, sizeof(shared->messages));

		pg_atomic_init_u32(&shared->state, WORKER_EXPECTED);
		shm_mq_set_receiver(queue, MyProc);
		if (!register_worker(workers, i))
			break;
		workers->count++;
		workers->started[i].messages =
			shm_mq_attach(queue, workers->segment, workers->started[i].handle);
	}
	return workers->count;
}

BackgroundWorkerHandle *
light_workers_handle(const LightWorkers *workers, int number)
{
	return workers->started[number].handle;
}

/* Raises a worker's error or notice, which comes in the form that a client would get. */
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
light_workers_check(LightWorkers *workers)
{
	for (int i = 0; i < workers->count; i++)
	{
		StartedWorker *worker = &workers->started[i];

		while (worker->messages && state_of(workers, i) >= WORKER_JOINED)
		{
			Size size;
			void *bytes;
			shm_mq_result result = shm_mq_receive(worker->messages, &size, &bytes, true);

			if (result == SHM_MQ_WOULD_BLOCK)
				break;
			if (result == SHM_MQ_SUCCESS)
				pass_on_message(bytes, size);
			else if (state_of(workers, i) == WORKER_FINISHED)
				worker->messages = NULL;
			else
				ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("lost connection to viewshed worker"));
		}
	}
}

/* The postmaster and the workers set the leader's latch.  Returns false if the time ran out. */
static bool
wait_for_news(long milliseconds)
{
	int events = WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, milliseconds,
						   PG_WAIT_EXTENSION);

	ResetLatch(MyLatch);
	CHECK_FOR_INTERRUPTS();
	return (events & WL_LATCH_SET) != 0;
}

static bool
has_exited(const LightWorkers *workers, int number)
{
	pid_t pid;

	return GetBackgroundWorkerPid(workers->started[number].handle, &pid) == BGWH_STOPPED;
}

void
light_workers_wait(LightWorkers *workers)
{
	for (int i = 0; i < workers->count; i++)
		while (!light_workers_dismiss(workers, i) && state_of(workers, i) == WORKER_JOINED)
		{
			light_workers_check(workers);
			(void) wait_for_news(EXIT_PATIENCE_MS);
		}
	pg_read_barrier();
	light_workers_check(workers);

	/* Terminating a worker that is still connecting would put a FATAL into the server's log. */
	for (int i = 0; i < workers->count; i++)
		while (state_of(workers, i) == WORKER_DISMISSED && !has_exited(workers, i))
			if (!wait_for_news(EXIT_PATIENCE_MS))
				return;
}

int
light_worker_number(void)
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
serve_in_transaction(const SharedSession *session, parallel_worker_main_type serve,
					 dsm_segment *segment, shm_toc *toc)
{
	adopt_settings(shm_toc_lookup(toc, KEY_SETTINGS, false));
	SetUserIdAndSecContext(session->current_user, 0);
	SetCurrentStatementStartTimestamp();
	StartTransactionCommand();
	PushActiveSnapshot(GetTransactionSnapshot());
	serve(segment, toc);
	PopActiveSnapshot();
	CommitTransactionCommand();
}

void
light_worker_run(Datum segment_handle, parallel_worker_main_type serve)
{
	dsm_segment *segment;
	shm_toc *toc;
	SharedSession *session;
	SharedWorker *self;

	pqsignal(SIGTERM, die);
	BackgroundWorkerUnblockSignals();

	/* The call may be over already. */
	segment = dsm_attach(DatumGetUInt32(segment_handle));
	toc = segment ? shm_toc_attach(SEGMENT_MAGIC, dsm_segment_address(segment)) : NULL;
	if (toc == NULL || !build_stamp_matches(toc))
		return;
	session = shm_toc_lookup(toc, KEY_SESSION, false);
	self = &session->workers[light_worker_number()];
	if (pg_atomic_read_u32(&self->state) == WORKER_DISMISSED)
		return;
	BackgroundWorkerInitializeConnectionByOid(session->database, session->login_user,
											  CONNECTION_FLAGS);
	if (!decide(self, WORKER_JOINED) ||
		!BecomeLockGroupMember(session->leader, session->leader_pid))
		return;

	shm_mq_set_sender((shm_mq *) self->messages, MyProc);
	pq_redirect_to_shm_mq(segment, shm_mq_attach((shm_mq *) self->messages, segment, NULL));
	serve_in_transaction(session, serve, segment, toc);
	pg_atomic_exchange_u32(&self->state, WORKER_FINISHED);
	SetLatch(&session->leader->procLatch);
}
