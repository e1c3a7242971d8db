/*
 * snapshot.c
 *		Replacing or refusing a snapshot that its tables have outlived.
 */
#include "postgres.h"

#include "access/transam.h"
#include "access/xact.h"
#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "storage/proc.h"
#include "storage/sinval.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/compat.h"
#include "server/relations/changes.h"
#include "server/relations/snapshot.h"

/* Kept so that all the calls of a statement read the terrain of one moment. */
typedef struct Replacement
{
	StringInfoData outlived; /* its description */
	List *relations;		 /* NIL if it serves for any */
	char *serialized;
} Replacement;

static List *replacements; /* in the memory of this transaction: */
static LocalTransactionId replacements_owner;

static uint64 alterations; /* 0 until they are counted */

static LocalTransactionId
this_transaction(void)
{
	VirtualTransactionId transaction;

	GET_VXID_FROM_PGPROC(transaction, *MyProc);
	return transaction.localTransactionId;
}

static void
append_transactions(StringInfo description, const TransactionId *transactions, size_t count)
{
	if (count > 0)
		appendBinaryStringInfo(description, (const char *) transactions,
							   (int) (count * sizeof(TransactionId)));
}

void
snapshot_describe(StringInfo description)
{
	Snapshot snapshot = GetActiveSnapshot();

	/* Rolling back to a savepoint hides rows, and may change nothing in the snapshot. */
	const uint32 numbers[] = {this_transaction(), GetCurrentSubTransactionId(),
							  snapshot->curcid,	  snapshot->xmin,
							  snapshot->xmax,	  snapshot->xcnt};

	appendBinaryStringInfo(description, (const char *) numbers, sizeof(numbers));
	append_transactions(description, snapshot->xip, snapshot->xcnt);

	/* A standby lists all running transactions here. */
	if (snapshot->takenDuringRecovery)
		append_transactions(description, snapshot->subxip, snapshot->subxcnt);
}

static void
count_alteration(Datum argument UNUSED, Oid relation UNUSED)
{
	alterations++;
}

uint64
snapshot_alterations(void)
{
	if (alterations == 0)
	{
		CacheRegisterRelcacheCallback(count_alteration, 0);
		alterations++;
	}
	return alterations;
}

/* False for one that has been dropped. */
static bool
is_shared_table(Oid oid)
{
	char kind = get_rel_relkind(oid);

	return (kind == RELKIND_RELATION || kind == RELKIND_MATVIEW) &&
		   get_rel_persistence(oid) != RELPERSISTENCE_TEMP;
}

/* What else the statement may read: all that this transaction has locked for reading. */
static List *
other_relations(const Family *family)
{
	const LockData *locks = GetLockStatusData();
	List *others = NIL;

	for (int i = 0; i < locks->nelements; i++)
	{
		const LockInstanceData *lock = &locks->locks[i];
		Oid oid = lock->locktag.locktag_field2;

		if (lock->pid == MyProcPid && lock->locktag.locktag_type == LOCKTAG_RELATION &&
			(lock->holdMask & LOCKBIT_ON(AccessShareLock)) && oid >= FirstNormalObjectId &&
			is_shared_table(oid) && !list_member_oid(family->members, oid))
			others = list_append_unique_oid(others, oid);
	}
	return others;
}

/* Pushes the one that an earlier call took, unless the relations have changed again. */
static bool
push_earlier(const Family *family)
{
	StringInfoData active;
	ListCell *cell;

	if (replacements_owner != this_transaction())
		replacements = NIL;
	replacements_owner = this_transaction();
	if (replacements == NIL)
		return false;
	initStringInfo(&active);
	snapshot_describe(&active);
	foreach (cell, replacements)
	{
		const Replacement *earlier = lfirst(cell);

		if (earlier->outlived.len != active.len ||
			memcmp(earlier->outlived.data, active.data, active.len) != 0 ||
			(earlier->relations != NIL && !equal(earlier->relations, family->roots)))
			continue;
		PushActiveSnapshot(RestoreSnapshot(earlier->serialized));
		if (changes_since(GetActiveSnapshot(), family).kind == CHANGE_NONE)
			return true;
		PopActiveSnapshot();
	}
	return false;
}

/* While the active snapshot is in use, it keeps VACUUM from the rows of the newer one too. */
static void
keep_replacement(Snapshot newer, List *relations)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	Replacement *kept = palloc(sizeof(Replacement));

	initStringInfo(&kept->outlived);
	snapshot_describe(&kept->outlived);
	kept->relations = list_copy(relations);
	kept->serialized = palloc(EstimateSnapshotSpace(newer));
	SerializeSnapshot(newer, kept->serialized);
	replacements = lcons(kept, replacements);
	MemoryContextSwitchTo(caller);
}

/*
 * In READ COMMITTED a SELECT could have had the newer snapshot for all its tables,
 * so the others' rows must be the same in both.  Or it could have had the older,
 * and then the terrain's must.
 */
static void
find_replacement(const Family *family, ChangeKind change)
{
	Snapshot outlived = GetActiveSnapshot();
	Snapshot newer = RegisterSnapshot(GetLatestSnapshot());

	newer->curcid = outlived->curcid; /* a statement never sees its own writes */
	if (!IsolationUsesXactSnapshot() &&
		changes_leave_rows(other_relations(family), outlived, newer))
		keep_replacement(newer, NIL);
	else if (change != CHANGE_LOST_ROWS && changes_leave_rows(family->members, outlived, newer))
		keep_replacement(newer, family->roots);
	UnregisterSnapshot(newer);
}

bool
snapshot_catch_up(List *relations)
{
	Family family = family_lock(relations);
	ChangeKind change;

	if (push_earlier(&family))
		return true;
	change = changes_since(GetActiveSnapshot(), &family).kind;
	if (change == CHANGE_NONE || IsInParallelMode())
		return false;
	find_replacement(&family, change);
	return push_earlier(&family);
}

void
snapshot_require_valid(const Family *family)
{
	Change change = changes_since(GetActiveSnapshot(), family);

	if (change.kind != CHANGE_NONE)
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("could not serialize access due to a concurrent change of relation %s",
					   quote_qualified_identifier(
						   get_namespace_name(get_rel_namespace(change.relation)),
						   get_rel_name(change.relation))),
				change.kind == CHANGE_LOST_ROWS
					? errdetail("It was truncated, rewritten or created after the snapshot of this "
								"query was taken, and would seem to be empty.")
					: errdetail("Its name, definition, partitions or contents were replaced after "
								"the snapshot of this query was taken."),
				errhint("Retry the transaction.  To rule this out, begin it with LOCK TABLE ... IN "
						"ACCESS SHARE MODE."));
}

/*
 * Listing the locks holds up other sessions, so it waits for a reason: a change to
 * the catalogs that has been announced since an earlier transaction came here.
 */
void
snapshot_require_valid_for_all(void)
{
	static LocalTransactionId last_transaction;
	static uint64 at_last_call;
	static uint64 before_transaction;
	Family locked = {0};

	if (last_transaction != this_transaction())
		before_transaction = last_transaction ? at_last_call : PG_UINT64_MAX;
	last_transaction = this_transaction();
	at_last_call = SharedInvalidMessageCounter;
	if (SharedInvalidMessageCounter == before_transaction)
		return;
	locked.members = other_relations(&locked);
	snapshot_require_valid(&locked);
}
