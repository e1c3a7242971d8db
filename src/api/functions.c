/*
 * functions.c
 *		The SQL entry points that look from observers.
 */
#include "postgres.h"

#include "api/arguments.h"
#include "api/calls.h"
#include "output/output.h"
#include "scene/observers.h"

SQL_FUNCTION(viewshed_raster);
SQL_FUNCTION(viewshed_polygon);
SQL_FUNCTION(viewshed_is_visible);
SQL_FUNCTION(viewshed_tiles);
SQL_FUNCTION(viewshed_points);
SQL_FUNCTION(viewshed_line_of_sight);
SQL_FUNCTION(viewshed_skyline);

static Scene *
open_plain(FunctionCallInfo fcinfo)
{
	Request request;

	if (!arguments_read(fcinfo, &request))
		return NULL;
	return observers_open_scene(&request);
}

static Scene *
open_for_raster(FunctionCallInfo fcinfo)
{
	Request request;

	if (!arguments_read(fcinfo, &request))
		return NULL;
	request.one_raster = true;
	request.result_type = output_canvas_kind(&request).type;
	return observers_open_scene(&request);
}

static Scene *
open_for_points(FunctionCallInfo fcinfo)
{
	Request request;

	if (!arguments_read(fcinfo, &request))
		return NULL;
	request.measure = MEASURE_GROUND;
	return observers_open_scene(&request);
}

static Scene *
open_for_lines(FunctionCallInfo fcinfo)
{
	Request request;

	if (!arguments_read(fcinfo, &request))
		return NULL;
	request.workers = 0;
	return observers_open_scene(&request);
}

static Scene *
open_for_skyline(FunctionCallInfo fcinfo)
{
	Request request;

	if (!arguments_read(fcinfo, &request))
		return NULL;
	request.workers = 0;
	arguments_require_one_observer(&request, "ST_Horizon");
	return observers_open_scene(&request);
}

Datum
viewshed_raster(PG_FUNCTION_ARGS)
{
	return call_for_value(fcinfo, open_for_raster, output_raster);
}

Datum
viewshed_polygon(PG_FUNCTION_ARGS)
{
	return call_for_value(fcinfo, open_plain, output_polygon);
}

Datum
viewshed_is_visible(PG_FUNCTION_ARGS)
{
	return call_for_value(fcinfo, open_for_lines, output_any_visible);
}

Datum
viewshed_tiles(PG_FUNCTION_ARGS)
{
	return call_for_rows(fcinfo, open_plain, output_tiles);
}

Datum
viewshed_points(PG_FUNCTION_ARGS)
{
	return call_for_rows(fcinfo, open_for_points, output_points);
}

Datum
viewshed_line_of_sight(PG_FUNCTION_ARGS)
{
	return call_for_rows(fcinfo, open_for_lines, output_sight_lines);
}

Datum
viewshed_skyline(PG_FUNCTION_ARGS)
{
	return call_for_rows(fcinfo, open_for_skyline, output_skyline);
}
