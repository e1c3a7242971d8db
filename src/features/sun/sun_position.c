/*
 * sun_position.c
 *		ST_SunPosition: where the sun stands, at one place and moment.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "funcapi.h"

#include "engine/common/metric.h"
#include "engine/parallel_rays/sun.h"
#include "features/sun/sun_time.h"
#include "geometry/wgs84.h"
#include "server/compat.h"

SQL_FUNCTION(viewshed_sun_position);

/* Finds a point's longitude and latitude in radians.  Returns false if it is empty. */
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
	wgs84_require_earth(&crs, "geom", "For longitude and latitude, write ST_Point(x, y, 4326).");
	memcpy(place, postgis_next_point(&reader).xy, 2 * sizeof(double));
	if (!wgs84_locate(&crs, place))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("geom is no place in its SRID %d", reader.srid),
				errhint("Check its SRID, and that its coordinates are not swapped: x (longitude) "
						"comes first."));
	return true;
}

Datum
viewshed_sun_position(PG_FUNCTION_ARGS)
{
	Arguments arguments = arguments_of(fcinfo);
	double time = read_moment(&arguments, "at");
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
