/*
 * srids.c
 *		Asking for a row of another SRID until there is none.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/compat.h"
#include "server/query.h"
#include "server/relations/snapshot.h"
#include "formats/summary.h"
#include "terrain/tiles/srids.h"

/* What decides which rows a query sees.  Between equal ends, running transactions only get fewer.
 */
typedef struct Sight
{
	Oid relation;
	Oid user;
	TransactionId xmin;
	TransactionId xmax;
	uint32 running;
	CommandId command;
	TransactionId own;
	SubTransactionId subtransaction;
	uint64 alterations;
	TimestampTz statement; /* 0 if the snapshot alone decides */
} Sight;

typedef struct KeptSrids
{
	Sight sight;
	char *srid_of;
	List *srids;
} KeptSrids;

/* Each relation has one place, which it takes from any other. */
static KeptSrids kept_srids[61];

static void
describe_sight(const SridColumn *column, Sight *sight)
{
	Snapshot snapshot = GetActiveSnapshot();

	memset(sight, 0, sizeof(*sight));
	sight->relation = column->relation->oid;
	sight->user = GetUserId();
	sight->xmin = snapshot->xmin;
	sight->xmax = snapshot->xmax;
	sight->running = snapshot->xcnt + snapshot->subxcnt;
	sight->command = snapshot->curcid;
	sight->own = GetTopTransactionIdIfAny();
	sight->subtransaction = TransactionIdIsValid(sight->own) ? GetCurrentSubTransactionId() : 0;
	sight->alterations = snapshot_alterations();

	/* A serializable transaction has to read for itself, so that a conflict is noticed. */
	if (column->dependence != DEPENDS_ON_SNAPSHOT || IsolationIsSerializable())
		sight->statement = GetCurrentStatementStartTimestamp();
}

static KeptSrids *
place_of(const DemRelation *relation)
{
	return &kept_srids[relation->oid % lengthof(kept_srids)];
}

List *
srids_recall(const SridColumn *column)
{
	const KeptSrids *kept = place_of(column->relation);
	Sight sight;

	describe_sight(column, &sight);
	if (kept->srids == NIL || memcmp(&sight, &kept->sight, sizeof(sight)) != 0 ||
		strcmp(kept->srid_of, column->srid_of) != 0)
		return NIL;
	return list_copy(kept->srids);
}

static void
keep(const SridColumn *column, const Sight *sight, const List *srids)
{
	KeptSrids *kept = place_of(column->relation);
	KeptSrids old = *kept;
	KeptSrids fresh;
	MemoryContext caller;

	memcpy(&fresh.sight, sight, sizeof(*sight));
	caller = MemoryContextSwitchTo(TopMemoryContext);
	fresh.srid_of = pstrdup(column->srid_of);
	fresh.srids = list_copy(srids);
	MemoryContextSwitchTo(caller);
	memcpy(kept, &fresh, sizeof(fresh));
	if (old.srid_of)
		pfree(old.srid_of);
	list_free(old.srids);
}

static bool
take_srid(TupleTableSlot *row, void *srid)
{
	*(NullableDatum *) srid = (NullableDatum){row->tts_values[0], false};
	return false;
}

/* Comes first, and spares fetching the start of a tile. */
static void
test_summary(StringInfo sql, const char *summary, int32 srid)
{
	char hex[2 * sizeof(srid) + 1] = {0};

	hex_encode((const char *) &srid, sizeof(srid), hex);
	appendStringInfo(sql,
					 "(pg_catalog.substr(%s, %zu, %zu) OPERATOR(pg_catalog.=) E'\\\\x%s') "
					 "IS NOT TRUE AND ",
					 summary, offsetof(SummaryHeader, srid) + 1, sizeof(srid), hex);
}

static NullableDatum
find_another(const SridColumn *column, const List *known)
{
	const char *srid_of = column->srid_of;
	NullableDatum srid = {0, true};
	StringInfoData sql;
	ListCell *cell;

	initStringInfo(&sql);
	appendStringInfo(&sql, "SELECT %s FROM %s WHERE ", srid_of, column->relation->quoted_name);
	foreach (cell, known)
		if (column->summary)
			test_summary(&sql, column->summary, lfirst_int(cell));
	if (known == NIL)
		appendStringInfo(&sql, "%s IS NOT NULL", srid_of);
	foreach (cell, known)
		appendStringInfo(&sql, "%s%s OPERATOR(pg_catalog.<>) %d",
						 foreach_current_index(cell) ? " AND " : "", srid_of, lfirst_int(cell));
	appendStringInfoString(&sql, " LIMIT 1");
	query_each_row(&(ReadQuery){.sql = sql.data}, take_srid, &srid);
	return srid;
}

List *
srids_find(const SridColumn *column, List *known)
{
	int settings = NewGUCNestLevel();
	NullableDatum srid;
	Sight sight;

	describe_sight(column, &sight);
	set_config_option("constraint_exclusion", "on", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE,
					  true, 0, false);
	while (!(srid = find_another(column, known)).isnull)
		known = lappend_int(known, DatumGetInt32(srid.value));
	AtEOXact_GUC(true, settings);
	list_sort(known, list_int_cmp);
	keep(column, &sight, known);
	return known;
}
