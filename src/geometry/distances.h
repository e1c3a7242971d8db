/*
 * distances.h
 *		Ground distances around a point, in any coordinate system.
 *
 * A sweep needs the distance in metres to millions of cells, and no projection keeps one scale over
 * a whole range.  To ask PROJ for each cell would take far longer than the sweep.  So a few dozen
 * places around the observer are measured on the ellipsoid, and a Metric is fitted to them.
 */
#ifndef VIEWSHED_DISTANCES_H
#define VIEWSHED_DISTANCES_H

#include "engine/common/metric.h"
#include "formats/raster.h"
#include "geometry/crs.h"

/* Distances are promised out to here, in metres. */
#define PROMISED_RADIUS 200e3

/*
 * Sets the metric of the plane that touches the planet at "xy".  Returns false if that place is not
 * on the planet.
 */
extern bool distances_nearby(const Crs *crs, const Georeference *grid, const double xy[2],
							 Metric *metric);

/*
 * Gives the metres along a row and along a column of the cell at "xy".  Off the planet it gives
 * what the SRID's unit suggests.
 */
extern void distances_of_cell(const Crs *crs, const Georeference *grid, const double xy[2],
							  double sides[2]);

/*
 * Fits the metric for an observer at "xy" on a grid with these steps.  Returns
 * the radius in metres out to which it was checked, or 0 if the place is not on
 * the planet.  It depends on nothing else, so no limit or tiling changes it.
 */
extern double distances_fit(const Crs *crs, const Georeference *grid, const double xy[2],
							Metric *metric);

/*
 * As distances_fit(), and also fits how geodesics curve on the grid.  Returns 0 unless they can be
 * followed for some cells.
 */
extern double distances_fit_geodesics(const Crs *crs, const Georeference *grid, const double xy[2],
									  Metric *metric);

#endif
