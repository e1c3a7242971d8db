/*
 * description.c
 *		Writing, reading and checking a terrain's text.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "common/shortest_dec.h"
#include "utils/builtins.h"
#include "utils/float.h"
#include "utils/json.h"
#include "utils/jsonb.h"

#include "server/compat.h"
#include "terrain/values/description.h"

/* No elevation, offset or factor may be larger than this. */
#define GREATEST 1e12

#define JSON_SPACE " \t\r\n"

typedef enum DescriptionKeyType
{
	KEY_TEXT,
	KEY_NUMBER,
	KEY_INTEGER,
	KEY_BOOLEAN
} DescriptionKeyType;

typedef struct DescriptionKey
{
	const char *name;
	size_t field; /* its offset in TerrainDescription */
	DescriptionKeyType type;
	double least; /* the range of a number */
	double most;
} DescriptionKey;

#define FIELD(name) #name, offsetof(TerrainDescription, name)

/* The keys are written in this order.  The ground has to be the first. */
static const DescriptionKey keys[] = {
	{FIELD(ground), KEY_TEXT, 0, 0},
	{FIELD(surface), KEY_TEXT, 0, 0},
	{FIELD(screens), KEY_TEXT, 0, 0},
	{FIELD(sea_level), KEY_NUMBER, -GREATEST, GREATEST},
	{FIELD(void_elevation), KEY_NUMBER, -GREATEST, GREATEST},
	{FIELD(nodata), KEY_NUMBER, -DBL_MAX, DBL_MAX},
	{FIELD(z_factor), KEY_NUMBER, 1 / GREATEST, GREATEST},
	{FIELD(z_offset), KEY_NUMBER, -GREATEST, GREATEST},
	{FIELD(resample), KEY_BOOLEAN, 0, 0},
	{FIELD(band), KEY_INTEGER, 1, PG_UINT16_MAX},
	{FIELD(rast_column), KEY_TEXT, 0, 0},
};

TerrainDescription
description_of_ground(const char *ground)
{
	return (TerrainDescription){.ground = ground,
								.sea_level = NAN,
								.void_elevation = NAN,
								.nodata = NAN,
								.z_factor = NAN,
								.z_offset = NAN};
}

static NEVER_RETURNS void
refuse_text(const char *problem, const char *key)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("dem is not a valid description of a terrain"),
			errdetail("The key \"%s\" %s.", key, problem),
			errhint("Make it with ST_Terrain, of this version of the extension."));
}

static const DescriptionKey *
find_key(const char *name)
{
	for (size_t i = 0; i < lengthof(keys); i++)
		if (strcmp(keys[i].name, name) == 0)
			return &keys[i];
	refuse_text("is unknown", name);
}

static void *
field_of(const TerrainDescription *description, const DescriptionKey *key)
{
	return (char *) description + key->field;
}

void
description_set_number(TerrainDescription *description, const char *name, double value)
{
	const DescriptionKey *key = find_key(name);

	if (key->type != KEY_NUMBER && (key->type != KEY_INTEGER || value != rint(value)))
		refuse_text("has a value of the wrong type", name);
	if (!(value >= key->least && value <= key->most))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s is out of range: %s", name, float8out_internal(value)),
				errhint("%s must be a number from %.10g to %.10g.", name, key->least, key->most));
	if (key->type == KEY_INTEGER)
		*(int32 *) field_of(description, key) = (int32) value;
	else
		*(double *) field_of(description, key) = value;
}

void
description_set_text(TerrainDescription *description, const char *name, const char *value)
{
	const DescriptionKey *key = find_key(name);

	if (key->type != KEY_TEXT)
		refuse_text("has a value of the wrong type", name);
	*(const char **) field_of(description, key) = value;
}

static void
set_from_json(TerrainDescription *description, const char *name, const JsonbValue *value)
{
	const DescriptionKey *key = find_key(name);

	if (value->type == jbvString)
		description_set_text(description, name,
							 pnstrdup(value->val.string.val, value->val.string.len));
	else if (value->type == jbvNumeric)
		description_set_number(description, name,
							   DatumGetFloat8(DirectFunctionCall1(
								   numeric_float8, NumericGetDatum(value->val.numeric))));
	else if (value->type == jbvBool && key->type == KEY_BOOLEAN)
		*(bool *) field_of(description, key) = value->val.boolean;
	else if (value->type != jbvNull)
		refuse_text("has a value of the wrong type", name);
}

static void
name_the_argument(void *argument UNUSED)
{
	errcontext("reading dem as the result of ST_Terrain");
}

TerrainDescription
description_read(const char *dem)
{
	TerrainDescription description = description_of_ground(NULL);
	ErrorContextCallback context = {error_context_stack, name_the_argument, NULL};
	JsonbIterator *iterator;
	JsonbValue key;
	JsonbValue value;

	/* Anything that does not start as a JSON object with a key does is taken for a name. */
	if (dem[0] != '{' || dem[1 + strspn(dem + 1, JSON_SPACE)] != '"')
		return description_of_ground(dem);
	error_context_stack = &context;
	iterator = JsonbIteratorInit(
		&DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(dem)))->root);
	error_context_stack = context.previous;

	(void) JsonbIteratorNext(&iterator, &key, true);
	while (JsonbIteratorNext(&iterator, &key, true) == WJB_KEY)
	{
		(void) JsonbIteratorNext(&iterator, &value, true);
		set_from_json(&description, pnstrdup(key.val.string.val, key.val.string.len), &value);
	}
	if (description.ground == NULL)
		refuse_text("is missing", "ground");
	return description;
}

/* Appends the value of a field, with text quoted by "quote".  Returns false if it is not set. */
static bool
write_value(StringInfo text, DescriptionKeyType type, const void *field,
			void (*quote)(StringInfo text, const char *value))
{
	if (type == KEY_TEXT && *(const char *const *) field)
		quote(text, *(const char *const *) field);
	else if (type == KEY_NUMBER && !isnan(*(const double *) field))
		appendStringInfoString(text, double_to_shortest_decimal(*(const double *) field));
	else if (type == KEY_INTEGER && *(const int32 *) field)
		appendStringInfo(text, "%d", *(const int32 *) field);
	else if (type == KEY_BOOLEAN && *(const bool *) field)
		appendStringInfoString(text, "true");
	else
		return false;
	return true;
}

char *
description_write(const TerrainDescription *description)
{
	StringInfoData text;
	StringInfoData value;

	initStringInfo(&text);
	initStringInfo(&value);
	for (size_t i = 0; i < lengthof(keys); i++)
	{
		resetStringInfo(&value);
		if (write_value(&value, keys[i].type, field_of(description, &keys[i]), escape_json))
			appendStringInfo(&text, "%s\"%s\": %s", text.len ? ", " : "{", keys[i].name,
							 value.data);
	}
	appendStringInfoChar(&text, '}');
	return text.data;
}

static void
escape_sql(StringInfo text, const char *value)
{
	appendStringInfoString(text, quote_literal_cstr(value));
}

char *
description_as_call(const TerrainDescription *description)
{
	TerrainDescription plain = *description;
	StringInfoData text;
	StringInfoData value;

	initStringInfo(&text);
	initStringInfo(&value);

	/* Band 1 is every call's default, so it would only clutter the hint. */
	if (plain.band == 1)
		plain.band = 0;
	appendStringInfo(&text, "ST_Terrain(%s", quote_literal_cstr(plain.ground));
	for (size_t i = 1; i < lengthof(keys); i++)
	{
		resetStringInfo(&value);
		if (write_value(&value, keys[i].type, field_of(&plain, &keys[i]), escape_sql))
			appendStringInfo(&text, ", %s => %s", keys[i].name, value.data);
	}
	appendStringInfoChar(&text, ')');
	return text.data;
}
