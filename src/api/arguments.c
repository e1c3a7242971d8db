/*
 * arguments.c
 *		Reading and checking options.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"

#include "api/arguments.h"
#include "api/options.h"
#include "run/workers.h"

/* Beyond this a ray would bend into a circle far smaller than any planet. */
#define GREATEST_REFRACTION 100
#define LEAST_STEP 1e-6

/* In the order of their enums. */
static const char *const observer_z_names[] = {"ignore", "height", "elevation"};
static const char *const model_names[] = {"gridlines", "layers", "cells"};

static const char *const output_names[] = {"visible", "height", "elevation", "pitch"};
static const Measure output_measures[] = {MEASURE_SEEN, MEASURE_HEIGHT, MEASURE_ELEVATION,
										  MEASURE_PITCH};

static void
require_order(const char *lower_name, double lower, const char *upper_name, double upper)
{
	if (lower > upper)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s (%g) is greater than %s (%g)", lower_name, lower, upper_name, upper),
				errhint("No cell could be within both limits; are they swapped?"));
}

static ViewLimits
read_limits(const Options *options)
{
	ViewLimits limits = NO_VIEW_LIMITS;

	limits.max_distance = option_number(options, "max_distance", INFINITY, 0, GREATEST_LENGTH);
	limits.min_distance = option_number(options, "min_distance", 0, 0, GREATEST_LENGTH);
	limits.start_azimuth = option_number(options, "start_azimuth", 0, 0, 360);
	limits.end_azimuth = option_number(options, "end_azimuth", 360, 0, 360);
	limits.min_pitch = option_number(options, "min_pitch", -90, -90, 90);
	limits.max_pitch = option_number(options, "max_pitch", 90, -90, 90);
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

static bool
has_model(const Algorithm *algorithm, TerrainModel model)
{
	for (int i = 0; i < algorithm->model_count; i++)
		if (algorithm->models[i] == model)
			return true;
	return false;
}

static NEVER_RETURNS void
refuse_model(const Algorithm *algorithm, TerrainModel model)
{
	const Algorithm *const *suited = algorithms;
	StringInfoData models;

	while (!has_model(*suited, model))
		suited++;
	initStringInfo(&models);
	for (int i = 0; i < algorithm->model_count; i++)
		appendStringInfo(&models, "%s'%s'", i ? ", " : "", model_names[algorithm->models[i]]);
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("model \"%s\" is not valid for algorithm '%s'; valid values are %s",
				   model_names[model], algorithm->name, models.data),
			errhint("For this model, add algorithm => '%s'.", (*suited)->name));
}

static void
read_algorithm_and_model(const Options *options, Request *request)
{
	const Algorithm *algorithm;
	const char *names[8];
	int count = 0;

	if (option_value(options, "algorithm") == NULL)
	{
		request->algorithm = NO_ALGORITHM;
		request->model = option_keyword(options, "model", model_names, lengthof(model_names));
		return;
	}
	for (; algorithms[count] && count < (int) lengthof(names); count++)
		names[count] = algorithms[count]->name;
	request->algorithm = option_keyword(options, "algorithm", names, count);

	algorithm = algorithms[request->algorithm];
	request->model = algorithm->models[0];
	if (option_value(options, "model"))
		request->model = option_keyword(options, "model", model_names, lengthof(model_names));
	if (!has_model(algorithm, request->model))
		refuse_model(algorithm, request->model);
}

static void
read_options(const Options *options, Request *request)
{
	const Datum *band = option_value(options, "band");
	const Datum *tile_size = option_value(options, "tile_size");
	double refraction =
		option_number(options, "refraction", 0, -GREATEST_REFRACTION, GREATEST_REFRACTION);

	request->observer_height = option_number(options, "observer_height", 0, 0, GREATEST_LENGTH);
	request->target_height = option_number(options, "target_height", 0, 0, GREATEST_LENGTH);
	request->limits = read_limits(options);
	request->observer_z =
		option_keyword(options, "observer_z", observer_z_names, lengthof(observer_z_names));
	request->curvature = DatumGetBool(*option_value(options, "curvature")) ? 1 - refraction : 0;
	request->terrain.z_factor =
		option_number(options, "z_factor", 0, 1 / GREATEST_LENGTH, GREATEST_LENGTH);
	read_algorithm_and_model(options, request);
	request->terrain.band = band ? DatumGetInt32(*band) : 1;
	arguments_check_band(request->terrain.band);
	request->terrain.raster_column = option_text(options, "rast_column");
	request->measure =
		output_measures[option_keyword(options, "output", output_names, lengthof(output_names))];
	request->step = option_number(options, "step", 0, LEAST_STEP, 360);
	if (tile_size)
		request->tile_size = (int32) option_check_number("tile_size", DatumGetInt32(*tile_size), 1,
														 RASTER_MOST_SIDE);
}

bool
arguments_read(FunctionCallInfo call, Request *request)
{
	Options options = options_of(call);
	const Datum *target = option_value(&options, "target");

	if (options_lack_required(&options))
		return false;
	*request = (Request){.postgis = postgis_find(), .workers = workers_allowed()};
	if (options.types[0] == TEXTOID)
		request->terrain.text = option_text(&options, "dem");
	else
		request->terrain.raster = *option_value(&options, "dem");
	read_options(&options, request);
	if (option_value(&options, "observer") == NULL)
		return true;

	request->observers =
		places_from_geometry(request->postgis, *option_value(&options, "observer"), "observer");
	if (target)
		request->targets = places_from_geometry(request->postgis, *target, "target");
	if (request->measure == MEASURE_PITCH)
		arguments_require_one_observer(request, "output 'pitch'");
	return request->observers.count > 0 && (target == NULL || request->targets.count > 0);
}

void
arguments_check_band(int32 band)
{
	option_check_number("band", band, 1, PG_UINT16_MAX);
}

void
arguments_require_one_observer(const Request *request, const char *what)
{
	if (request->observers.count > 1)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s takes one observer, not %d", what, request->observers.count),
				errhint("Call it for each point, as ST_Dump gives them."));
}
