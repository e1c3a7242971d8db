/*
 * spatial_ref_sys.c
 *		Reading a row, and spelling out the SRIDs that PostGIS knows without one.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "server/query.h"
#include "server/spatial_ref_sys.h"

/* PostGIS reserves the SRIDs from here on for the planes in which it works on geographies. */
#define FIRST_RESERVED_SRID 999000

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
text_in(const TupleTableSlot *slot, int column)
{
	return slot->tts_isnull[column] ? "" : TextDatumGetCString(slot->tts_values[column]);
}

static bool
copy_row(TupleTableSlot *slot, void *argument)
{
	SridRow *row = argument;
	MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(row));
	const char *code =
		slot->tts_isnull[0] || slot->tts_isnull[1]
			? ""
			: psprintf("%s:%d", text_in(slot, 0), DatumGetInt32(slot->tts_values[1]));

	row->definition = (CrsDefinition){{code, text_in(slot, 2), text_in(slot, 3)}};
	row->exists = true;
	MemoryContextSwitchTo(caller);
	return false;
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
	query.sql = psprintf("SELECT auth_name, auth_srid, srtext, proj4text FROM %s.spatial_ref_sys "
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
