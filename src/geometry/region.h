/*
 * region.h
 *		The cells that a call may need, as a bounded number of boxes.
 *
 * One box around scattered observers, or around a long sight line, would hold mostly tiles that are
 * not needed.  A box for each observer would make the query for tiles grow without limit.  So a
 * region keeps up to REGION_BOXES boxes, and merges them when there are more.
 */
#ifndef VIEWSHED_REGION_H
#define VIEWSHED_REGION_H

#include "geometry/area_query.h"
#include "geometry/grid.h"

#define REGION_BOXES 256

/* A region starts zeroed.  When it is full, boxes that were added one after another are merged. */
typedef struct Region
{
	CellBox bounds;
	int count;
	int sharing_bits; /* each box holds 1 << sharing_bits of those added */
	int64 added;
	CellBox boxes[REGION_BOXES];
} Region;

extern void region_add(Region *region, CellBox box);
extern bool region_touches(const Region *region, CellBox box);
extern bool region_is_everything(const Region *region);

/* Returns a new region: the part of this one that lies in a box, moved by dx and dy. */
extern Region *region_cut(const Region *region, CellBox box, int32 dx, int32 dy);

/* Rectangles that overlap the hull of every tile in the region. */
extern Rectangles region_to_areas(const Region *region, const Grid *grid);

#endif
