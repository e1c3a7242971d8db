/*
 * scene_arguments.c
 *		Reading and checking options, observers and targets.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"

#include "api/scene_arguments.h"
#include "api/argument_notices.h"
#include "jobs/workers.h"

/* Beyond this a ray would bend into a circle far smaller than any planet. */
#define GREATEST_REFRACTION 100

/* A share of 60 would be a percentage. */
#define GREATEST_FRESNEL_SHARE 10

#define LEAST_STEP 1e-6
#define SPEED_OF_LIGHT 299792458.0

/* In the order of their enums. */
static const char *const observer_z_names[] = {"ignore", "height", "elevation"};
static const char *const model_names[] = {"gridlines", "layers", "cells", "geodesic"};

static const char *const output_names[] = {"visible", "height", "elevation", "pitch"};
static const char *const cumulative_output_names[] = {"visible", "height", "elevation", "weight",
													  "nearest"};

static const Measure output_measures[] = {
	[OUTPUT_VISIBLE] = MEASURE_SEEN,		[OUTPUT_HEIGHT] = MEASURE_HEIGHT,
	[OUTPUT_ELEVATION] = MEASURE_ELEVATION, [OUTPUT_PITCH] = MEASURE_PITCH,
	[OUTPUT_WEIGHT] = MEASURE_SEEN,			[OUTPUT_NEAREST] = MEASURE_SEEN};

static bool
has_model(const Algorithm *algorithm, TerrainModel model)
{
	for (int i = 0; i < algorithm->model_count; i++)
		if (algorithm->models[i] == model)
			return true;
	return false;
}

static int
algorithm_for(TerrainModel model)
{
	int number = 0;

	while (!has_model(algorithms[number], model))
		number++;
	return number;
}

static NEVER_RETURNS void
refuse_model(const Algorithm *algorithm, TerrainModel model)
{
	StringInfoData models;

	initStringInfo(&models);
	for (int i = 0; i < algorithm->model_count; i++)
		appendStringInfo(&models, "%s'%s'", i ? ", " : "", model_names[algorithm->models[i]]);
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		errmsg("model \"%s\" is not valid for algorithm '%s'; valid values are %s",
			   model_names[model], algorithm->name, models.data),
		errhint("For this model, add algorithm => '%s'.", algorithms[algorithm_for(model)]->name));
}

static void
read_algorithm_and_model(const Options *options, Request *request)
{
	const Algorithm *algorithm;
	const char *names[8];
	int count = 0;

	if (option_value(options, "algorithm") == NULL)
	{
		request->model = option_keyword(options, "model", model_names, lengthof(model_names));
		request->algorithm = algorithm_for(request->model);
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

static bool
get_limit(const void *options, const char *name, double *limit)
{
	const Datum *value = option_value(options, name);

	if (value)
		*limit = DatumGetFloat8(*value);
	return value != NULL;
}

static Output
read_output(const Options *options)
{
	int choice;

	if (option_exists(options, "observer"))
		return option_keyword(options, "output", output_names, lengthof(output_names));
	choice = option_keyword(options, "output", cumulative_output_names,
							lengthof(cumulative_output_names));
	return choice < OUTPUT_PITCH ? choice : choice + 1;
}

static int32
read_integer(const Options *options, const char *name, int32 absent, int32 least, int32 most)
{
	const Datum *value = option_value(options, name);

	return value ? (int32) limits_check_number(name, DatumGetInt32(*value), least, most) : absent;
}

static void
read_terrain(const Options *options, TerrainRequest *terrain)
{
	if (options->types[0] == TEXTOID)
		terrain->text = option_text(options, "dem");
	else
		terrain->raster = *option_value(options, "dem");
	terrain->z_factor = option_number(options, "z_factor", 0, 1 / GREATEST_LENGTH, GREATEST_LENGTH);
	terrain->band = read_integer(options, "band", 1, 1, PG_UINT16_MAX);
	terrain->raster_column = option_text(options, "rast_column");
}

static void
read_options(const Options *options, Request *request)
{
	double refraction =
		option_number(options, "refraction", 0, -GREATEST_REFRACTION, GREATEST_REFRACTION);

	read_terrain(options, &request->terrain);
	request->observer_height = option_number(options, "observer_height", 0, 0, GREATEST_LENGTH);
	request->target_height = option_number(options, "target_height", 0, 0, GREATEST_LENGTH);
	request->limits = limits_read(get_limit, options, INFINITY);
	request->curvature = DatumGetBool(*option_value(options, "curvature")) ? 1 - refraction : 0;
	request->wavelength = SPEED_OF_LIGHT / option_number(options, "frequency", INFINITY, 1, 1e18);
	request->fresnel_share = option_number(options, "fresnel_share", 0, 0, GREATEST_FRESNEL_SHARE);
	read_algorithm_and_model(options, request);
	request->output = read_output(options);
	request->measure = output_measures[request->output];
	request->tile_size = read_integer(options, "tile_size", 0, 1, RASTER_MOST_SIDE);
	if (option_exists(options, "observer"))
		request->step = option_number(options, "step", 0, LEAST_STEP, 360);
	request->count = read_integer(options, "count", 0, 0, PG_INT32_MAX);
}

/* Each function has its sites under one of these names.  False if they are given, and none is
 * there. */
static bool
read_sites(const Options *options, Sites *sites, const char *geometry_name, const char *array_name)
{
	const Datum *geometry = option_value(options, geometry_name);
	const Datum *array = option_value(options, array_name);

	if (geometry)
		sites_from_geometry(sites, *geometry);
	if (array)
		sites_from_array(sites, *array);
	return sites->count > 0 || (geometry == NULL && array == NULL);
}

static bool
read_observers_and_targets(const Options *options, Request *request)
{
	bool chooses = option_exists(options, "candidates");
	Site plain = {.elevation = NAN, .weight = 1, .limits = request->limits};
	Sites *observers = &request->observers;
	Sites *targets = &request->targets;

	*observers = (Sites){.postgis = request->postgis,
						 .role = SITE_OBSERVER,
						 .noun = chooses ? "candidate" : "observer",
						 .defaults = plain};
	observers->z =
		option_keyword(options, "observer_z", observer_z_names, lengthof(observer_z_names));
	observers->defaults.height = observers->z == OBSERVER_Z_IGNORE ? request->observer_height : 0;
	*targets = (Sites){
		.postgis = request->postgis, .role = SITE_TARGET, .noun = "target", .defaults = plain};
	targets->defaults.height = request->target_height;
	return read_sites(options, observers, "observer", chooses ? "candidates" : "observers") &&
		   read_sites(options, targets, "target", "targets");
}

bool
arguments_read(FunctionCallInfo call, Request *request)
{
	Options options = options_of(call);

	/* Only ST_BestObservers can do without targets. */
	if (options_lack_required(&options) ||
		(option_exists(&options, "observers") && option_exists(&options, "targets") &&
		 !option_value(&options, "targets")))
		return false;
	*request = (Request){.postgis = postgis_find(), .workers = workers_allowed()};
	read_options(&options, request);
	if (!read_observers_and_targets(&options, request))
		return false;
	doubts_raise(&options, request);
	return true;
}

void
arguments_check_band(int32 band)
{
	limits_check_number("band", band, 1, PG_UINT16_MAX);
}

void
arguments_require_points(const Sites *sites, const char *what)
{
	if (sites->shapes > 0)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("for %s, the %s must be a POINT or MULTIPOINT", what, sites->noun),
			errhint(
				"ST_Viewshed, ST_ViewshedPolygon, ST_IsVisible and ST_Intervisibility take lines and polygons. ST_PointOnSurface gives one point of either."));
}

void
arguments_require_one_point(const Sites *sites, const char *what)
{
	arguments_require_points(sites, what);
	if (sites->count > 1)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s takes one %s, not %d", what, sites->noun, sites->count),
				errhint("Call it for each point, as ST_Dump gives them."));
}
