/*
 * horizon_sector.h
 *		The state of the horizon algorithm, which goes by bands (horizon.c), a page's
 *		blocks (horizon_page.c) and a block's cells (horizon_patch.c).
 */
#ifndef VIEWSHED_HORIZON_SECTOR_H
#define VIEWSHED_HORIZON_SECTOR_H

#include "engine/horizon/horizon_rims.h"
#include "engine/horizon/horizon_state.h"

/* One value of the page behind, kept so that the next page need not ask for it again. */
typedef struct PageCorner
{
	CellBox cell; /* its layer and offset */
	double value;
} PageCorner;

#define ANSWERED_CORNERS 4

/* The blocks that an earlier pass has reported: all before any corner, in layer and in offset. */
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

/* Distances about the patch in hand; see horizon_heights.c. */
typedef struct NearMetric
{
	MetricVariation in_patch;
	MetricVariation in_page;
	CellBox page; /* in the grid */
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
	AnsweredBlocks handed_over; /* by another algorithm */
	AnsweredBlocks answered;
	double waiting_from; /* the least direction that has been put off, or infinity */
	double next_slice;	 /* the direction at which that begins, or NaN */
	int64_t pages_met;	 /* in the whole octant, that may have terrain */
	bool met_wide_page;
	PageRims rims;
	PageCorner corner_peak;
	PageCorner corner_cell;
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
