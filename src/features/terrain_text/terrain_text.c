/*
 * terrain_text.c
 *		ST_Terrain, and the functions that build on its text.
 *
 * They only describe.  The relations are read by the call that gets the text.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "api/arguments.h"
#include "server/compat.h"
#include "scene/limits.h"
#include "server/relations/names.h"
#include "server/relations/relation.h"
#include "terrain/values/description.h"

SQL_FUNCTION(viewshed_terrain);
SQL_FUNCTION(viewshed_add_screens);
SQL_FUNCTION(viewshed_add_canopy);
SQL_FUNCTION(viewshed_set_cell_size);
SQL_FUNCTION(viewshed_stand_on_top);

static const char *
qualified_name(Oid relation)
{
	const char *name = qualified_relation_name(relation);

	if (name == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation with OID %u does not exist", relation));
	return name;
}

/* NaN and the infinities are NODATA in any case. */
static bool
changes_nothing(const char *name, double value)
{
	return strcmp(name, "nodata") == 0 ? !isfinite(value)
									   : strcmp(name, "z_offset") == 0 && value == 0;
}

static void
set_argument(TerrainDescription *description, const char *name, Oid type, Datum value)
{
	if (type == REGCLASSOID)
		description_set_text(description, name, qualified_name(DatumGetObjectId(value)));
	else if (type == TEXTOID)
		description_set_text(description, name, TextDatumGetCString(value));
	else if (type == INT4OID)
		description_set_number(description, name, DatumGetInt32(value));
	else if (type == FLOAT8OID && !changes_nothing(name, DatumGetFloat8(value)))
		description_set_number(description, name, DatumGetFloat8(value));
}

Datum
viewshed_terrain(PG_FUNCTION_ARGS)
{
	Arguments arguments = arguments_of(fcinfo);
	TerrainDescription description = description_of_ground(NULL);

	if (argument_value(&arguments, "ground") == NULL)
		PG_RETURN_NULL();
	for (int i = 0; i < PG_NARGS(); i++)
		if (!PG_ARGISNULL(i))
			set_argument(&description, arguments.names[i], arguments.types[i], PG_GETARG_DATUM(i));
	description.resample = argument_is_true(&arguments, "resample");
	PG_RETURN_TEXT_P(cstring_to_text(description_write(&description)));
}

/* A table's name gets its schema, so that the text means the same wherever it is used. */
static TerrainDescription
read_dem(Arguments *arguments)
{
	const char *dem = argument_text(arguments, "dem");
	TerrainDescription description = description_read(dem);

	if (description.ground == dem)
		description.ground = relation_find(dem, NoLock).quoted_name;
	return description;
}

static const char *
read_relation(Arguments *arguments, const char *name)
{
	return qualified_name(DatumGetObjectId(*argument_value(arguments, name)));
}

Datum
viewshed_add_screens(PG_FUNCTION_ARGS)
{
	Arguments arguments = arguments_of(fcinfo);
	TerrainDescription description;

	if (arguments_lack_one(&arguments, "height_column default_height elevation_column"))
		PG_RETURN_NULL();
	description = read_dem(&arguments);
	description_add_screens(
		&description,
		(ScreensDescription){read_relation(&arguments, "screens"),
							 argument_text(&arguments, "height_column"),
							 argument_number(&arguments, "default_height", NAN, 0, GREATEST_LENGTH),
							 argument_text(&arguments, "elevation_column")});
	PG_RETURN_TEXT_P(cstring_to_text(description_write(&description)));
}

Datum
viewshed_add_canopy(PG_FUNCTION_ARGS)
{
	Arguments arguments = arguments_of(fcinfo);
	TerrainDescription description = read_dem(&arguments);

	description_add_canopy(&description, read_relation(&arguments, "heights"));
	PG_RETURN_TEXT_P(cstring_to_text(description_write(&description)));
}

/* Of several sizes the finest counts, so that the order of the calls makes no difference. */
Datum
viewshed_set_cell_size(PG_FUNCTION_ARGS)
{
	Arguments arguments = arguments_of(fcinfo);
	TerrainDescription description = read_dem(&arguments);
	double earlier = description.cell_size;

	description_set_number(&description, "cell_size",
						   DatumGetFloat8(*argument_value(&arguments, "cell_size")));
	description.cell_size = fmin(description.cell_size, earlier);
	PG_RETURN_TEXT_P(cstring_to_text(description_write(&description)));
}

Datum
viewshed_stand_on_top(PG_FUNCTION_ARGS)
{
	Arguments arguments = arguments_of(fcinfo);
	TerrainDescription description = read_dem(&arguments);

	description.on_top = true;
	PG_RETURN_TEXT_P(cstring_to_text(description_write(&description)));
}
