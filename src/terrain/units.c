/*
 * units.c
 *		Following the units of an SRID, and doubting those of a DEM without one.
 */
#include "postgres.h"

#include <math.h>

#include "compat.h"
#include "terrain/units.h"

/* Cells of a plane in metres are rarely this small, and cells in degrees rarely larger. */
#define DEGREE_LIKE_CELL 0.1

static void
warn_of_degrees(const RasterHeader *tile)
{
	const Georeference *place = &tile->place;

	if (tile->srid == 0 && fabs(place->origin[0]) <= 361 && fabs(place->origin[1]) <= 91 &&
		hypot(place->step[1][0], place->step[1][1]) < DEGREE_LIKE_CELL)
		ereport(WARNING,
				errmsg("the DEM has no SRID and is taken to be in metres, but its coordinates "
					   "look like degrees"),
				errhint("Give it its SRID, such as 4326, with UpdateRasterSRID or ST_SetSRID."));
}

double
units_settle(const DemSource *source UNUSED, const RasterHeader *tile, const Crs *crs,
			 double z_factor)
{
	warn_of_degrees(tile);
	if (z_factor > 0)
		return z_factor;
	if (crs->facts.kind == CRS_GEOGRAPHIC || crs->facts.unit == 1)
		return 1;
	ereport(NOTICE,
			errmsg("elevations are taken to be in the unit of SRID %d, %.10g m; set z_factor to "
				   "change that",
				   crs->srid, crs->facts.unit),
			errhint("z_factor => 1 says that they are in metres."));
	return crs->facts.unit;
}
