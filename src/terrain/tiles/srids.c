/*
 * srids.c
 *		Asking for a row of yet another SRID until there is none, and keeping the answer.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "formats/summary.h"
#include "server/compat.h"
#include "server/query.h"
#include "terrain/tiles/srids.h"

typedef struct KeptSrids
{
	StringInfoData state; /* what the rows depended on; its data is NULL in an unused slot */
	List *srids;
} KeptSrids;

/* The session's cache.  A relation's OID decides its slot, from which it pushes out any other. */
static KeptSrids kept_srids[61];

static KeptSrids *
slot_of(const DemRelation *relation)
{
	return &kept_srids[relation->oid % lengthof(kept_srids)];
}

/*
 * Writes down all that the answer depends on.  Returns false if that cannot be done, so that the
 * answer must not be kept.
 */
static bool
describe_state(const SridColumn *column, StringInfo state)
{
	initStringInfo(state);
	appendStringInfo(state, "%u %s;", column->relation->oid, column->srid_of);
	return read_state_describe(&column->relation->dependence, state);
}

List *
srids_recall(const SridColumn *column)
{
	const KeptSrids *kept = slot_of(column->relation);
	StringInfoData state;

	if (kept->srids == NIL || !describe_state(column, &state) ||
		!read_states_are_equal(&state, &kept->state))
		return NIL;
	return list_copy(kept->srids);
}

/* The copies are made before the slot is touched, so running out of memory leaves it intact. */
static void
keep(const SridColumn *column, const StringInfoData *state, const List *srids)
{
	KeptSrids *kept = slot_of(column->relation);
	KeptSrids old = *kept;
	KeptSrids fresh = {.state.len = state->len};
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);

	fresh.state.data = memcpy(palloc(state->len), state->data, state->len);
	fresh.srids = list_copy(srids);
	MemoryContextSwitchTo(caller);
	*kept = fresh;
	if (old.state.data)
		pfree(old.state.data);
	list_free(old.srids);
}

static bool
take_srid(TupleTableSlot *row, void *srid)
{
	*(NullableDatum *) srid = (NullableDatum){row->tts_values[0], false};
	return false;
}

/*
 * Adds a condition that passes over rows whose summary has a known SRID.  It comes first in the
 * query, since it spares fetching the start of each such tile.
 */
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

/* Returns an SRID that some row has and that is not known yet, or a null. */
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
	StringInfoData state;
	bool may_keep = describe_state(column, &state);
	int settings = NewGUCNestLevel();
	NullableDatum srid;

	/*
	 * By default the planner uses the constraints of partitions and children, but not of a plain
	 * table.
	 */
	set_config_option("constraint_exclusion", "on", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE,
					  true, 0, false);
	while (!(srid = find_another(column, known)).isnull)
		known = lappend_int(known, DatumGetInt32(srid.value));
	AtEOXact_GUC(true, settings);
	list_sort(known, list_int_cmp);
	if (may_keep)
		keep(column, &state, known);
	return known;
}
