/*
 * maps.c
 *		The SQL entry points for maps of the whole terrain, and for the sun.
 */
#include "postgres.h"

#include <float.h>

#include "access/htup_details.h"
#include "funcapi.h"
#include "utils/date.h"
#include "utils/timestamp.h"

#include "api/scene_arguments.h"
#include "api/calls.h"
#include "api/arguments.h"
#include "geometry/wgs84.h"
#include "scene/map_range.h"
#include "work/maps/map_tiles.h"
#include "server/messages.h"
#include "engine/parallel_rays/sun.h"

#define MOST_DIRECTIONS 65536

SQL_FUNCTION(viewshed_visibility_index);
SQL_FUNCTION(viewshed_horizon_angle);
SQL_FUNCTION(viewshed_sky_view);
SQL_FUNCTION(viewshed_shadow);
SQL_FUNCTION(viewshed_sun_hours);
SQL_FUNCTION(viewshed_sun_position);

/* Reads the arguments that only one function has. */
typedef void (*MapReader)(const Options *options, Request *request);

static Scene *
open_map(FunctionCallInfo fcinfo, MapReader read)
{
	Options options = options_of(fcinfo);
	const Datum *area = option_value(&options, "area");
	Request request;

	if (!arguments_read(fcinfo, &request))
		return NULL;
	request.map = palloc0(sizeof(MapRequest));
	request.map->map.directions = 1;
	read(&options, &request);
	if (area && (request.map->area = area_read(request.postgis, *area)) == NULL)
		return NULL;
	return map_open_scene(&request);
}

static int32
read_directions(const Options *options)
{
	return (int32) limits_check_number(
		"directions", DatumGetInt32(*option_value(options, "directions")), 1, MOST_DIRECTIONS);
}

static double
read_azimuth(const Options *options, const char *name)
{
	return fmod(option_number(options, name, 0, -DBL_MAX, DBL_MAX), 360);
}

/* Returns days since the start of 2000, which is also where the server counts from. */
static double
check_time(const char *name, double days)
{
	double year = 2000 + days / DAYS_IN_A_YEAR;

	if (year < SUN_FIRST_YEAR || year > SUN_LAST_YEAR)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("\"%s\" is out of range for the sun's position", name),
				errhint("It must lie between %d BC and AD %d.", -SUN_FIRST_YEAR, SUN_LAST_YEAR));
	return days;
}

static double
read_moment(const Options *options)
{
	return check_time("at",
					  (double) DatumGetTimestampTz(*option_value(options, "at")) / USECS_PER_DAY);
}

static void
read_index(const Options *options, Request *request)
{
	MapRequest *index = request->map;

	index->map.kind = MAP_VISIBLE_AREA;
	index->map.directions = read_directions(options);
	index->exact = DatumGetBool(*option_value(options, "exact"));
	if (request->model == MODEL_CELLS && !index->exact)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("model \"cells\" is not valid for an estimate"),
				errhint("Add exact => true, or leave out model."));
	if (request->model == MODEL_GEODESIC && !index->exact)
		report_once(
			NULL, NOTICE,
			errmsg("model 'geodesic' is ignored, because the estimate follows straight rays"),
			errhint("Add exact => true, or leave out model."));
}

static void
read_horizon(const Options *options, Request *request)
{
	request->map->map.kind = MAP_HORIZON;
	request->map->map.azimuth = read_azimuth(options, "azimuth");
}

static void
read_sky_view(const Options *options, Request *request)
{
	static const char *const methods[] = {"solid_angle", "radiative"};
	static const MapKind kinds[] = {MAP_SKY_SOLID_ANGLE, MAP_SKY_RADIATIVE};

	request->map->map.kind = kinds[option_keyword(options, "method", methods, lengthof(methods))];
	request->map->map.directions = read_directions(options);
}

static void
read_shadow(const Options *options, Request *request)
{
	TerrainMap *map = &request->map->map;

	map->kind = option_value(options, "at") ? MAP_SHADOW_AT_TIME : MAP_SHADOW;
	map->time = map->kind == MAP_SHADOW_AT_TIME ? read_moment(options) : 0;
	map->azimuth = read_azimuth(options, "sun_azimuth");
	map->altitude = option_number(options, "sun_altitude", 0, -90, 90);
}

static void
read_sun_hours(const Options *options, Request *request)
{
	TerrainMap *map = &request->map->map;
	const Interval *step = DatumGetIntervalP(*option_value(options, "step"));

	map->kind = MAP_SUN_HOURS;
	map->time = check_time("day", DatumGetDateADT(*option_value(options, "day")));
	map->time_step =
		(double) step->time / USECS_PER_DAY + step->day + (double) step->month * DAYS_PER_MONTH;
	if (map->time_step < 1.0 / SECS_PER_DAY || map->time_step > 1)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("step is out of range"),
				errhint("step must be an interval from '1 second' to '1 day'."));

	/* The sun is up for half of them. */
	map->directions = (int32) ceil(0.5 / map->time_step);
}

#define MAP_FUNCTION(name, read)                                                                   \
	static Scene *name##_open(FunctionCallInfo fcinfo)                                             \
	{                                                                                              \
		return open_map(fcinfo, read);                                                             \
	}                                                                                              \
	Datum name(PG_FUNCTION_ARGS)                                                                   \
	{                                                                                              \
		return call_for_rows(fcinfo, name##_open, map_tiles);                                      \
	}

MAP_FUNCTION(viewshed_visibility_index, read_index)
MAP_FUNCTION(viewshed_horizon_angle, read_horizon)
MAP_FUNCTION(viewshed_sky_view, read_sky_view)
MAP_FUNCTION(viewshed_shadow, read_shadow)
MAP_FUNCTION(viewshed_sun_hours, read_sun_hours)

/* Finds a point's longitude and latitude in radians; false if it is empty. */
static bool
read_place(Datum geometry, double place[2])
{
	Postgis *postgis = postgis_find();
	WkbReader reader = postgis_open_wkb(postgis, geometry);
	Crs crs;

	if (postgis_is_empty(postgis, geometry))
		return false;
	if (reader.left != 1)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("geom must be one point, not a %s", wkb_type_name(reader.type)),
				errhint("ST_Centroid gives one."));
	crs = crs_look_up(postgis, reader.srid);
	globe_require(&crs, "geom", "For longitude and latitude, write ST_Point(x, y, 4326).");
	memcpy(place, postgis_next_point(&reader).xy, 2 * sizeof(double));
	if (!globe_locate(&crs, place))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("geom is no place in its SRID %d", reader.srid),
				errhint("Check its SRID, and that its coordinates are not swapped: x (longitude) "
						"comes first."));
	return true;
}

Datum
viewshed_sun_position(PG_FUNCTION_ARGS)
{
	Options options = options_of(fcinfo);
	double time = read_moment(&options);
	double place[2];
	SunPosition sun;
	TupleDesc columns;

	if (!read_place(PG_GETARG_DATUM(0), place))
		PG_RETURN_NULL();
	sun = sun_position(sun_place(time), time, place[0], place[1]);
	get_call_result_type(fcinfo, NULL, &columns);
	return HeapTupleGetDatum(
		heap_form_tuple(BlessTupleDesc(columns),
						(Datum[]){Float8GetDatum(sun.azimuth / RADIANS_IN_A_DEGREE),
								  Float8GetDatum(sun.altitude / RADIANS_IN_A_DEGREE)},
						(bool[]){false, false}));
}
