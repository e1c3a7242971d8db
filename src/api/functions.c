/*
 * functions.c
 *		The SQL entry points that look from observers.
 */
#include "postgres.h"

#include "api/scene_arguments.h"
#include "api/calls.h"
#include "results/output.h"
#include "scene/setup.h"

/* Defines an entry point from what it adds to its request, and what it makes of the scene. */
#define STUDY_FUNCTION(name, call, ask, make)                                                      \
	static Scene *open_##name(FunctionCallInfo fcinfo)                                             \
	{                                                                                              \
		Request request;                                                                           \
                                                                                                   \
		if (!arguments_read(fcinfo, &request))                                                     \
			return NULL;                                                                           \
		ask(&request);                                                                             \
		return staging_open(&request);                                                             \
	}                                                                                              \
	SQL_FUNCTION(name);                                                                            \
	Datum name(PG_FUNCTION_ARGS)                                                                   \
	{                                                                                              \
		return call(fcinfo, open_##name, make);                                                    \
	}

static void
ask_for_cells(Request *request, bool as_one_raster)
{
	if (request->output == OUTPUT_PITCH)
		arguments_require_one_point(&request->observers, "output 'pitch'");
	output_plan_raster(request, as_one_raster);
}

static void
ask_for_raster(Request *request)
{
	ask_for_cells(request, true);
}

static void
ask_for_tiles(Request *request)
{
	ask_for_cells(request, false);
}

static void
ask_for_points(Request *request)
{
	arguments_require_points(&request->observers, "ST_ViewshedPoints");
	request->measure = MEASURE_GROUND;
}

static void
ask_for_pairs(Request *request)
{
	request->study = STUDY_PAIRS;
}

/* It stops at the first that is visible, which workers would not hear of. */
static void
ask_for_any_pair(Request *request)
{
	request->study = STUDY_PAIRS;
	request->workers = 0;
}

static void
ask_for_lines(Request *request)
{
	arguments_require_points(&request->observers, "ST_LineOfSight");
	arguments_require_points(&request->targets, "ST_LineOfSight");
	request->study = STUDY_LINES;
	request->workers = 0;
}

static void
ask_for_profile(Request *request)
{
	arguments_require_one_point(&request->observers, "ST_SightProfile");
	arguments_require_one_point(&request->targets, "ST_SightProfile");
	ask_for_lines(request);
}

static void
ask_for_choice(Request *request)
{
	/* Choosing lazily relies on gains that can only fall. */
	if (request->targets.least_weight < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a target's weight is negative: %g", request->targets.least_weight),
				errhint("Give such targets the weight 0, or leave them out."));
	if (request->targets.count > 0)
		request->study = STUDY_PAIRS;
}

static void
ask_for_skyline(Request *request)
{
	arguments_require_one_point(&request->observers, "ST_Horizon");
	request->study = STUDY_SKYLINE;
	request->workers = 0;
}

STUDY_FUNCTION(viewshed_raster, call_for_value, ask_for_raster, output_raster)
STUDY_FUNCTION(viewshed_tiles, call_for_rows, ask_for_tiles, output_tiles)
STUDY_FUNCTION(viewshed_polygon, call_for_value, ask_for_tiles, output_polygon)
STUDY_FUNCTION(viewshed_points, call_for_rows, ask_for_points, output_points)
STUDY_FUNCTION(viewshed_is_visible, call_for_value, ask_for_any_pair, output_any_visible)
STUDY_FUNCTION(viewshed_line_of_sight, call_for_rows, ask_for_lines, output_sight_lines)
STUDY_FUNCTION(viewshed_intervisibility, call_for_rows, ask_for_pairs, output_intervisibility)
STUDY_FUNCTION(viewshed_profile, call_for_rows, ask_for_profile, output_profile)
STUDY_FUNCTION(viewshed_best_observers, call_for_rows, ask_for_choice, output_best_observers)
STUDY_FUNCTION(viewshed_skyline, call_for_rows, ask_for_skyline, output_skyline)
