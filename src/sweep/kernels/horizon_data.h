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
#define BOUND_MARGIN(size) (0x1p-20F * (size) + 1e-30F)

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
	double h[2];			  /* at its ends; the second is NaN for a lone point */
	int32_t layer;			  /* of the first end */
	uint32_t offset_and_kind; /* twice its offset, and 1 if it leads inwards */
} Edge;

/* What looking for an edge needs of it, kept apart to take fewer cache lines. */
typedef struct EdgeLink
{
	int32_t older; /* the next in its slot's list */
	int32_t first_sliver;
	uint32_t slivers; /* from the first on, those in which it reaches the lower bound */
	float top;
} EdgeLink;

/* The edges that are in the bounds, but not yet in the exact envelope, in the order met. */
typedef struct Backlog
{
	Edge *edges;
	EdgeLink *links;
	int32_t count;
	int32_t capacity;
	int32_t *newest; /* for each slot, of those whose first sliver is in it */
} Backlog;

/* That is -1 for the slivers just before the first. */
static inline int32_t
slot_of_sliver(int32_t sliver)
{
	return (int32_t) ((uint32_t) (sliver + SLOT_SLIVERS) / SLOT_SLIVERS) - 1;
}

/* In a row of a patch the block's own points start at an aligned place, after the rim's. */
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

/* Each square has two near edges; a few more let vector loops run over. */
#define PATCH_EDGES (2 * BLOCK_CELLS)
#define PATCH_EDGE_ROOM (PATCH_EDGES + BLOCK_SIDE)

/* A patch's edges in floats, in the order of its rows.  Lengths and places are in slivers. */
typedef struct RoundedEdges
{
	_Alignas(64) float start[PATCH_EDGE_ROOM]; /* counted from the first sliver */
	float length[PATCH_EDGE_ROOM];
	float slope[PATCH_EDGE_ROOM];
	float fall[PATCH_EDGE_ROOM];  /* the layer's slope before it, or 0; NaN if that has a gap */
	float over[PATCH_EDGE_ROOM];  /* bounds it over a sliver that begins where it does */
	float under[PATCH_EDGE_ROOM]; /* no higher than its first end */
	float top[PATCH_EDGE_ROOM];
	float first_sliver[PATCH_EDGE_ROOM]; /* counted as the patch's places are */
	uint8_t bits[PATCH_EDGE_ROOM]; /* its offset in the block, plus BLOCK_SIDE if it is radial */
	int32_t row_starts[PATCH_ROWS];
} RoundedEdges;

/* A block and its rim on the two sides that face the observer, in octant order. */
typedef struct Patch
{
	Heights tops;	/* what blocks */
	Heights ground; /* what targets stand on, if that is lower; it has no rim */
	RoundedEdges edges;
	float rounded_tops[PATCH_ROWS][PATCH_WIDTH];
	float rounded_targets[BLOCK_SIDE][BLOCK_SIDE];
	float places[PATCH_ROWS][PATCH_WIDTH]; /* in slivers from the start of "first_slot" */
	double per_layer[PATCH_WIDTH];		   /* 1 / layer for each row */
	int32_t first_slot;
	int32_t layer; /* of the block's first cell */
	int32_t offset;

	/* These have a row for each of the block's layers, and a bit for each offset. */
	BlockMask inside; /* the window and the octant */
	BlockMask targets;
	BlockMask hopeful; /* targets that neither the slots nor the edge just before them hide */
	BlockMask clear;   /* above all that was before the patch */
	BlockMask seen;
	BlockMask close; /* too close to the horizon for the slivers to tell */

	int32_t edges_before[BLOCK_SIDE]; /* how long the backlog was when each layer was reached */
	uint32_t behind_edges;			  /* the next layer's cells that the patch itself may hide */
} Patch;

#endif
