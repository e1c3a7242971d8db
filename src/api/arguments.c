/*
 * arguments.c
 *		Reading and checking options.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/float.h"
#include "utils/syscache.h"

#include "api/arguments.h"

/* Beyond this a ray would bend into a circle far smaller than any planet. */
#define GREATEST_REFRACTION 100
#define LEAST_STEP 1e-6

typedef struct Arguments
{
	FunctionCallInfo call;
	char **names;
	Oid *types;
} Arguments;

static const char *const may_be_null[] = {"max_distance", "z_factor", "model", "rast_column"};

/* In the order of their enums. */
static const char *const observer_z_names[] = {"ignore", "height", "elevation"};
static const char *const model_names[] = {"gridlines", "layers", "cells"};

static const char *const output_names[] = {"visible", "height", "elevation", "pitch"};
static const Measure output_measures[] = {MEASURE_SEEN, MEASURE_HEIGHT, MEASURE_ELEVATION,
										  MEASURE_PITCH};

static Arguments
describe(FunctionCallInfo call)
{
	HeapTuple function = SearchSysCache1(PROCOID, ObjectIdGetDatum(call->flinfo->fn_oid));
	Arguments arguments = {.call = call};
	char *modes;

	if (!HeapTupleIsValid(function))
		elog(ERROR, "cache lookup failed for function %u", call->flinfo->fn_oid);
	get_func_arg_info(function, &arguments.types, &arguments.names, &modes);
	ReleaseSysCache(function);
	return arguments;
}

static int
find_name(const char *name, const char *const *names, int count)
{
	for (int i = 0; i < count; i++)
		if (pg_strcasecmp(name, names[i]) == 0)
			return i;
	return -1;
}

/* NULL if the function lacks the argument, or it is NULL. */
static const Datum *
find(const Arguments *arguments, const char *name)
{
	for (int i = 0; i < arguments->call->nargs; i++)
		if (strcmp(name, arguments->names[i]) == 0 && !arguments->call->args[i].isnull)
			return &arguments->call->args[i].value;
	return NULL;
}

static bool
lacks_required(const Arguments *arguments)
{
	for (int i = 0; i < arguments->call->nargs; i++)
		if (arguments->call->args[i].isnull &&
			find_name(arguments->names[i], may_be_null, lengthof(may_be_null)) < 0)
			return true;
	return false;
}

static double
checked_number(const char *name, double value, double least, double most)
{
	if (!(value >= least && value <= most))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s is out of range: %s", name, float8out_internal(value)),
				errhint("%s must be a number from %.10g to %.10g.", name, least, most));
	return value;
}

static double
number(const Arguments *arguments, const char *name, double absent, double least, double most)
{
	const Datum *value = find(arguments, name);

	return value ? checked_number(name, DatumGetFloat8(*value), least, most) : absent;
}

static const char *
string(const Arguments *arguments, const char *name)
{
	const Datum *value = find(arguments, name);

	return value ? TextDatumGetCString(*value) : NULL;
}

static char *
list_choices(const char *const *choices, int count)
{
	StringInfoData list;

	initStringInfo(&list);
	for (int i = 0; i < count; i++)
		appendStringInfo(&list, "%s'%s'", i ? ", " : "", choices[i]);
	return list.data;
}

/* The place of a keyword among the choices; the first if it is absent. */
static int
keyword(const Arguments *arguments, const char *name, const char *const *choices, int count,
		const char *owner)
{
	const char *value = string(arguments, name);
	int choice = value ? find_name(value, choices, count) : 0;

	if (choice < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s \"%s\" is not valid%s; valid values are %s", name, value, owner,
					   list_choices(choices, count)),
				errhint("Set %s to one of %s, in any letter case.", name,
						list_choices(choices, count)));
	return choice;
}

static void
require_order(const char *lower_name, double lower, const char *upper_name, double upper)
{
	if (lower > upper)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s (%g) is greater than %s (%g)", lower_name, lower, upper_name, upper),
				errhint("No cell could be within both limits; are they swapped?"));
}

static ViewLimits
read_limits(const Arguments *arguments)
{
	ViewLimits limits = NO_VIEW_LIMITS;

	limits.max_distance = number(arguments, "max_distance", INFINITY, 0, GREATEST_LENGTH);
	limits.min_distance = number(arguments, "min_distance", 0, 0, GREATEST_LENGTH);
	limits.start_azimuth = number(arguments, "start_azimuth", 0, 0, 360);
	limits.end_azimuth = number(arguments, "end_azimuth", 360, 0, 360);
	limits.min_pitch = number(arguments, "min_pitch", -90, -90, 90);
	limits.max_pitch = number(arguments, "max_pitch", 90, -90, 90);
	require_order("min_distance", limits.min_distance, "max_distance", limits.max_distance);
	require_order("min_pitch", limits.min_pitch, "max_pitch", limits.max_pitch);
	if (limits.start_azimuth == limits.end_azimuth ||
		limits.start_azimuth - limits.end_azimuth == 360)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("start_azimuth (%g) and end_azimuth (%g) leave no sector",
					   limits.start_azimuth, limits.end_azimuth),
				errhint("The full circle is 0 to 360."));
	return limits;
}

static void
read_algorithm_and_model(const Arguments *arguments, Request *request)
{
	const Algorithm *algorithm;
	const char *names[8];
	int count = 0;

	if (find(arguments, "algorithm") == NULL)
	{
		request->algorithm = NO_ALGORITHM;
		request->model = keyword(arguments, "model", model_names, lengthof(model_names), "");
		return;
	}
	for (; algorithms[count] && count < (int) lengthof(names); count++)
		names[count] = algorithms[count]->name;
	request->algorithm = keyword(arguments, "algorithm", names, count, "");

	algorithm = algorithms[request->algorithm];
	for (count = 0; count < algorithm->model_count; count++)
		names[count] = model_names[algorithm->models[count]];
	request->model = algorithm->models[keyword(arguments, "model", names, count,
											   psprintf(" for algorithm '%s'", algorithm->name))];
}

static void
read_options(const Arguments *arguments, Request *request)
{
	const Datum *tile_size = find(arguments, "tile_size");
	double refraction =
		number(arguments, "refraction", 0, -GREATEST_REFRACTION, GREATEST_REFRACTION);

	request->observer_height = number(arguments, "observer_height", 0, 0, GREATEST_LENGTH);
	request->target_height = number(arguments, "target_height", 0, 0, GREATEST_LENGTH);
	request->limits = read_limits(arguments);
	request->observer_z =
		keyword(arguments, "observer_z", observer_z_names, lengthof(observer_z_names), "");
	request->curvature = DatumGetBool(*find(arguments, "curvature")) ? 1 - refraction : 0;
	request->z_factor = number(arguments, "z_factor", 0, 1 / GREATEST_LENGTH, GREATEST_LENGTH);
	read_algorithm_and_model(arguments, request);
	request->band = DatumGetInt32(*find(arguments, "band"));
	arguments_check_band(request->band);
	request->raster_column = string(arguments, "rast_column");
	request->measure =
		output_measures[keyword(arguments, "output", output_names, lengthof(output_names), "")];
	request->step = number(arguments, "step", 0, LEAST_STEP, 360);
	if (tile_size)
		request->tile_size =
			(int32) checked_number("tile_size", DatumGetInt32(*tile_size), 1, RASTER_MOST_SIDE);
}

bool
arguments_read(FunctionCallInfo call, Request *request)
{
	Arguments arguments = describe(call);
	const Datum *target = find(&arguments, "target");

	if (lacks_required(&arguments))
		return false;
	*request = (Request){.postgis = postgis_find()};
	if (arguments.types[0] == TEXTOID)
		request->relation = string(&arguments, "dem");
	else
		request->raster = *find(&arguments, "dem");
	read_options(&arguments, request);

	request->observers =
		places_from_geometry(request->postgis, *find(&arguments, "observer"), "observer");
	if (target)
		request->targets = places_from_geometry(request->postgis, *target, "target");
	if (request->measure == MEASURE_PITCH)
		arguments_require_one_observer(request, "output 'pitch'");
	return request->observers.count > 0 && (target == NULL || request->targets.count > 0);
}

void
arguments_check_band(int32 band)
{
	checked_number("band", band, 1, PG_UINT16_MAX);
}

void
arguments_require_one_observer(const Request *request, const char *what)
{
	if (request->observers.count > 1)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s takes one observer, not %d", what, request->observers.count),
				errhint("Call it for each point, as ST_Dump gives them."));
}
