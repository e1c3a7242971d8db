/*
 * relation.c
 *		Catalog checks on a DEM's relation.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "commands/tablecmds.h"
#include "rewrite/rewriteHandler.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "server/relations/names.h"
#include "server/relations/relation.h"
#include "server/relations/snapshot.h"

#define NAME_HINT                                                                                  \
	"dem names a table or view as SQL would: qualify it with its schema, and put "                 \
	"double quotes around capitals and spaces."

#define PATH_HINT                                                                                  \
	"  A restore or a refresh does not use your search_path, so in a view write ST_Terrain(%s), "  \
	"which keeps track of the table."

static void
prepare_reading(DemRelation *relation)
{
	Family family = family_lock(relation->oid);

	/* A worker's connection to a foreign server would miss what this transaction wrote there. */
	if (IsParallelWorker() && (family.dependence.on_foreign || family.has_temporary))
		ereport(ERROR, errcode(ERRCODE_INVALID_TRANSACTION_STATE),
				errmsg("a parallel worker cannot read relation %s, which is temporary or foreign "
					   "in whole or in part",
					   relation->quoted_name),
				errhint("Run ALTER EXTENSION viewshed UPDATE, and mark as PARALLEL UNSAFE any "
						"function of your own that makes this call."));
	snapshot_require_valid(&family);
	relation->dependence = family.dependence;
}

DemRelation
relation_find(const char *name, LOCKMODE lock)
{
	RangeVar *parsed = parse_relation_name(name);
	DemRelation relation = {0};

	if (parsed == NULL)
		ereport(ERROR, errcode(ERRCODE_INVALID_NAME),
				errmsg("dem \"%s\" is not a valid name", name), errhint(NAME_HINT));

	/* As in ALTER TABLE, only an owner may wait for a lock that stops readers. */
	relation.oid = RangeVarGetRelidExtended(
		parsed, lock, RVR_MISSING_OK, lock > AccessShareLock ? RangeVarCallbackOwnsRelation : NULL,
		NULL);
	if (!OidIsValid(relation.oid))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation \"%s\" does not exist", name),
				lock == AccessShareLock && parsed->schemaname == NULL
					? errhint(NAME_HINT PATH_HINT, quote_literal_cstr(name))
					: errhint(NAME_HINT));
	relation.kind = get_rel_relkind(relation.oid);
	if (!kind_has_rows(relation.kind))
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("\"%s\" is not a table or view", name),
				errhint("dem names a table or view of raster tiles."));
	relation.quoted_name = qualified_relation_name(relation.oid);
	if (lock == AccessShareLock)
		prepare_reading(&relation);
	return relation;
}

bool
relation_is_remote(const DemRelation *relation)
{
	ListCell *cell;

	foreach (cell, find_all_inheritors(relation->oid, AccessShareLock, NULL))
		if (get_rel_relkind(lfirst_oid(cell)) == RELKIND_FOREIGN_TABLE)
			return true;
	return false;
}

static List *
raster_columns(Oid oid, const Postgis *postgis)
{
	Relation relation = relation_open(oid, NoLock);
	List *names = NIL;

	for (int i = 0; i < RelationGetNumberOfAttributes(relation); i++)
	{
		Form_pg_attribute column = TupleDescAttr(RelationGetDescr(relation), i);

		if (!column->attisdropped && getBaseType(column->atttypid) == postgis->raster_type)
			names = lappend(names, pstrdup(NameStr(column->attname)));
	}
	relation_close(relation, NoLock);
	return names;
}

const char *
relation_raster_column(DemRelation *relation, const Postgis *postgis, const char *name)
{
	List *names = raster_columns(relation->oid, postgis);
	StringInfoData choices;
	ListCell *cell;

	if (names == NIL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
				errmsg("relation %s has no raster column", relation->quoted_name),
				errhint("dem names a table or view of raster tiles, such as raster2pgsql makes."));
	if (name == NULL && list_length(names) == 1)
		name = linitial(names);

	initStringInfo(&choices);
	foreach (cell, names)
	{
		if (name && strcmp(name, lfirst(cell)) == 0)
		{
			relation->raster_column = name;
			return name;
		}
		appendStringInfo(&choices, "%s%s", choices.len ? ", " : "",
						 quote_literal_cstr(lfirst(cell)));
	}
	if (name == NULL)
		ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
				errmsg("relation %s has several raster columns", relation->quoted_name),
				errhint("Set rast_column to one of: %s.", choices.data));
	ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
			errmsg("rast_column \"%s\" is not a raster column of relation %s", name,
				   relation->quoted_name),
			errhint("Set rast_column to one of: %s.", choices.data));
}

/* Reads a generation expression of exactly the form summary(column, constant). */
static SummaryColumn *
read_generation(Relation relation, int number, Oid summary_function)
{
	FuncExpr *call = (FuncExpr *) build_column_default(relation, number);
	Node *raster;
	Node *band;
	SummaryColumn *summary;

	if (call == NULL || !IsA(call, FuncExpr) || call->funcid != summary_function)
		return NULL;
	raster = linitial(call->args);
	band = lsecond(call->args);
	if (IsA(raster, RelabelType))
		raster = (Node *) ((RelabelType *) raster)->arg;
	if (!IsA(raster, Var) || !IsA(band, Const) || ((Const *) band)->constisnull)
		return NULL;

	summary = palloc(sizeof(SummaryColumn));
	summary->name = get_attname(RelationGetRelid(relation), (AttrNumber) number, false);
	summary->raster_column =
		get_attname(RelationGetRelid(relation), ((Var *) raster)->varattno, false);
	summary->band = DatumGetInt32(((Const *) band)->constvalue);
	return summary;
}

List *
relation_summary_columns(Oid oid, const Postgis *postgis)
{
	Relation relation = relation_open(oid, NoLock);
	const Oid types[] = {postgis->raster_type, INT4OID};
	List *summaries = NIL;

	for (int i = 0; i < RelationGetNumberOfAttributes(relation); i++)
	{
		Form_pg_attribute column = TupleDescAttr(RelationGetDescr(relation), i);
		SummaryColumn *summary;

		/* Nothing keeps a foreign server from sending another value. */
		if (column->attisdropped || column->attgenerated != ATTRIBUTE_GENERATED_STORED ||
			relation->rd_rel->relkind == RELKIND_FOREIGN_TABLE)
			continue;
		summary = read_generation(
			relation, i + 1,
			find_function(extension_schema("viewshed"), SUMMARY_FUNCTION, 2, types));
		if (summary)
			summaries = lappend(summaries, summary);
	}
	relation_close(relation, NoLock);
	return summaries;
}

/* A column that summarises the band, of the given name unless that is NULL. */
static const char *
find_summary(Oid relation, const Postgis *postgis, const SummaryColumn *wanted)
{
	ListCell *cell;

	foreach (cell, relation_summary_columns(relation, postgis))
	{
		const SummaryColumn *summary = lfirst(cell);

		if (summary->band == wanted->band &&
			strcmp(summary->raster_column, wanted->raster_column) == 0 &&
			(wanted->name == NULL || strcmp(summary->name, wanted->name) == 0))
			return summary->name;
	}
	return NULL;
}

const char *
relation_trusted_summary(const DemRelation *relation, const Postgis *postgis,
						 const char *raster_column, int32 band)
{
	SummaryColumn wanted = {NULL, raster_column, band};
	ListCell *cell;

	wanted.name = find_summary(relation->oid, postgis, &wanted);
	if (wanted.name == NULL ||
		!may_read_column(relation->oid, get_attnum(relation->oid, wanted.name)))
		return NULL;

	/* A partition or child can generate the column in its own way, or not at all. */
	for_each_from(cell, find_all_inheritors(relation->oid, AccessShareLock, NULL), 1)
	{
		if (find_summary(lfirst_oid(cell), postgis, &wanted) == NULL)
			return NULL;
	}
	return wanted.name;
}
