/*
 * spatial_ref_sys.c
 *		Reading a row, and spelling out the SRIDs that PostGIS knows without one.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/sysattr.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "server/query.h"
#include "server/spatial_ref_sys.h"

/* PostGIS reserves the SRIDs from here on for the planes in which it works on geographies. */
#define FIRST_RESERVED_SRID 999000

/* The columns of spatial_ref_sys, in the order in which PostGIS creates them. */
enum
{
	COLUMN_SRID,
	COLUMN_AUTH_NAME,
	COLUMN_AUTH_SRID,
	COLUMN_SRTEXT,
	COLUMN_PROJ4TEXT,
	COLUMN_COUNT
};

typedef struct SridRow
{
	int32 srid;
	bool exists;
	CrsDefinition definition;
} SridRow;

/* The projection of a reserved SRID, which is counted from the first; NULL if there is none. */
static const char *
reserved_projection(int number)
{
	if (number == 0)
		return "merc";
	if (number <= 60)
		return psprintf("utm +zone=%d", number);
	if (number == 61)
		return "laea +lat_0=90 +lon_0=-40";
	if (number == 62)
		return "stere +lat_0=90 +lat_ts=71";
	if (number >= 101 && number <= 160)
		return psprintf("utm +zone=%d +south", number - 100);
	if (number == 161)
		return "laea +lat_0=-90";
	if (number == 162)
		return "stere +lat_0=-90 +lat_ts=-71";
	if (number >= 163 && number < 283)
	{
		/* Six bands of latitude have 20 numbers each, for zones that widen towards the poles. */
		static const double widths[] = {90, 45, 30, 30, 45, 90};
		int band = (number - 163) / 20;

		return psprintf("laea +lat_0=%d +lon_0=%g", 30 * band - 75,
						widths[band] * ((number - 163) % 20 + 0.5) - 180);
	}
	return NULL;
}

static const char *
text_in(const Datum *values, const bool *nulls, int column)
{
	return nulls[column] ? "" : TextDatumGetCString(values[column]);
}

static void
copy_columns(SridRow *row, const Datum *values, const bool *nulls)
{
	MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(row));
	const char *code = "";

	if (!nulls[COLUMN_AUTH_NAME] && !nulls[COLUMN_AUTH_SRID])
		code = psprintf("%s:%d", text_in(values, nulls, COLUMN_AUTH_NAME),
						DatumGetInt32(values[COLUMN_AUTH_SRID]));
	row->definition = (CrsDefinition){
		{code, text_in(values, nulls, COLUMN_SRTEXT), text_in(values, nulls, COLUMN_PROJ4TEXT)}};
	row->exists = true;
	MemoryContextSwitchTo(caller);
}

static bool
copy_row(TupleTableSlot *slot, void *row)
{
	copy_columns(row, slot->tts_values, slot->tts_isnull);
	return false;
}

/* Is the table still as PostGIS made it, and may the user read all of it? */
static bool
is_plain(Relation table)
{
	static const char *const names[] = {"srid", "auth_name", "auth_srid", "srtext", "proj4text"};
	static const Oid types[] = {INT4OID, VARCHAROID, INT4OID, VARCHAROID, VARCHAROID};
	const FormData_pg_class *form = table->rd_rel;

	if (form->relkind != RELKIND_RELATION || form->relrowsecurity || form->relhassubclass ||
		form->relhasrules || RelationGetNumberOfAttributes(table) != COLUMN_COUNT)
		return false;
	for (int i = 0; i < COLUMN_COUNT; i++)
	{
		const FormData_pg_attribute *column = TupleDescAttr(RelationGetDescr(table), i);

		if (column->atttypid != types[i] || strcmp(NameStr(column->attname), names[i]) != 0)
			return false;
	}
	return pg_class_aclcheck(RelationGetRelid(table), GetUserId(), ACL_SELECT) == ACLCHECK_OK;
}

/*
 * Fetches the row by the table's primary key.  A query would make ST_SunPosition take
 * twice as long.  Returns false if only a query would be right.
 */
static bool
fetch_directly(const Postgis *postgis, SridRow *row)
{
	Oid oid = get_relname_relid("spatial_ref_sys", postgis->schema);
	Relation table =
		OidIsValid(oid) && ActiveSnapshotSet() ? try_relation_open(oid, AccessShareLock) : NULL;
	Oid index = InvalidOid;
	Bitmapset *keys;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	if (table == NULL)
		return false;
	keys =
		is_plain(table) ? RelationGetIndexAttrBitmap(table, INDEX_ATTR_BITMAP_PRIMARY_KEY) : NULL;
	if (bms_equal(keys, bms_make_singleton(COLUMN_SRID + 1 - FirstLowInvalidHeapAttributeNumber)))
		index = table->rd_pkindex;
	if (OidIsValid(index))
	{
		Datum values[COLUMN_COUNT];
		bool nulls[COLUMN_COUNT];

		ScanKeyInit(&key, COLUMN_SRID + 1, BTEqualStrategyNumber, F_INT4EQ,
					Int32GetDatum(row->srid));
		scan = systable_beginscan(table, index, true, GetActiveSnapshot(), 1, &key);
		tuple = systable_getnext(scan);
		if (HeapTupleIsValid(tuple))
		{
			heap_deform_tuple(tuple, RelationGetDescr(table), values, nulls);
			copy_columns(row, values, nulls);
		}
		systable_endscan(scan);
	}
	relation_close(table, NoLock);
	return OidIsValid(index);
}

static SridRow *
read_row(const Postgis *postgis, int32 srid)
{
	SridRow *row = palloc0(sizeof(SridRow));
	ReadQuery query = {NULL, 1, {INT4OID}, {Int32GetDatum(srid)}};

	row->srid = srid;
	if (srid >= FIRST_RESERVED_SRID)
	{
		const char *projection = reserved_projection(srid - FIRST_RESERVED_SRID);

		row->exists = projection != NULL;
		if (row->exists)
			row->definition = (CrsDefinition){
				{"", "", psprintf("+proj=%s +datum=WGS84 +units=m +no_defs", projection)}};
		return row;
	}
	if (fetch_directly(postgis, row))
		return row;
	query.sql =
		psprintf("SELECT srid, auth_name, auth_srid, srtext, proj4text FROM %s.spatial_ref_sys "
				 "WHERE srid OPERATOR(pg_catalog.=) $1",
				 postgis->quoted_schema);
	query_each_row(&query, copy_row, row);
	return row;
}

const CrsDefinition *
spatial_ref_sys_find(Postgis *postgis, int32 srid)
{
	MemoryContext caller;
	ListCell *cell;
	SridRow *row;

	foreach (cell, postgis->srid_rows)
	{
		row = lfirst(cell);
		if (row->srid == srid)
			return row->exists ? &row->definition : NULL;
	}
	caller = MemoryContextSwitchTo(GetMemoryChunkContext(postgis));
	row = read_row(postgis, srid);
	postgis->srid_rows = lappend(postgis->srid_rows, row);
	MemoryContextSwitchTo(caller);
	return row->exists ? &row->definition : NULL;
}
