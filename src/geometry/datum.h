/*
 * datum.h
 *		Longitudes and latitudes on a projected system's own ellipsoid.
 */
#ifndef VIEWSHED_DATUM_H
#define VIEWSHED_DATUM_H

#include "geometry/crs.h"

/* The same system, turning places into degrees with no shift to WGS 84 where it can. */
extern Crs datum_keep_own(const Crs *crs);

#endif
