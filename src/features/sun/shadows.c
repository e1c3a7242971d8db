/*
 * shadows.c
 *		Maps of the sun's shadows: ST_Shadow and ST_SunHours.
 */
#include "postgres.h"

#include <math.h>

#include "utils/timestamp.h"

#include "api/map_calls.h"
#include "features/sun/sun_time.h"

/* The SQL function has two forms: for a moment, and for a place of the sun in the sky. */
static RowStream *
make_shadow(Call *call)
{
	Arguments *arguments = &call->arguments;
	SceneRequest request = read_scene_request(arguments);
	RayMap shadow = {.map = {.kind = MAP_SHADOW, .directions = 1}, .type = PIXEL_UINT8};

	if (argument_exists(arguments, "at"))
	{
		shadow.map.kind = MAP_SHADOW_AT_TIME;
		shadow.map.time = read_moment(arguments, "at");
		request.needs.has_sun = true;
	}
	else
	{
		shadow.map.azimuth = read_azimuth(arguments, "sun_azimuth");
		shadow.map.altitude = argument_number(arguments, "sun_altitude", 0, -90, 90);
	}
	return call_ray_map(call, &request, &shadow);
}

static double
read_step_in_days(Arguments *arguments)
{
	const Interval *step = DatumGetIntervalP(*argument_value(arguments, "step"));
	double days =
		(double) step->time / USECS_PER_DAY + step->day + (double) step->month * DAYS_PER_MONTH;

	if (days < 1.0 / SECS_PER_DAY || days > 1)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("step is out of range"),
				errhint("step must be an interval from '1 second' to '1 day'."));
	return days;
}

static RowStream *
make_sun_hours(Call *call)
{
	SceneRequest request = read_scene_request(&call->arguments);
	RayMap hours = {.map = {.kind = MAP_SUN_HOURS}, .type = PIXEL_FLOAT32};

	hours.map.time = read_day(&call->arguments, "day");
	hours.map.time_step = read_step_in_days(&call->arguments);

	/* The sun is up for about half of the steps. */
	hours.map.directions = (int32) ceil(0.5 / hours.map.time_step);
	request.needs.map_cost.saving = "lengthen step";
	request.needs.has_sun = true;
	return call_ray_map(call, &request, &hours);
}

const Feature shadow_feature = {MAP_NULLABLES, .make_rows = make_shadow};
const Feature sun_hours_feature = {MAP_NULLABLES, .make_rows = make_sun_hours};
