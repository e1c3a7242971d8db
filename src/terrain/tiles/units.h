/*
 * units.h
 *		What a DEM's numbers are in, and saying so where that is in doubt.
 */
#ifndef VIEWSHED_UNITS_H
#define VIEWSHED_UNITS_H

#include "geometry/crs.h"
#include "terrain/tiles/source.h"

/* The metres for each stored unit, given the caller's z_factor or 0, and a tile of the DEM. */
extern double units_settle(const DemSource *source, const RasterHeader *tile, const Crs *crs,
						   double z_factor);

/* Warns of the default refraction on another body.  "curvature" is 1 - refraction, or 0. */
extern void units_check_refraction(const DemSource *source, const Crs *crs, double curvature);

#endif
