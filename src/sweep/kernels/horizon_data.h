/*
 * horizon_data.h
 *		What the kernels of the horizon sweep work on.
 */
#ifndef VIEWSHED_HORIZON_DATA_H
#define VIEWSHED_HORIZON_DATA_H

#include "sweep/common/cells.h"

/* The directions t are cut into equal slots, and each slot into this many slivers. */
#define SLOT_SLIVERS 16

/* No edge is longer than this many slots, so with its rounded ends it lies in 16 slivers. */
#define LONGEST_EDGE 0.93

/* Up to here, sliver_scale() puts every grid point in the very sliver that it lies in. */
#define FINEST_RESOLUTION (1 << 19)

/* The arrays of bounds go on for this many entries at both ends, with nothing visible there. */
#define BOUNDS_PADDING 24

/* A bound is moved outwards by this much of the heights that it was rounded from, and a hair. */
#define BOUND_MARGIN(size) ((size) *0x1p-20 + 1e-30)

/* Between what a horizon lies.  Nothing but speed depends on how tight these are. */
typedef struct HorizonBounds
{
	double resolution;	/* slots for each unit of t: a power of two */
	int32_t first_slot; /* counted from t = 0 */
	int32_t slot_count;
	float *lower; /* for each sliver */
	float *upper;
	float *floors; /* for each slot, the least and greatest of those */
	float *ceilings;
} HorizonBounds;

/* Slivers for each step in offset.  It errs upwards, so that no product falls short of a whole. */
static inline double
sliver_scale(const HorizonBounds *bounds, double per_layer)
{
	return per_layer * (bounds->resolution * SLOT_SLIVERS * (1 + 0x1p-50));
}

#define NO_EDGE (-1)

/* A grid edge that may be part of the horizon.  It leads away from the axis, or inwards. */
typedef struct Edge
{
	double h[2];   /* at its ends; the second is NaN for a lone point */
	int32_t layer; /* of the first end */
	int32_t offset;
	int32_t older; /* the next in its slot's list */
	int32_t first_sliver;
	float top;
	uint16_t slivers; /* from the first on, those in which it reaches the lower bound */
	bool radial;
} Edge;

/* The edges that are in the bounds, but not yet in the exact envelope. */
typedef struct Backlog
{
	Edge *edges;
	int32_t count;
	int32_t capacity;
	int32_t *newest; /* for each slot, of those whose first sliver is in it */
} Backlog;

/* In a PatchRow the block's own points start at an aligned place, after the rim's. */
#define PATCH_FIRST 8
#define PATCH_RIM (PATCH_FIRST - 1)
#define PATCH_OUTER_RIM (PATCH_RIM - 1) /* only tightens lower bounds, and may be left void */
#define PATCH_WIDTH (PATCH_FIRST + BLOCK_SIDE)
#define PATCH_ROWS (1 + BLOCK_SIDE) /* the rim's layer, then the block's */

/* Stored elevations, then projected heights. */
typedef struct Heights
{
	_Alignas(64) double rows[PATCH_ROWS][PATCH_WIDTH];
} Heights;

/* A block and its rim on the two sides that face the observer, in octant order. */
typedef struct Patch
{
	Heights tops;	/* what blocks */
	Heights ground; /* what targets stand on, if that is lower; it has no rim */
	int32_t layer;	/* of the block's first cell */
	int32_t offset;
	double per_layer[PATCH_WIDTH]; /* 1 / layer for each row */

	/* From classify(), a bit for each offset. */
	BlockMask hopeful;		/* the bounds and the edge just before it do not hide the target */
	BlockMask clear;		/* it is above all that was before the patch */
	BlockMask layer_edges;	/* the near layer edge may have to join the horizon */
	BlockMask radial_edges; /* and the near radial edge */
	float targets[BLOCK_SIDE][BLOCK_SIDE]; /* projected and rounded */
} Patch;

/* In a mask of one row's edges, the radial ones follow the layer edges. */
#define RADIAL_EDGES BLOCK_SIDE

#endif
