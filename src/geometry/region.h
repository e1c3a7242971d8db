/*
 * region.h
 *		The cells that a call may need, as a bounded number of boxes.
 */
#ifndef VIEWSHED_REGION_H
#define VIEWSHED_REGION_H

#include "geometry/area_query.h"
#include "geometry/grid.h"

#define REGION_BOXES 256

/* Starts zeroed.  When it runs out of boxes, those added in a row come to share one. */
typedef struct Region
{
	CellBox bounds;
	int count;
	int sharing_bits; /* 1 << this many share a box */
	int64 added;
	CellBox boxes[REGION_BOXES];
} Region;

extern void region_add(Region *region, CellBox box);
extern bool region_touches(const Region *region, CellBox box);
extern bool region_is_everything(const Region *region);

/* The part of a region in a box, and then moved. */
extern Region *region_cut(const Region *region, CellBox box, int32 dx, int32 dy);

/* Rectangles that overlap the hull of every tile in the region. */
extern Areas region_to_areas(const Region *region, const Grid *grid);

#endif
