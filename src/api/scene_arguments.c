/*
 * scene_arguments.c
 *		Reading and checking the terrain, the view, observers and targets.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/lsyscache.h"

#include "api/scene_arguments.h"
#include "jobs/workers.h"
#include "server/messages.h"

#define DEFAULT_REFRACTION (1.0 / 7)

/* Beyond this a ray would bend into a circle far smaller than any planet. */
#define GREATEST_REFRACTION 100

/* Air does this only in a duct, while k-factors and gdal_viewshed's coefficient are all larger. */
#define DOUBTFUL_REFRACTION 0.6

/* In metres a second. */
#define SPEED_OF_LIGHT 299792458.0

/* Waves of so many metres, or 300 kHz, follow the ground, so megahertz were probably meant. */
#define DOUBTFUL_WAVELENGTH 1000

/* These are in the order of their enums. */
static const char *const observer_z_names[] = {"ignore", "height", "elevation"};
static const char *const model_names[] = {"gridlines", "layers", "cells", "geodesic"};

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
read_algorithm_and_model(Arguments *arguments, SceneRequest *request)
{
	const Algorithm *algorithm;
	const char *names[8];
	int count = 0;

	if (argument_value(arguments, "algorithm") == NULL)
	{
		request->model = argument_keyword(arguments, "model", model_names, lengthof(model_names));
		request->algorithm = algorithm_for(request->model);
		return;
	}
	for (; algorithms[count] && count < (int) lengthof(names); count++)
		names[count] = algorithms[count]->name;
	request->algorithm = argument_keyword(arguments, "algorithm", names, count);

	algorithm = algorithms[request->algorithm];
	request->model = algorithm->models[0];
	if (argument_value(arguments, "model"))
		request->model = argument_keyword(arguments, "model", model_names, lengthof(model_names));
	if (!has_model(algorithm, request->model))
		refuse_model(algorithm, request->model);
}

static bool
get_limit(const void *arguments, const char *name, double *limit)
{
	const Datum *value = argument_value((Arguments *) arguments, name);

	if (value)
		*limit = DatumGetFloat8(*value);
	return value != NULL;
}

static void
read_terrain(Arguments *arguments, TerrainRequest *terrain)
{
	if (argument_type(arguments, "dem") == TEXTOID)
		terrain->text = argument_text(arguments, "dem");
	else
		terrain->raster = *argument_value(arguments, "dem");
	terrain->z_factor =
		argument_number(arguments, "z_factor", 0, 1 / GREATEST_LENGTH, GREATEST_LENGTH);
	terrain->band = argument_integer(arguments, "band", 1, 1, PG_UINT16_MAX);
	terrain->raster_column = argument_text(arguments, "rast_column");
}

static void
report_doubtful_refraction(double refraction)
{
	if (refraction > 1)
		report_once(
			NULL, NOTICE,
			errmsg(
				"refraction %g bends sight lines more than the planet curves; it looks like a radio k-factor",
				refraction),
			errhint("Refraction is 1 - 1/k, so for that k-factor write refraction => %.2g.",
					1 - 1 / refraction));
	else if (refraction >= DOUBTFUL_REFRACTION && refraction < 1)
		report_once(
			NULL, NOTICE,
			errmsg("refraction %g takes away most of the curvature, which air rarely does",
				   refraction),
			errhint(
				"If it is gdal_viewshed's curvature coefficient, write refraction => %.3g. If it is a radio k-factor, write refraction => %.2g.",
				1 - refraction, 1 - 1 / refraction));
}

static double
read_curvature(Arguments *arguments)
{
	double refraction =
		argument_number(arguments, "refraction", 0, -GREATEST_REFRACTION, GREATEST_REFRACTION);

	if (argument_is_true(arguments, "curvature"))
	{
		report_doubtful_refraction(refraction);
		return 1 - refraction;
	}
	if (refraction != DEFAULT_REFRACTION && refraction != 0)
		report_once(NULL, NOTICE, errmsg("refraction is ignored, because curvature is false"),
					errhint("Leave one of the two out."));
	return 0;
}

SceneRequest
read_scene_request(Arguments *arguments)
{
	SceneRequest request = {.postgis = postgis_find(), .workers = workers_allowed()};

	request.curvature = read_curvature(arguments);
	read_terrain(arguments, &request.terrain);
	request.observer_height = argument_number(arguments, "observer_height", 0, 0, GREATEST_LENGTH);
	request.target_height = argument_number(arguments, "target_height", 0, 0, GREATEST_LENGTH);
	request.limits = limits_read(get_limit, arguments, INFINITY);
	read_algorithm_and_model(arguments, &request);
	return request;
}

static Sites
no_sites_yet(const SceneRequest *request, SiteRole role, const char *noun, double height)
{
	return (Sites){
		.postgis = request->postgis,
		.role = role,
		.noun = noun,
		.defaults = {.height = height, .elevation = NAN, .weight = 1, .limits = request->limits}};
}

static bool
read_sites(Arguments *arguments, const char *name, Sites *sites)
{
	Datum value = *argument_value(arguments, name);

	if (type_is_array(argument_type(arguments, name)))
		sites_from_array(sites, value);
	else
		sites_from_geometry(sites, value);
	return sites->count > 0;
}

bool
read_observers(Arguments *arguments, const char *name, SceneRequest *request)
{
	ObserverZ z =
		argument_keyword(arguments, "observer_z", observer_z_names, lengthof(observer_z_names));
	double height = request->observer_height;

	request->observers =
		no_sites_yet(request, SITE_OBSERVER, "observer", z == OBSERVER_Z_IGNORE ? height : 0);
	request->observers.z = z;
	if (!read_sites(arguments, name, &request->observers))
		return false;
	if (z != OBSERVER_Z_IGNORE && height != DEFAULT_EYE_HEIGHT && height != 0)
		report_once(
			NULL, NOTICE, errmsg("observer_height is ignored, because observer_z is set"),
			errhint("Add it to Z with ST_Translate(geom, 0, 0, %g), or leave one of the two out.",
					height));
	return true;
}

bool
read_place(Arguments *arguments, const char *name, SceneRequest *request)
{
	request->observers = no_sites_yet(request, SITE_OBSERVER, "point", 0);
	request->observers.defaults.elevation = 0;
	request->needs.has_no_eyes = true;
	return read_sites(arguments, name, &request->observers);
}

bool
read_candidates(Arguments *arguments, const char *name, SceneRequest *request)
{
	request->observers = no_sites_yet(request, SITE_OBSERVER, "candidate", 0);
	return read_sites(arguments, name, &request->observers);
}

bool
read_targets(Arguments *arguments, const char *name, SceneRequest *request)
{
	request->targets = no_sites_yet(request, SITE_TARGET, "target", request->target_height);
	if (!read_sites(arguments, name, &request->targets))
		return false;
	if (request->target_height != 0 && request->targets.array)
		report_once(
			NULL, NOTICE,
			errmsg("target_height is ignored, because each of the targets has its own height"),
			errhint("Write ST_Target(geom, height => %g) instead.", request->target_height));
	return true;
}

bool
read_area(Arguments *arguments, SceneRequest *request)
{
	const Datum *area = argument_value(arguments, "area");

	request->area = area ? area_read(request->postgis, *area) : NULL;
	return area == NULL || request->area != NULL;
}

int32
read_tile_size(Arguments *arguments)
{
	return argument_integer(arguments, "tile_size", 0, 1, RASTER_MOST_SIDE);
}

double
read_wavelength(Arguments *arguments)
{
	double wavelength = SPEED_OF_LIGHT / argument_number(arguments, "frequency", INFINITY, 1, 1e18);

	if (wavelength > DOUBTFUL_WAVELENGTH)
		report_once(
			NULL, NOTICE,
			errmsg("frequency is in hertz, and this one has waves %.3g km long", wavelength / 1000),
			errhint("For 5.8 GHz write frequency => 5.8e9, and for 868 MHz 868e6."));
	return wavelength;
}
