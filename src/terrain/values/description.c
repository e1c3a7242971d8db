/*
 * description.c
 *		Writing, reading and checking a terrain's text.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "common/shortest_dec.h"
#include "miscadmin.h"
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
	KEY_BOOLEAN,
	KEY_SCREENS,
	KEY_CANOPIES
} DescriptionKeyType;

typedef struct DescriptionKey
{
	const char *name;
	size_t field; /* its offset in the struct that holds it */
	DescriptionKeyType type;
	double least; /* the range of a number */
	double most;
} DescriptionKey;

#define FIELD(name) #name, offsetof(TerrainDescription, name)
#define SCREENS_FIELD(name) #name, offsetof(ScreensDescription, name)

/* The keys are written in this order.  The ground has to be the first.  A NULL name ends a list. */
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
	{FIELD(added_screens), KEY_SCREENS, 0, 0},
	{FIELD(canopies), KEY_CANOPIES, 0, 0},
	{FIELD(cell_size), KEY_NUMBER, 1 / GREATEST, GREATEST},
	{FIELD(on_top), KEY_BOOLEAN, 0, 0},
	{0},
};

static const DescriptionKey screens_keys[] = {
	{SCREENS_FIELD(screens), KEY_TEXT, 0, 0},
	{SCREENS_FIELD(height_column), KEY_TEXT, 0, 0},
	{SCREENS_FIELD(default_height), KEY_NUMBER, 0, GREATEST},
	{SCREENS_FIELD(elevation_column), KEY_TEXT, 0, 0},
	{0},
};

#define NO_SCREENS ((ScreensDescription){.default_height = NAN})

TerrainDescription
description_of_ground(const char *ground)
{
	return (TerrainDescription){.ground = ground,
								.sea_level = NAN,
								.void_elevation = NAN,
								.nodata = NAN,
								.z_factor = NAN,
								.z_offset = NAN,
								.cell_size = NAN};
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
find_key(const DescriptionKey *among, const char *name)
{
	for (const DescriptionKey *key = among; key->name; key++)
		if (strcmp(key->name, name) == 0)
			return key;
	refuse_text("is unknown", name);
}

static void *
field_of(const void *fields, const DescriptionKey *key)
{
	return (char *) fields + key->field;
}

static void
set_number(void *fields, const DescriptionKey *key, double value)
{
	if (key->type != KEY_NUMBER && (key->type != KEY_INTEGER || value != rint(value)))
		refuse_text("has a value of the wrong type", key->name);
	if (!(value >= key->least && value <= key->most))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s is out of range: %s", key->name, float8out_internal(value)),
			errhint("%s must be a number from %.10g to %.10g.", key->name, key->least, key->most));
	if (key->type == KEY_INTEGER)
		*(int32 *) field_of(fields, key) = (int32) value;
	else
		*(double *) field_of(fields, key) = value;
}

static void
set_text(void *fields, const DescriptionKey *key, const char *value)
{
	if (key->type != KEY_TEXT)
		refuse_text("has a value of the wrong type", key->name);
	*(const char **) field_of(fields, key) = value;
}

void
description_set_number(TerrainDescription *description, const char *name, double value)
{
	set_number(description, find_key(keys, name), value);
}

void
description_set_text(TerrainDescription *description, const char *name, const char *value)
{
	set_text(description, find_key(keys, name), value);
}

typedef void (*Quoter)(StringInfo text, const char *value);

/* Returns the value of a field that is no list, with text quoted, or NULL if it is not set. */
static char *
write_scalar(const void *fields, const DescriptionKey *key, Quoter quote)
{
	const void *field = field_of(fields, key);
	StringInfoData text;

	initStringInfo(&text);
	if (key->type == KEY_TEXT && *(const char *const *) field)
		quote(&text, *(const char *const *) field);
	else if (key->type == KEY_NUMBER && !isnan(*(const double *) field))
		appendStringInfoString(&text, double_to_shortest_decimal(*(const double *) field));
	else if (key->type == KEY_INTEGER && *(const int32 *) field)
		appendStringInfo(&text, "%d", *(const int32 *) field);
	else if (key->type == KEY_BOOLEAN && *(const bool *) field)
		appendStringInfoString(&text, "true");
	return text.len > 0 ? text.data : NULL;
}

/* Returns a JSON object of the fields that are no lists, without its closing brace. */
static StringInfoData
open_object(const void *fields, const DescriptionKey *of_fields)
{
	StringInfoData text;
	const char *value;

	initStringInfo(&text);
	for (const DescriptionKey *key = of_fields; key->name; key++)
		if ((value = write_scalar(fields, key, escape_json)) != NULL)
			appendStringInfo(&text, "%s\"%s\": %s", text.len ? ", " : "{", key->name, value);
	return text;
}

/* These two write one item of a list as JSON. */
typedef char *(*ItemWriter)(const void *item);

static char *
write_screens(const void *screens)
{
	return psprintf("%s}", open_object(screens, screens_keys).data);
}

static char *
write_canopy(const void *name)
{
	StringInfoData text;

	initStringInfo(&text);
	escape_json(&text, name);
	return text.data;
}

static List *
insert_in_order(List *items, void *item, ItemWriter write)
{
	const char *text = write(item);

	for (int i = 0; i < list_length(items); i++)
	{
		int order = strcmp(text, write(list_nth(items, i)));

		CHECK_FOR_INTERRUPTS();
		if (order <= 0)
			return order == 0 ? items : list_insert_nth(items, i, item);
	}
	return lappend(items, item);
}

void
description_add_screens(TerrainDescription *description, ScreensDescription screens)
{
	if (screens.screens == NULL)
		refuse_text("is missing", "screens");
	if (!screens.height_column && !screens.elevation_column && isnan(screens.default_height))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("nothing says how tall the screens in %s are", screens.screens),
				errhint("Give height_column, default_height or elevation_column."));
	description->added_screens =
		insert_in_order(description->added_screens,
						memcpy(palloc(sizeof(screens)), &screens, sizeof(screens)), write_screens);
}

void
description_add_canopy(TerrainDescription *description, const char *heights)
{
	description->canopies = insert_in_order(description->canopies, pstrdup(heights), write_canopy);
	if (list_length(description->canopies) > MOST_CANOPIES)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("a terrain can have at most %d canopies", MOST_CANOPIES),
				errhint("Join tables that lie on one grid in a view with UNION ALL."));
}

List *
description_all_screens(const TerrainDescription *description)
{
	ScreensDescription *own;

	if (description->screens == NULL)
		return description->added_screens;
	own = palloc(sizeof(ScreensDescription));
	*own = (ScreensDescription){description->screens, "height", NAN, NULL};
	return insert_in_order(list_copy(description->added_screens), own, write_screens);
}

List *
description_relations(const TerrainDescription *description)
{
	List *names = list_make1(unconstify(char *, description->ground));
	ListCell *cell;

	if (description->surface)
		names = lappend(names, unconstify(char *, description->surface));
	foreach (cell, description_all_screens(description))
		names = lappend(names, unconstify(char *, ((ScreensDescription *) lfirst(cell))->screens));
	return list_concat(names, description->canopies);
}

static char *
string_of(const JsonbValue *value)
{
	return pnstrdup(value->val.string.val, value->val.string.len);
}

/* Starts going through the members of a value, which has to be an object or else an array. */
static JsonbIterator *
open_container(const JsonbValue *value, bool is_object, const char *name)
{
	JsonbIterator *iterator;
	JsonbValue start;

	if (value->type != jbvBinary || JsonContainerIsObject(value->val.binary.data) != is_object)
		refuse_text("has a value of the wrong type", name);
	iterator = JsonbIteratorInit(value->val.binary.data);
	(void) JsonbIteratorNext(&iterator, &start, true);
	return iterator;
}

/* Gives an object's next member, or returns NULL after the last. */
static const DescriptionKey *
next_member(JsonbIterator **iterator, const DescriptionKey *among, JsonbValue *value)
{
	JsonbValue name;

	if (JsonbIteratorNext(iterator, &name, true) != WJB_KEY)
		return NULL;
	(void) JsonbIteratorNext(iterator, value, true);
	return find_key(among, string_of(&name));
}

static void
read_scalar(void *fields, const DescriptionKey *key, const JsonbValue *value)
{
	if (value->type == jbvString)
		set_text(fields, key, string_of(value));
	else if (value->type == jbvNumeric)
		set_number(fields, key,
				   DatumGetFloat8(
					   DirectFunctionCall1(numeric_float8, NumericGetDatum(value->val.numeric))));
	else if (value->type == jbvBool && key->type == KEY_BOOLEAN)
		*(bool *) field_of(fields, key) = value->val.boolean;
	else if (value->type != jbvNull)
		refuse_text("has a value of the wrong type", key->name);
}

static ScreensDescription
read_screens(const JsonbValue *object, const char *name)
{
	JsonbIterator *members = open_container(object, true, name);
	ScreensDescription screens = NO_SCREENS;
	const DescriptionKey *key;
	JsonbValue value;

	while ((key = next_member(&members, screens_keys, &value)) != NULL)
		read_scalar(&screens, key, &value);
	return screens;
}

static void
read_list(TerrainDescription *description, const DescriptionKey *key, const JsonbValue *array)
{
	JsonbIterator *items = open_container(array, false, key->name);
	JsonbValue item;

	while (JsonbIteratorNext(&items, &item, true) == WJB_ELEM)
		if (key->type == KEY_SCREENS)
			description_add_screens(description, read_screens(&item, key->name));
		else if (item.type == jbvString)
			description_add_canopy(description, string_of(&item));
		else
			refuse_text("has a value of the wrong type", key->name);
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
	const DescriptionKey *key;
	JsonbIterator *members;
	JsonbValue value;

	/* Anything that does not start as a JSON object with a key does is taken for a name. */
	if (dem[0] != '{' || dem[1 + strspn(dem + 1, JSON_SPACE)] != '"')
		return description_of_ground(dem);
	error_context_stack = &context;
	members = JsonbIteratorInit(
		&DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(dem)))->root);
	error_context_stack = context.previous;

	(void) JsonbIteratorNext(&members, &value, true);
	while ((key = next_member(&members, keys, &value)) != NULL)
		if ((key->type == KEY_SCREENS || key->type == KEY_CANOPIES) && value.type != jbvNull)
			read_list(&description, key, &value);
		else
			read_scalar(&description, key, &value);
	if (description.ground == NULL)
		refuse_text("is missing", "ground");
	return description;
}

static void
append_list(StringInfo text, const char *name, List *items, ItemWriter write)
{
	if (items == NIL)
		return;
	appendStringInfo(text, ", \"%s\": [", name);
	for (int i = 0; i < list_length(items); i++)
		appendStringInfo(text, "%s%s", i ? ", " : "", write(list_nth(items, i)));
	appendStringInfoChar(text, ']');
}

char *
description_write(const TerrainDescription *description)
{
	StringInfoData text = open_object(description, keys);

	append_list(&text, "added_screens", description->added_screens, write_screens);
	append_list(&text, "canopies", description->canopies, write_canopy);
	appendStringInfoChar(&text, '}');
	return text.data;
}

static void
escape_sql(StringInfo text, const char *value)
{
	appendStringInfoString(text, quote_literal_cstr(value));
}

/* Returns the fields as the arguments of a call: the first by position, and the others by name. */
static char *
write_arguments(const void *fields, const DescriptionKey *of_fields)
{
	char *text = write_scalar(fields, of_fields, escape_sql);
	const char *value;

	for (const DescriptionKey *key = of_fields + 1; key->name; key++)
		if ((value = write_scalar(fields, key, escape_sql)) != NULL)
			text = psprintf("%s, %s => %s", text, key->name, value);
	return text;
}

char *
description_as_call(const TerrainDescription *description)
{
	TerrainDescription plain = *description;
	ListCell *cell;
	char *call;

	/* Band 1 is every call's default, so it would only clutter the hint. */
	if (plain.band == 1)
		plain.band = 0;
	plain.cell_size = NAN;
	plain.on_top = false;
	call = psprintf("ST_Terrain(%s)", write_arguments(&plain, keys));
	foreach (cell, description->added_screens)
	{
		const ScreensDescription *screens = lfirst(cell);

		call = psprintf("ST_AddScreens(%s, %s%s)", call, write_arguments(screens, screens_keys),
						screens->height_column ? "" : ", height_column => NULL");
	}
	foreach (cell, description->canopies)
		call = psprintf("ST_AddCanopy(%s, %s)", call, quote_literal_cstr(lfirst(cell)));
	if (!isnan(description->cell_size))
		call = psprintf("ST_SetCellSize(%s, %s)", call,
						double_to_shortest_decimal(description->cell_size));
	return description->on_top ? psprintf("ST_StandOnTop(%s)", call) : call;
}
