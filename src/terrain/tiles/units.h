/*
 * units.h
 *		Which units a DEM's coordinates and elevations are in, and saying so where that is in doubt.
 *
 * A raster does not say what unit its values have, and its SRID may be missing or wrong.  Feet or
 * degrees that are taken for metres give a viewshed that looks right and is not.  So the unit of
 * elevations is taken from the SRID unless the call gives z_factor, and the user is told of each
 * guess, and of coordinates that do not suit the SRID.
 */
#ifndef VIEWSHED_UNITS_H
#define VIEWSHED_UNITS_H

#include "geometry/crs.h"
#include "terrain/tiles/source.h"

/*
 * Returns the metres for each stored unit of elevation, and gives those messages.  "tile" is one
 * that has the coordinate system "crs".  "z_factor" is the call's own, or 0 if it has none.
 */
extern double units_settle(const DemSource *source, const RasterHeader *tile, const Crs *crs,
						   double z_factor);

/*
 * Warns if the default refraction, which is that of Earth's air, is used on another body.
 * "curvature" is 1 - refraction, or 0 if the call ignores curvature.
 */
extern void units_check_refraction(const DemSource *source, const Crs *crs, double curvature);

#endif
