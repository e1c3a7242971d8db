/*
 * snapshot.c
 *		Replacing or refusing a snapshot that its tables have outlived.
 */
#include "postgres.h"

#include "access/transam.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "storage/proc.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "database/changes.h"
#include "database/snapshot.h"

/* Kept so that all the calls of a statement read the terrain of one moment. */
typedef struct Replacement
{
	StringInfoData outlived; /* its description */
	List *relations;
	char *serialized;
} Replacement;

static List *replacements; /* in the memory of this transaction: */
static LocalTransactionId replacements_owner;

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
			!list_member_oid(family->members, oid))
			others = list_append_unique_oid(others, oid);
	}
	return others;
}

/* Pushes the one that an earlier call took, unless the relations have changed again. */
static bool
push_earlier(const Replacement *wanted, const Family *family)
{
	ListCell *cell;

	if (replacements_owner != this_transaction())
		replacements = NIL;
	replacements_owner = this_transaction();
	foreach (cell, replacements)
	{
		const Replacement *earlier = lfirst(cell);

		if (earlier->outlived.len != wanted->outlived.len ||
			memcmp(earlier->outlived.data, wanted->outlived.data, wanted->outlived.len) != 0 ||
			!equal(earlier->relations, wanted->relations))
			continue;
		PushActiveSnapshot(RestoreSnapshot(earlier->serialized));
		if (changes_since(GetActiveSnapshot(), family).kind == CHANGE_NONE)
			return true;
		PopActiveSnapshot();
	}
	return false;
}

/* While the outlived snapshot is in use, it keeps VACUUM from the rows of this one too. */
static void
keep_active(const Replacement *wanted)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	Replacement *kept = palloc(sizeof(Replacement));

	initStringInfo(&kept->outlived);
	appendBinaryStringInfo(&kept->outlived, wanted->outlived.data, wanted->outlived.len);
	kept->relations = list_copy(wanted->relations);
	kept->serialized = palloc(EstimateSnapshotSpace(GetActiveSnapshot()));
	SerializeSnapshot(GetActiveSnapshot(), kept->serialized);
	replacements = lcons(kept, replacements);
	MemoryContextSwitchTo(caller);
}

/*
 * In READ COMMITTED a SELECT would have had the newer snapshot for all its tables.
 * At the higher levels it would have had the older, so the terrain's rows must
 * be the same in both.
 */
bool
snapshot_catch_up(List *relations)
{
	Family family = family_lock(relations);
	Snapshot outlived = GetActiveSnapshot();
	ChangeKind change = changes_since(outlived, &family).kind;
	Replacement wanted = {.relations = relations};
	Snapshot newer;

	if (change == CHANGE_NONE || IsInParallelMode() ||
		(change == CHANGE_LOST_ROWS && IsolationUsesXactSnapshot()))
		return false;

	/* Children may have come while we waited for one. */
	family = family_lock(relations);
	initStringInfo(&wanted.outlived);
	snapshot_describe(&wanted.outlived);
	if (push_earlier(&wanted, &family))
		return true;

	PushCopiedSnapshot(GetLatestSnapshot());
	newer = GetActiveSnapshot();
	newer->curcid = outlived->curcid; /* a statement never sees its own writes */
	if (changes_since(newer, &family).kind == CHANGE_NONE &&
		changes_leave_rows(IsolationUsesXactSnapshot() ? family.members : other_relations(&family),
						   outlived, newer))
	{
		keep_active(&wanted);
		return true;
	}
	PopActiveSnapshot();
	return false;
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
