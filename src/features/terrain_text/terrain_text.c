/*
 * terrain_text.c
 *		ST_Terrain, which only describes: the relations are read by the call that gets its text.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "api/arguments.h"
#include "server/compat.h"
#include "server/relations/names.h"
#include "terrain/values/description.h"

SQL_FUNCTION(viewshed_terrain);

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
