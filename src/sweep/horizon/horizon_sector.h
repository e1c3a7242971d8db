/*
 * horizon_sector.h
 *		The state of the horizon algorithm, which goes by bands (horizon.c), a page's
 *		blocks (horizon_page.c) and a block's cells (horizon_patch.c).
 */
#ifndef VIEWSHED_HORIZON_SECTOR_H
#define VIEWSHED_HORIZON_SECTOR_H

#include "sweep/horizon/horizon_envelope.h"

/* One value of the page behind, kept so that the next page need not ask for it again. */
typedef struct Corner
{
	CellBox cell; /* its layer and offset */
	double value;
} Corner;

/* The sweep of one range of directions in one octant. */
typedef struct Sector
{
	Sweep *sweep;
	Octant octant;
	Envelope envelope;
	bool reporting;		 /* false while passing layers that are already answered */
	double waiting_from; /* the least direction that has been put off, or infinity */
	int64_t pages_met;	 /* in the whole octant, that may have terrain */
	Corner corner_peak;
	Corner corner_cell;
	Patch patch;
} Sector;

/* The offsets of a box whose cells or edges lie between two directions. */
static inline CellBox
clip_to_directions(CellBox box, double start, double end)
{
	int32_t first = (int32_t) (start * (box.x0 - 1));
	int32_t after = (int32_t) (end * (box.x1 - 1)) + 2;

	return cells_intersect(box, (CellBox){box.x0, first, box.x1, LESSER(after, box.x1)});
}

#endif
