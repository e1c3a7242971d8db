/*
 * horizon_sector.h
 *		The state of the default algorithm while it sweeps one octant.
 *
 * That algorithm goes by bands in horizon.c, by a page's blocks in horizon_page.c, and by a block's
 * cells in horizon_patch.c.  All three share this state.
 */
#ifndef VIEWSHED_HORIZON_SECTOR_H
#define VIEWSHED_HORIZON_SECTOR_H

#include "engine/horizon/horizon_rims.h"
#include "engine/horizon/horizon_state.h"

/*
 * The cell, or the peak, that touches the next page only at its corner.  It is kept so that a whole
 * page need not be asked for because of one value.
 */
typedef struct PageCorner
{
	CellBox cell; /* its layer and offset */
	double value;
} PageCorner;

#define ANSWERED_CORNERS 4

/*
 * The blocks that an earlier pass has already reported.  They form a staircase: a block is in it if
 * it lies before any one of these corners, in both layer and offset.
 */
typedef struct AnsweredBlocks
{
	int32_t layers[ANSWERED_CORNERS];
	int32_t offsets[ANSWERED_CORNERS];
} AnsweredBlocks;

static inline bool
answered_has(const AnsweredBlocks *answered, CellBox block)
{
	for (int i = 0; i < ANSWERED_CORNERS; i++)
		if (block.x1 <= answered->layers[i] && block.y1 <= answered->offsets[i])
			return true;
	return false;
}

/* What horizon_heights.c keeps in order to approximate distances around a patch. */
typedef struct NearMetric
{
	MetricVariation in_patch;
	MetricVariation in_page;
	CellBox page; /* the page, on the grid, for which "over_page" holds */
	MetricExpansion over_page;
} NearMetric;

/* The sweep of one range of directions in one octant. */
typedef struct Sector
{
	Patch *patch;
	CellBox swept; /* the block that the patch holds, if any */
	Sweep *sweep;
	Octant octant;
	NearMetric near;
	Horizon horizon;
	AnsweredBlocks handed_over; /* reported by another algorithm, which gave up */

	/* The blocks that an earlier pass over these directions has reported. */
	AnsweredBlocks answered;
	double waiting_from; /* the least direction that has been put off, or infinity */
	double next_slice;	 /* the direction at which the next slice begins, or NaN */
	int64_t pages_met;	 /* how many pages that may have terrain the octant has met */

	/* Once a page of doubles has been met, all patches are loaded as doubles. */
	bool met_wide_page;
	PageRims rims;
	PageCorner corner_peak;
	PageCorner corner_cell;
} Sector;

/* Cuts a box to the offsets whose cells or edges lie between two directions. */
static inline CellBox
clip_to_directions(CellBox box, double start, double end)
{
	int32_t first = (int32_t) (start * (box.x0 - 1));
	int32_t after = (int32_t) (end * (box.x1 - 1)) + 2;

	return cells_intersect(box, (CellBox){box.x0, first, box.x1, LESSER(after, box.x1)});
}

#endif
