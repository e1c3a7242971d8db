/*
 * screen_table.c
 *		Choosing the columns of a table of screens, and reading its numbers.
 */
#include "postgres.h"

#include <math.h>

#include "access/relation.h"
#include "access/sysattr.h"
#include "catalog/pg_class.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/float.h"
#include "utils/formatting.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "server/relations/names.h"
#include "terrain/pages/screen_table.h"

#define GREATEST_HEIGHT 1e12

/* Over so many metres, a geography's edge stays within centimetres of a straight one in degrees. */
#define LONGEST_EDGE 1000

#define SPACE " \t\r\n"

/* The places of the columns in a row of the query. */
enum
{
	FIELD_GEOMETRY,
	FIELD_HEIGHT,
	FIELD_ELEVATION
};

/* Returns the relation's columns as a list of Form_pg_attribute. */
static List *
list_columns(Oid oid)
{
	Relation relation = relation_open(oid, NoLock);
	TupleDesc columns = CreateTupleDescCopy(RelationGetDescr(relation));
	List *list = NIL;

	relation_close(relation, NoLock);
	for (int i = 0; i < columns->natts; i++)
		if (!TupleDescAttr(columns, i)->attisdropped)
			list = lappend(list, TupleDescAttr(columns, i));
	return list;
}

/* Sets the table's geometry column to the only one of a type.  Returns false if there is none. */
static bool
choose_geometry(ScreenTable *table, List *columns, Oid type, int32 *typmod)
{
	ListCell *cell;

	foreach (cell, columns)
	{
		Form_pg_attribute column = lfirst(cell);
		int32 own = column->atttypmod;

		if (getBaseTypeAndTypmod(column->atttypid, &own) != type)
			continue;
		if (table->geometry_column)
			ereport(
				ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
				errmsg("screens %s has several geometry columns", table->relation.quoted_name),
				errhint("Pass a view that has one column of type geometry, and one named height."));
		table->geometry_column = NameStr(column->attname);
		*typmod = own;
	}
	return table->geometry_column != NULL;
}

/* Returns the column of exactly that name, or else the only one that has it in another case. */
static Form_pg_attribute
find_column(const ScreenTable *table, List *columns, const char *name, const char *argument)
{
	const char *relation = table->relation.quoted_name;
	List *alike = NIL;
	ListCell *cell;

	foreach (cell, columns)
	{
		Form_pg_attribute column = lfirst(cell);

		if (strcmp(NameStr(column->attname), name) == 0)
			return column;
		if (strcmp(str_tolower(NameStr(column->attname), strlen(NameStr(column->attname)),
							   DEFAULT_COLLATION_OID),
				   str_tolower(name, strlen(name), DEFAULT_COLLATION_OID)) == 0)
			alike = lappend(alike, column);
	}
	if (list_length(alike) > 1)
		ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
				errmsg("screens %s has several columns like \"%s\"", relation, name),
				errhint("Give ST_AddScreens the %s in its exact letter case.", argument));
	if (alike == NIL)
		ereport(
			ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
			errmsg("screens %s has no column \"%s\"", relation, name),
			errhint(
				"Name the column in ST_AddScreens, as %s => 'name'. If there is none, write ST_AddScreens(dem, %s, NULL, default_height => 15).",
				argument, quote_literal_cstr(relation)));
	return linitial(alike);
}

static ScreenColumn
choose_number(const ScreenTable *table, List *columns, const char *name, const char *argument)
{
	Form_pg_attribute column;
	bool is_text;

	if (name == NULL)
		return (ScreenColumn){NULL, "NULL::pg_catalog.float8", false};
	column = find_column(table, columns, name, argument);
	is_text = TypeCategory(column->atttypid) != TYPCATEGORY_NUMERIC;
	return (ScreenColumn){NameStr(column->attname),
						  psprintf("%s::pg_catalog.%s", quote_identifier(NameStr(column->attname)),
								   is_text ? "text" : "float8"),
						  is_text};
}

ScreenTable *
screen_table_open(Postgis *postgis, const ScreensDescription *description)
{
	ScreenTable *table = palloc0(sizeof(ScreenTable));
	const char *schema = postgis->quoted_schema;
	bool is_geography;
	const char *indexed;
	int32 typmod = -1;
	List *columns;

	table->postgis = postgis;
	table->relation = relation_find(description->screens, AccessShareLock);
	columns = list_columns(table->relation.oid);
	is_geography = !choose_geometry(table, columns, postgis->geometry_type, &typmod);
	if (is_geography && !choose_geometry(table, columns,
										 GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid,
														 CStringGetDatum("geography"),
														 ObjectIdGetDatum(postgis->schema)),
										 &typmod))
		ereport(
			ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
			errmsg("screens %s has no geometry column", table->relation.quoted_name),
			errhint(
				"Pass a table or view that has one column of type geometry or geography. For a raster of heights, use ST_AddCanopy."));
	table->height = choose_number(table, columns, description->height_column, "height_column");
	table->elevation =
		choose_number(table, columns, description->elevation_column, "elevation_column");
	table->default_height = description->default_height;

	indexed = psprintf("%s::%s.%s", quote_identifier(table->geometry_column), schema,
					   is_geography ? "geography" : "geometry");
	table->geometry = is_geography
						  ? psprintf("%s.st_segmentize(%s, %d::pg_catalog.float8)::%s.geometry",
									 schema, indexed, LONGEST_EDGE, schema)
						  : indexed;
	table->query = area_query(
		postgis, &table->relation,
		psprintf("%s, %s, %s", table->geometry, table->height.sql, table->elevation.sql), indexed);
	table->query.has_many_rows = true;
	table->query.is_geography = is_geography;
	table->srids =
		(SridColumn){&table->relation, psprintf("%s.st_srid(%s)", schema, indexed), NULL};
	table->declared_srid = DatumGetInt32(OidFunctionCall1(
		find_function(postgis->schema, "postgis_typmod_srid", 1, (const Oid[]){INT4OID}),
		Int32GetDatum(typmod)));
	return table;
}

/* Empty text is a missing value, since a shapefile has no other way to say so. */
static ScreenTop
read_field(const ScreenColumn *column, const TupleTableSlot *row, int field)
{
	ScreenTop top = {.is_elevation = field == FIELD_ELEVATION,
					 .is_missing = row->tts_isnull[field],
					 .value = NAN};
	char *end;

	if (!top.is_missing && !column->is_text)
		top.value = DatumGetFloat8(row->tts_values[field]);
	else if (!top.is_missing)
	{
		top.text = TextDatumGetCString(row->tts_values[field]);
		top.is_missing = top.text[strspn(top.text, SPACE)] == '\0';
		top.value = strtod(top.text, &end);
		if (top.is_missing || end[strspn(end, SPACE)] != '\0')
			top.value = NAN;
	}
	return top;
}

ScreenTop
screen_table_top(const ScreenTable *table, const TupleTableSlot *row)
{
	ScreenTop top = read_field(&table->elevation, row, FIELD_ELEVATION);

	if (top.is_missing)
		top = read_field(&table->height, row, FIELD_HEIGHT);
	if (top.is_missing && !isnan(table->default_height))
		top = (ScreenTop){.value = table->default_height};
	top.is_valid =
		top.value >= (top.is_elevation ? -GREATEST_HEIGHT : 0) && top.value <= GREATEST_HEIGHT;
	return top;
}

/*
 * Returns the column that best names a row: one of the primary key, or else the first that says
 * nothing else, or else the ctid.  It returns NULL if the caller may read no such column.
 */
static const char *
naming_column(const ScreenTable *table)
{
	Oid oid = table->relation.oid;
	Relation relation = relation_open(oid, NoLock);
	Bitmapset *key = RelationGetIndexAttrBitmap(relation, INDEX_ATTR_BITMAP_PRIMARY_KEY);
	bool has_ctid = RELKIND_HAS_STORAGE(table->relation.kind) &&
					may_read_column(oid, SelfItemPointerAttributeNumber);
	const char *best = NULL;
	ListCell *cell;

	relation_close(relation, NoLock);
	foreach (cell, list_columns(oid))
	{
		Form_pg_attribute column = lfirst(cell);
		const char *name = NameStr(column->attname);

		if (!may_read_column(oid, column->attnum) || strcmp(name, table->geometry_column) == 0 ||
			(table->height.name && strcmp(name, table->height.name) == 0) ||
			(table->elevation.name && strcmp(name, table->elevation.name) == 0))
			continue;
		if (best == NULL || bms_is_member(column->attnum - FirstLowInvalidHeapAttributeNumber, key))
			best = name;
	}
	return best ? best : has_ctid ? "ctid" : NULL;
}

typedef struct RowName
{
	MemoryContext context;
	const char *value;
} RowName;

static bool
keep_name(TupleTableSlot *row, void *argument)
{
	RowName *name = argument;

	if (!row->tts_isnull[0])
		name->value = MemoryContextStrdup(name->context, TextDatumGetCString(row->tts_values[0]));
	return false;
}

/* The row is sought again only now, so that a correct call needs no column for this. */
static char *
name_row(const ScreenTable *table, const TupleTableSlot *row, const ScreenColumn *faulty, int field)
{
	const char *schema = table->postgis->quoted_schema;
	const char *column = naming_column(table);
	ReadQuery query = {
		.count = 2,
		.types = {table->postgis->geometry_type, faulty->is_text ? TEXTOID : FLOAT8OID},
		.values = {row->tts_values[FIELD_GEOMETRY], row->tts_values[field]}};
	RowName name = {CurrentMemoryContext, NULL};

	if (column == NULL)
		return pstrdup("");
	query.sql = psprintf(
		"SELECT %s::pg_catalog.text FROM %s WHERE %s OPERATOR(pg_catalog.=) $2 AND %s OPERATOR(%s.=) $1",
		quote_identifier(column), table->relation.quoted_name, faulty->sql, table->geometry,
		schema);
	query_each_row(&query, keep_name, &name);
	return name.value ? psprintf(", in the row with %s = %s", quote_identifier(column), name.value)
					  : pstrdup("");
}

void
screen_table_refuse_top(const ScreenTable *table, const TupleTableSlot *row, const char *place)
{
	ScreenTop top = screen_table_top(table, row);
	const ScreenColumn *column = top.is_elevation ? &table->elevation : &table->height;
	const char *noun = top.is_elevation ? "elevation" : "height";
	const char *name =
		name_row(table, row, column, top.is_elevation ? FIELD_ELEVATION : FIELD_HEIGHT);

	if (top.text && isnan(top.value))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the %s of a screen in %s is not a number: \"%s\"%s", noun,
				   table->relation.quoted_name, top.text, name),
			errdetail_internal("%s", place),
			errhint(
				"Correct it. If all are in metres, pass a view with substring(%s FROM '[0-9.]+') in its place.",
				quote_identifier(column->name)));
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		errmsg("the %s of a screen in %s is out of range: %s%s", noun, table->relation.quoted_name,
			   float8out_internal(top.value), name),
		errdetail_internal("%s", place),
		top.is_elevation
			? errhint("Correct it, or set it to NULL so that the height counts.")
			: errhint(
				  "A height is in metres above the ground, from 0 to %g.  Correct it, or pass a view without such rows.",
				  GREATEST_HEIGHT));
}
