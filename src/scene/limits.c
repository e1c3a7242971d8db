/*
 * limits.c
 *		Ranges of numbers, and sectors.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "utils/float.h"

#include "scene/limits.h"

double
limits_check_number(const char *name, double value, double least, double most)
{
	if (!(value >= least && value <= most))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s is out of range: %s", name, float8out_internal(value)),
				least == -DBL_MAX
					? errhint("%s must be a finite number.", name)
					: errhint("%s must be a number from %.10g to %.10g.", name, least, most));
	return value;
}

static void
read_limit(LimitSource get, const void *source, const char *name, double least, double most,
		   double *limit)
{
	if (get(source, name, limit))
		limits_check_number(name, *limit, least, most);
}

static void
require_order(const char *lower_name, double lower, const char *upper_name, double upper)
{
	if (lower > upper)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s (%g) is greater than %s (%g)", lower_name, lower, upper_name, upper),
				errhint("No cell could be within both limits; are they swapped?"));
}

static double
within_one_turn(double azimuth)
{
	double rest = fmod(azimuth, 360);

	return rest < 0 ? fmod(rest + 360, 360) : fabs(rest);
}

static void
settle_sector(ViewLimits *limits)
{
	double start = within_one_turn(limits->start_azimuth);
	double end = within_one_turn(limits->end_azimuth);

	/* Adding 360 rounds, in the user's arithmetic and in ours. */
	if (limits->end_azimuth - limits->start_azimuth >= 360 - 1e-9)
		end = (start + 360) - start >= 360 ? start + 360 : nextafter(start + 360, INFINITY);
	else if (start == end)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("start_azimuth (%g) and end_azimuth (%g) leave no sector",
					   limits->start_azimuth, limits->end_azimuth),
				errhint("The full circle is 0 to 360."));
	limits->start_azimuth = start;
	limits->end_azimuth = end;
}

ViewLimits
limits_read(LimitSource get, const void *source, double max_distance)
{
	ViewLimits limits = NO_VIEW_LIMITS;

	limits.max_distance = max_distance;
	read_limit(get, source, "max_distance", 0, GREATEST_LENGTH, &limits.max_distance);
	read_limit(get, source, "min_distance", 0, GREATEST_LENGTH, &limits.min_distance);
	read_limit(get, source, "start_azimuth", -DBL_MAX, DBL_MAX, &limits.start_azimuth);
	read_limit(get, source, "end_azimuth", -DBL_MAX, DBL_MAX, &limits.end_azimuth);
	read_limit(get, source, "min_pitch", -90, 90, &limits.min_pitch);
	read_limit(get, source, "max_pitch", -90, 90, &limits.max_pitch);
	require_order("min_distance", limits.min_distance, "max_distance", limits.max_distance);
	require_order("min_pitch", limits.min_pitch, "max_pitch", limits.max_pitch);
	settle_sector(&limits);
	return limits;
}
