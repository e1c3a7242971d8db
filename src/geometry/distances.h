/*
 * distances.h
 *		Ground distances around a point, in any coordinate system.
 */
#ifndef VIEWSHED_DISTANCES_H
#define VIEWSHED_DISTANCES_H

#include "formats/raster.h"
#include "engine/common/metric.h"
#include "geometry/crs.h"

/* Distances are promised out to here, in metres. */
#define PROMISED_RADIUS 200e3

/* The plane that touches the planet at "xy"; false if the place is not on it. */
extern bool distances_nearby(const Crs *crs, const Georeference *grid, const double xy[2],
							 Metric *metric);

/*
 * Fits the metric for an observer at "xy" on a grid with these steps.  Returns
 * the radius in metres out to which it was checked, or 0 if the place is not on
 * the planet.  It depends on nothing else, so no limit or tiling changes it.
 */
extern double distances_fit(const Crs *crs, const Georeference *grid, const double xy[2],
							Metric *metric);

/* The same with a bend, for geodesics.  Returns 0 unless they can be followed for some cells. */
extern double distances_fit_geodesics(const Crs *crs, const Georeference *grid, const double xy[2],
									  Metric *metric);

#endif
