/*
 * screen_table.h
 *		A table of buildings, woods or walls: its columns, and what each row says.
 *
 * Such tables come from shapefiles and from OpenStreetMap, so a column may be named in capitals and
 * a number may be text.  Text is read here rather than cast in the query, so that a value which is
 * no number matters only in range, and so that the error can name its row.
 */
#ifndef VIEWSHED_SCREEN_TABLE_H
#define VIEWSHED_SCREEN_TABLE_H

#include "geometry/area_query.h"
#include "server/compat.h"
#include "terrain/tiles/srids.h"
#include "terrain/values/description.h"

typedef struct ScreenColumn
{
	const char *name; /* NULL if there is no such column */
	const char *sql;  /* gives a float8, or else text */
	bool is_text;
} ScreenColumn;

typedef struct ScreenTable
{
	Postgis *postgis;
	DemRelation relation;
	const char *geometry_column;
	const char *geometry; /* the SQL that gives a row's geometry */
	ScreenColumn height;
	ScreenColumn elevation;
	double default_height;
	AreaQuery query; /* the first column of its rows is the geometry */
	SridColumn srids;
	int32 declared_srid; /* by the column's type, or 0 */
} ScreenTable;

/* How high one row blocks. */
typedef struct ScreenTop
{
	bool is_elevation;
	bool is_missing;
	bool is_valid; /* it is a number within range */
	double value;
	const char *text; /* as the row has it, if the column is one of text */
} ScreenTop;

/* Finds and locks the relation, and checks its columns. */
extern ScreenTable *screen_table_open(Postgis *postgis, const ScreensDescription *description);

/* These take a row of the table's query.  "place" is a sentence that says where the row lies. */
extern ScreenTop screen_table_top(const ScreenTable *table, const TupleTableSlot *row);
extern NEVER_RETURNS void screen_table_refuse_top(const ScreenTable *table,
												  const TupleTableSlot *row, const char *place);

#endif
