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

/*
 * A bound is moved outwards by this much of the heights that it was made from, and a hair.
 * That also allows for the rounding of those heights, and of any that it is compared with.
 */
#define BOUND_MARGIN(size) (0x1p-18F * (size) + 1e-30F)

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

/* Keeps rounding from skipping something that the sweep would have let show. */
#define SKIP_SLACK 1e-12

/* The blocks of a page that have the same layers. */
typedef struct Strip
{
	CellBox rimmed;		  /* what can matter of them, with its rim */
	int32_t first_offset; /* of the page */

	/* The earth drops by no less than these times layer^2, layer * offset and offset^2. */
	double least_drop[3];
} Strip;

#define NO_EDGE (-1)

/* A grid edge that may be part of the horizon.  It leads away from the axis, or inwards. */
typedef struct Edge
{
	double stored[2];		  /* at its ends; the second is NaN for a lone point */
	int32_t layer;			  /* of the first end */
	uint32_t offset_and_kind; /* twice its offset, and 1 if it leads inwards */
} Edge;

/* What looking for an edge needs of it, kept apart to take fewer cache lines. */
typedef struct EdgeLink
{
	int32_t older; /* the next in its slot's list */
	int32_t first_sliver;
	uint16_t slivers; /* from the first on, those in which it reaches the lower bound */
	uint16_t buries;  /* and those in which it is above all that is older */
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
#define RIM_OFFSETS 2 /* the outer one only tightens lower bounds, and may be left void */
#define PATCH_WIDTH (PATCH_FIRST + BLOCK_SIDE)
#define PATCH_ROWS (1 + BLOCK_SIDE) /* the rim's layer, then the block's */

typedef struct Heights
{
	_Alignas(64) double rows[PATCH_ROWS][PATCH_WIDTH];
} Heights;

/* The same in floats, with the block's own points in one cache line. */
#define ROUNDED_FIRST BLOCK_SIDE
#define ROUNDED_RIM (ROUNDED_FIRST - 1)
#define ROUNDED_WIDTH (ROUNDED_FIRST + BLOCK_SIDE)

typedef struct RoundedHeights
{
	_Alignas(64) float rows[PATCH_ROWS][ROUNDED_WIDTH];
} RoundedHeights;

/* A patch's stored elevations, as wide as the pages that they came from. */
typedef struct Stored
{
	RoundedHeights floats;
	Heights doubles;
	bool wide;
} Stored;

/* Offsets are counted from the block's first, so the rim's are negative. */
static inline double
stored_at(const Stored *stored, size_t row, ptrdiff_t bit)
{
	return stored->wide ? stored->doubles.rows[row][PATCH_FIRST + bit]
						: stored->floats.rows[row][ROUNDED_FIRST + bit];
}

static inline void
stored_set(Stored *stored, size_t row, ptrdiff_t bit, double value)
{
	if (stored->wide)
		stored->doubles.rows[row][PATCH_FIRST + bit] = value;
	else
		stored->floats.rows[row][ROUNDED_FIRST + bit] = (float) value;
}

/* The row and the offset in a patch that its Footing is about, and how far the others are. */
#define FOOTING_ROW 8
#define FOOTING_BIT 7
#define FOOTING_RADIUS 9

/* How a patch's stored elevations turn into small reliefs, which floats hold finely. */
typedef struct Footing
{
	float level; /* a stored elevation */
	float z_factor;
	float lift;	  /* of a target over the ground, less the clearance */
	float relief; /* of the level */

	/* How the earth curves away from there, for steps in layer and in offset. */
	float by_step[2];
	float by_square[2];
	float by_product;
} Footing;

/* A patch in floats. */
typedef struct Estimate
{
	RoundedHeights reliefs; /* above that of the footing's level */
	RoundedHeights heights;
	float targets[BLOCK_SIDE][BLOCK_SIDE];
	float lifts[BLOCK_SIDE][BLOCK_SIDE]; /* from tops to targets; in one row if all are alike */
	float per_layer[ROUNDED_WIDTH];
	size_t lift_step;  /* from row to row */
	float most_relief; /* in size, of those above */
	float most_lift;

	float error;		/* of a height or a target, beyond what BOUND_MARGIN() allows for */
	float facing_error; /* of the measures of which way a square faces; NaN if it has no bound */
} Estimate;

/* Each square has two near edges; a few more let vector loops run over. */
#define ROW_EDGES (2 * BLOCK_SIDE)
#define PATCH_EDGES (BLOCK_SIDE * ROW_EDGES)
#define PATCH_EDGE_ROOM (PATCH_EDGES + ROW_EDGES)

/*
 * A patch's edges in floats, in the order of its rows.  Lengths and places are in slivers.
 * A row's edges are numbered by their squares: first the layer edges, then the radial ones.
 */
typedef struct RoundedEdges
{
	_Alignas(64) float start[PATCH_EDGE_ROOM]; /* counted from the first sliver */
	float length[PATCH_EDGE_ROOM];
	float slope[PATCH_EDGE_ROOM];
	float fall[PATCH_EDGE_ROOM];  /* no less than that, or than the layer's slope before it */
	float over[PATCH_EDGE_ROOM];  /* bounds it over a sliver that begins where it does */
	float under[PATCH_EDGE_ROOM]; /* and this from below */
	float foot[PATCH_EDGE_ROOM];  /* no higher than its first end */
	float top[PATCH_EDGE_ROOM];
	int32_t first_sliver[PATCH_EDGE_ROOM];
	uint16_t number[PATCH_EDGE_ROOM];

	/* These two are found when it raises the bounds. */
	float highs[PATCH_EDGES][SLOT_SLIVERS]; /* NaN in the slivers that it does not reach */
	uint16_t buries[PATCH_EDGES];

	uint32_t kept;					 /* so many have been put on the backlog, or dropped */
	uint32_t raised;				 /* and so many are in the bounds */
	uint32_t row_starts[BLOCK_SIDE]; /* of the rows that have close targets */
} RoundedEdges;

_Static_assert(ROW_EDGES == ROUNDED_WIDTH, "an edge's number leads to its ends");

/* A block and its rim on the two sides that face the observer, in octant order. */
typedef struct Patch
{
	Stored tops;   /* what blocks */
	Stored ground; /* what targets stand on, if that is lower; it has no rim */
	RoundedEdges edges;
	Estimate estimate;
	double per_layer[PATCH_WIDTH]; /* 1 / layer for each row */
	int32_t divided_layer;		   /* the first of the block that those are for */
	int32_t first_slot;			   /* none of its edges begins before that */
	int32_t layer;				   /* of the block's first cell */
	int32_t offset;

	/* These have a row for each of the block's layers, and a bit for each offset. */
	BlockMask inside; /* the window and the octant */
	BlockMask targets;
	BlockMask seen;	  /* at first, all that neither the slots nor the edge just before hide */
	BlockMask unsure; /* those of them that floats cannot tell from that edge */
	BlockMask clear;  /* above all that was before the patch */
	BlockMask close;  /* too close to the horizon for the slivers to tell; in some rows only */
	BlockMask layer_crests;
	BlockMask radial_crests;
	uint32_t unsure_rows;
	uint32_t behind_edges; /* the next layer's cells that the patch itself may hide */
} Patch;

static inline Edge
patch_edge(const Patch *patch, size_t index)
{
	size_t number = patch->edges.number[index];
	size_t row = number / ROW_EDGES;
	size_t radial = number / BLOCK_SIDE % 2;
	ptrdiff_t bit = (ptrdiff_t) (number % BLOCK_SIDE);

	return (Edge){{stored_at(&patch->tops, row + radial, bit - 1),
				   stored_at(&patch->tops, row, bit - (ptrdiff_t) radial)},
				  patch->layer - 1 + (int32_t) (row + radial),
				  2 * (patch->offset - 1 + (uint32_t) bit) + (uint32_t) radial};
}

#endif
