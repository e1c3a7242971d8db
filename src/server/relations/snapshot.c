/*
 * snapshot.c
 *		Telling another transaction's change, which a retry gets past, from this one's own.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/snapmgr.h"

#include "server/compat.h"
#include "server/relations/changes.h"
#include "server/relations/names.h"
#include "server/relations/snapshot.h"

/* A change is this transaction's own if it goes away once its later commands are seen. */
static bool
all_changes_are_own(const Family *family)
{
	Change others;

	/* Nothing can have been written in parallel mode. */
	if (IsInParallelMode())
		return false;
	CommandCounterIncrement();
	PushCopiedSnapshot(GetActiveSnapshot());
	UpdateActiveSnapshotCommandId();
	others = changes_since(GetActiveSnapshot(), family);
	PopActiveSnapshot();
	return others.kind == CHANGE_NONE;
}

static NEVER_RETURNS void
refuse_concurrent_change(Change change)
{
	ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
			errmsg("could not serialize access due to a concurrent change of relation %s",
				   qualified_relation_name(change.relation)),
			change.kind == CHANGE_OTHER_ROWS
				? errdetail("Its name, definition, partitions or contents were replaced after "
							"the snapshot of this query was taken.")
				: errdetail("It was truncated, rewritten or created after the snapshot of this "
							"query was taken, and would seem to be empty."),
			errhint("Retry the transaction.  To rule this out, begin it with LOCK TABLE ... IN "
					"ACCESS SHARE MODE."));
}

/* The server gives the same code for a TRUNCATE of a table that an open query reads. */
static NEVER_RETURNS void
refuse_own_change(Change change)
{
	ereport(ERROR, errcode(ERRCODE_OBJECT_IN_USE),
			errmsg("relation %s was truncated or altered by this transaction after this query "
				   "began",
				   qualified_relation_name(change.relation)),
			errhint("Make that change in a statement of its own, before the query or its cursor "
					"starts."));
}

void
snapshot_require_valid(Family *family)
{
	Change change = changes_since(GetActiveSnapshot(), family);

	if (change.kind == CHANGE_NONE)
		return;
	if (!all_changes_are_own(family))
		refuse_concurrent_change(change);
	if (change.kind != CHANGE_NEW_RELATION)
		refuse_own_change(change);
	UpdateActiveSnapshotCommandId();

	/* The statement's snapshot no longer says which rows are read. */
	family->dependence.is_unknowable = true;
}
