/*
 * datum.h
 *		Longitudes and latitudes on a projected system's own ellipsoid.
 *
 * Geodesics are fitted to a hundredth of a cell, which needs a smooth way from the DEM's
 * coordinates to degrees.  The way to WGS 84 is not smooth, so the system's own datum is used
 * instead.
 */
#ifndef VIEWSHED_DATUM_H
#define VIEWSHED_DATUM_H

#include "geometry/crs.h"

/* Returns the same system, whose to_degrees leads to its own datum if spatial_ref_sys has that. */
extern Crs datum_keep_own(const Crs *crs);

#endif
