/*
 * wgs84.c
 *		Longitudes that count from Greenwich, as some systems' own do not.
 */
#include "postgres.h"

#include <math.h>

#include "engine/common/metric.h"
#include "geometry/wgs84.h"

void
wgs84_require_earth(const Crs *crs, const char *owner, const char *hint)
{
	if (crs->facts.kind == CRS_PLANE || !crs_is_on_earth(crs))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the sun's position needs an SRID on Earth, and %s has SRID %d", owner,
					   crs->srid),
				errhint("%s", hint));
}

bool
wgs84_locate(const Crs *crs, double place[2])
{
	Reprojection to_wgs84 = reprojection_open(crs->postgis, crs->srid, WGS84_SRID, 360);

	if (!isfinite(place[0]) || !isfinite(place[1]))
		return false;

	/* PROJ refuses a longitude that is several turns out. */
	if (crs->facts.kind == CRS_GEOGRAPHIC)
		place[0] = remainder(place[0], crs_full_circle(crs));
	if (reprojection_apply(&to_wgs84, (double(*)[2]) place, 1))
		return false;
	place[0] *= RADIANS_IN_A_DEGREE;
	place[1] *= RADIANS_IN_A_DEGREE;
	return isfinite(place[0]) && fabs(place[1]) <= M_PI_2 * (1 + 1e-9);
}
