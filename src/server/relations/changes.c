/*
 * changes.c
 *		Comparing the catalogs under a snapshot with those of the present.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/namespace.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_namespace.h"
#include "miscadmin.h"
#include "rewrite/rewriteSupport.h"
#include "storage/bufmgr.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "server/relations/changes.h"

#if PG_VERSION_NUM < 160000
#define rd_firstRelfilelocatorSubid rd_firstRelfilenodeSubid
#endif

typedef bool (*RowTest)(Relation table, TupleTableSlot *row, Snapshot snapshot);

/* Does the snapshot see a row of a locked relation that passes the test, or with NULL any row? */
static bool
any_row(Oid oid, RowTest test, Snapshot snapshot)
{
	Relation table;
	TupleTableSlot *row;
	TableScanDesc scan;
	bool found = false;

	if (get_rel_relkind(oid) != RELKIND_RELATION && get_rel_relkind(oid) != RELKIND_MATVIEW)
		return false;
	table = table_open(oid, NoLock);
	row = table_slot_create(table, NULL);
	scan = table_beginscan(table, snapshot, 0, NULL);
	while (!found && table_scan_getnextslot(scan, ForwardScanDirection, row))
	{
		CHECK_FOR_INTERRUPTS();
		found = test == NULL || test(table, row, snapshot);
	}
	ExecDropSingleTupleTableSlot(row);
	table_endscan(scan);
	table_close(table, NoLock);
	return found;
}

/*
 * Did another transaction write this committed row before the snapshot was taken?  A frozen row
 * keeps its writer's transaction ID, which after wraparound may seem to lie in the future.  So an
 * ID that has not been given out yet counts as old.
 */
static bool
is_older(HeapTuple row, Snapshot snapshot)
{
	TransactionId writer = HeapTupleHeaderGetRawXmin(row->t_data);

	return !TransactionIdIsCurrentTransactionId(writer) &&
		   (!XidInMVCCSnapshot(writer, snapshot) ||
			TransactionIdFollowsOrEquals(writer, ReadNextTransactionId()));
}

/* Is this a row from before the snapshot, which a rewrite of the table must have preserved? */
static bool
was_carried_over(Relation table, TupleTableSlot *row, Snapshot snapshot)
{
	return table->rd_tableam == GetHeapamTableAmRoutine() &&
		   is_older(ExecFetchSlotHeapTuple(row, false, NULL), snapshot);
}

/*
 * Returns copies of a catalog's rows that have this OID in an indexed column, as the snapshot sees
 * them.
 */
static List *
past_rows(Oid catalog, Oid index, AttrNumber column, Oid oid, Snapshot snapshot)
{
	Relation relation = table_open(catalog, AccessShareLock);
	List *rows = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, column, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(oid));
	scan = systable_beginscan(relation, index, true, snapshot, 1, &key);
	while (HeapTupleIsValid(row = systable_getnext(scan)))
		rows = lappend(rows, GETSTRUCT(heap_copytuple(row)));
	systable_endscan(scan);
	table_close(relation, AccessShareLock);
	return rows;
}

/*
 * Was a row from the system cache written after the snapshot, or by this transaction?  This also
 * releases the row.
 */
static bool
is_recent(HeapTuple row, Snapshot snapshot)
{
	bool recent = HeapTupleIsValid(row) && !is_older(row, snapshot);

	if (HeapTupleIsValid(row))
		ReleaseSysCache(row);
	return recent;
}

/* Has another transaction changed the view's definition since the snapshot? */
static bool
was_view_replaced(Oid view, Snapshot snapshot)
{
	HeapTuple rule = SearchSysCacheCopy2(RULERELNAME, ObjectIdGetDatum(view),
										 CStringGetDatum(ViewSelectRuleName));

	return HeapTupleIsValid(rule) && !is_older(rule, snapshot) &&
		   !TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetRawXmin(rule->t_data));
}

static bool
was_schema_renamed(Oid schema, Snapshot snapshot)
{
	ListCell *cell;

	if (!is_recent(SearchSysCache1(NAMESPACEOID, ObjectIdGetDatum(schema)), snapshot))
		return false;
	foreach (cell, past_rows(NamespaceRelationId, NamespaceOidIndexId, Anum_pg_namespace_oid,
							 schema, snapshot))
		if (strcmp(NameStr(((Form_pg_namespace) lfirst(cell))->nspname),
				   get_namespace_name(schema)) != 0)
			return true;
	return false;
}

/*
 * Judges a table that has another file than it had under the snapshot.  TRUNCATE and most rewrites
 * lose the old rows, but VACUUM FULL, CLUSTER and SET TABLESPACE carry them over, and do no harm.
 * Nor is anything lost if the table was empty anyway, which only its statistics can tell.
 */
static ChangeKind
judge_new_file(Relation table, const FormData_pg_class *past, Snapshot snapshot)
{
	Oid oid = RelationGetRelid(table);

	if (any_row(oid, was_carried_over, snapshot))
		return CHANGE_NONE;
	if (past->relpages == 0 && table->rd_rel->reltuples == 0 &&
		RelationGetNumberOfBlocks(table) == 0)
		return CHANGE_NONE;

	/* COPY FREEZE and REFRESH MATERIALIZED VIEW write rows that every snapshot sees. */
	return any_row(oid, NULL, snapshot) ? CHANGE_OTHER_ROWS : CHANGE_LOST_ROWS;
}

/*
 * Compares the relation's present row of pg_class with the one that the snapshot sees.  If this
 * transaction has changed the row too, an old snapshot can see two versions of it.  Only the root
 * was looked up by name, so only its name matters.
 */
static ChangeKind
judge_versions(Relation relation, bool is_root, Snapshot snapshot)
{
	const FormData_pg_class *now = relation->rd_rel;
	List *versions = past_rows(RelationRelationId, ClassOidIndexId, Anum_pg_class_oid,
							   RelationGetRelid(relation), snapshot);
	const FormData_pg_class *with_other_file = NULL;
	ChangeKind kind = CHANGE_NONE;
	ListCell *cell;

	if (versions == NIL && is_root)
		return CHANGE_NEW_RELATION;
	foreach (cell, versions)
	{
		const FormData_pg_class *past = lfirst(cell);

		if (past->relfilenode != now->relfilenode)
			with_other_file = past;
		else if (relation->rd_firstRelfilelocatorSubid != InvalidSubTransactionId)
			return CHANGE_NONE;
		if (is_root && (past->relnamespace != now->relnamespace ||
						strcmp(NameStr(past->relname), NameStr(now->relname)) != 0))
			kind = CHANGE_OTHER_ROWS;
	}
	if (with_other_file)
	{
		ChangeKind of_file = judge_new_file(relation, with_other_file, snapshot);

		return Max(kind, of_file);
	}
	return kind;
}

/* Judges one relation of the family, apart from its children. */
static ChangeKind
judge_member(Oid oid, bool is_root, Snapshot snapshot)
{
	ChangeKind kind = CHANGE_NONE;

	if (is_recent(SearchSysCache1(RELOID, ObjectIdGetDatum(oid)), snapshot))
	{
		Relation relation = RelationIdGetRelation(oid);

		kind = judge_versions(relation, is_root, snapshot);
		RelationClose(relation);
	}
	if (kind == CHANGE_NONE &&
		((is_root && was_schema_renamed(get_rel_namespace(oid), snapshot)) ||
		 (get_rel_relkind(oid) == RELKIND_VIEW && was_view_replaced(oid, snapshot))))
		return CHANGE_OTHER_ROWS;
	return kind;
}

/* May the snapshot see any row in a child, or in its descendants?  Of a foreign table it may. */
static bool
brings_rows(Oid child, Snapshot snapshot)
{
	ListCell *cell;

	foreach (cell, find_all_inheritors(child, AccessShareLock, NULL))
		if (get_rel_relkind(lfirst_oid(cell)) == RELKIND_FOREIGN_TABLE ||
			any_row(lfirst_oid(cell), NULL, snapshot))
			return true;
	return false;
}

/*
 * Has a parent lost or gained a child since the snapshot?  A new child counts only if the snapshot
 * sees rows in it.
 */
static bool
has_other_children(Oid parent, Snapshot snapshot)
{
	List *past = NIL;
	ListCell *cell;
	int kept = 0;

	if (!has_subclass(parent) &&
		!is_recent(SearchSysCache1(RELOID, ObjectIdGetDatum(parent)), snapshot))
		return false;
	foreach (cell, past_rows(InheritsRelationId, InheritsParentIndexId, Anum_pg_inherits_inhparent,
							 parent, snapshot))
		if (!((Form_pg_inherits) lfirst(cell))->inhdetachpending)
			past = lappend_oid(past, ((Form_pg_inherits) lfirst(cell))->inhrelid);
	list_sort(past, list_oid_cmp);
	list_deduplicate_oid(past);

	/*
	 * The present children come in the order of their OIDs too, so one pass compares the lists.
	 * Another session's temporary child is never read, and does not count.
	 */
	foreach (cell, find_inheritance_children(parent, AccessShareLock))
	{
		Oid child = lfirst_oid(cell);

		if (kept < list_length(past) && list_nth_oid(past, kept) == child)
			kept++;
		else if (get_rel_persistence(child) != RELPERSISTENCE_TEMP && brings_rows(child, snapshot))
			return true;
	}
	return kept < list_length(past);
}

Change
changes_since(Snapshot snapshot, const Family *family)
{
	Change worst = {CHANGE_NONE, InvalidOid};
	ListCell *cell;

	foreach (cell, family->members)
	{
		Oid oid = lfirst_oid(cell);
		ChangeKind kind = isOtherTempNamespace(get_rel_namespace(oid))
							  ? CHANGE_NONE
							  : judge_member(oid, oid == family->root, snapshot);

		if (kind > worst.kind)
			worst = (Change){kind, oid};
	}
	foreach (cell, family->parents)
		if (worst.kind == CHANGE_NONE && has_other_children(lfirst_oid(cell), snapshot))
			worst = (Change){CHANGE_OTHER_ROWS, lfirst_oid(cell)};
	return worst;
}
