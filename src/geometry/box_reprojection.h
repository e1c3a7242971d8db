/*
 * box_reprojection.h
 *		Where a box of one SRID lies in another.
 *
 * A spatial index is asked for rectangles in its table's SRID, but a box of cells is curved there,
 * may straddle the antimeridian, and may even hold a pole.  So its outline is transformed at many
 * places, and the rectangle around those is widened to be safe.
 */
#ifndef VIEWSHED_BOX_REPROJECTION_H
#define VIEWSHED_BOX_REPROJECTION_H

#include "geometry/crs.h"
#include "geometry/region.h"

#define OUTLINE_PLACES 64

/*
 * The places around a box of a grid, less those that cannot be transformed, and with no jump
 * in longitude.  Returns how many there are.
 */
extern int reprojection_outline(const Reprojection *reprojection, const Grid *grid,
								const double box[2][2], double places[OUTLINE_PLACES][2]);

/*
 * Rectangles that overlap whatever lies in a region or in an area, at any turn around the
 * planet.  False if no part of it has a place in the other system.
 */
extern bool reprojection_of_region(const Reprojection *reprojection, const Grid *grid,
								   const Region *region, Rectangles *areas);
extern bool reprojection_of_rectangle(const Reprojection *reprojection, Rectangle area,
									  Rectangles *areas);

/*
 * One rectangle around a box of cells, with no more than a turn of longitude.  It is infinite if
 * the box cannot be bounded, and inverted if no part of the box has a place in the other system.
 */
extern Rectangle reprojection_of_cells(const Reprojection *reprojection, const Grid *grid,
									   CellBox cells);

/* The least rectangle around some places, of which those that are NaN do not count. */
extern Rectangle rectangle_around(double (*places)[2], size_t count);

/*
 * Adds a rectangle.  In a geographic SRID it also adds copies a turn to each side, which meet rows
 * in either convention of longitudes.
 */
extern void rectangles_add_turns(Rectangles *areas, Rectangle area, double full_circle);

#endif
