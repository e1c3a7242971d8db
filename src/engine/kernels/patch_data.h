/*
 * patch_data.h
 *		One block of the default sweep, as the kernels hand it on from step to step.
 *
 * The grid edges that lead to a block's cells start in the layer and the offset just before the
 * block, which are called its "rim".  A "patch" is a block with that rim, copied into arrays whose
 * rows are layers, whichever way the octant lies on the grid.  All that is worked out about the
 * block is kept with it, laid out for vectors.
 *
 * In the code, "row" counts a patch's layers from the rim's, and "index" counts them from the
 * block's first.  "bit" is an offset counted from the block's first, because it is also the cell's
 * bit in a mask.  Heights, slots and slivers are defined in horizon_data.h.
 */
#ifndef VIEWSHED_PATCH_DATA_H
#define VIEWSHED_PATCH_DATA_H

#include "engine/kernels/horizon_data.h"

/* In a row of doubles, the block's own points start at this aligned index, after the rim's. */
#define PATCH_FIRST 8
#define PATCH_RIM (PATCH_FIRST - 1)
#define RIM_OFFSETS 2 /* the outer one only tightens lower bounds, and may be void */
#define PATCH_WIDTH (PATCH_FIRST + BLOCK_SIDE)
#define PATCH_ROWS (1 + BLOCK_SIDE) /* the rim's layer, then the block's */

/* The height of each point of a patch, in doubles. */
typedef struct ExactHeights
{
	_Alignas(64) double rows[PATCH_ROWS][PATCH_WIDTH];
} ExactHeights;

/* A float for each point of a patch.  The block's own points of a row fill one cache line. */
#define ROUNDED_FIRST BLOCK_SIDE
#define ROUNDED_RIM (ROUNDED_FIRST - 1)
#define ROUNDED_WIDTH (ROUNDED_FIRST + BLOCK_SIDE)

typedef struct FloatRows
{
	_Alignas(64) float rows[PATCH_ROWS][ROUNDED_WIDTH];
} FloatRows;

/* A patch's elevations as stored: in "doubles" if "wide", and otherwise in "floats". */
typedef struct StoredPatch
{
	FloatRows floats;
	double doubles[PATCH_ROWS][ROUNDED_WIDTH];
	bool wide;
} StoredPatch;

/* Offsets are counted from the block's first, so the rim's are negative. */
static inline double
stored_at(const StoredPatch *stored, size_t row, ptrdiff_t bit)
{
	ASSERT(row < PATCH_ROWS && bit >= -RIM_OFFSETS && bit < BLOCK_SIDE);
	return stored->wide ? stored->doubles[row][ROUNDED_FIRST + bit]
						: stored->floats.rows[row][ROUNDED_FIRST + bit];
}

static inline void
stored_set(StoredPatch *stored, size_t row, ptrdiff_t bit, double value)
{
	if (stored->wide)
		stored->doubles[row][ROUNDED_FIRST + bit] = value;
	else
		stored->floats.rows[row][ROUNDED_FIRST + bit] = (float) value;
}

/* The point of a patch on which its PatchFrame is centred, and the most cells to any other. */
#define FRAME_ROW 8
#define FRAME_BIT 7
#define FRAME_RADIUS 9

/*
 * Floats would round a relief of kilometres too coarsely.  So a patch's reliefs are measured from a
 * nearby level, which keeps them small.  This holds what turns a stored elevation into one.
 */
typedef struct PatchFrame
{
	float level; /* the stored elevation from which reliefs are measured */
	float z_factor;
	float lift;	  /* the view_target_lift(), in metres */
	float relief; /* the relief of that level at the frame's centre */

	/* The earth's further drop from the centre, as a quadratic in steps of layer and offset. */
	float by_step[2];
	float by_square[2];
	float by_product;
} PatchFrame;

/* A patch's reliefs and heights in floats, with bounds on their errors. */
typedef struct PatchEstimate
{
	FloatRows reliefs; /* metres above the frame's level */
	FloatRows heights;

	/* The height of the target on each cell. */
	float targets[BLOCK_SIDE][BLOCK_SIDE];

	/* Metres from each cell's top to its target.  If all are alike, only one row is set. */
	float lifts[BLOCK_SIDE][BLOCK_SIDE];

	float per_layer[ROUNDED_WIDTH];
	size_t lift_step;  /* from one row of "lifts" to the next: BLOCK_SIDE, or 0 */
	float most_relief; /* the greatest absolute value in "reliefs", and in "lifts" */
	float most_lift;

	/* The error of a height or a target, beyond what BOUND_MARGIN() allows for. */
	float error;

	/* The error, in metres, of the tests of which way a triangle faces.  It is NaN if unbounded. */
	float facing_error;
} PatchEstimate;

/* Each cell brings two edges.  Arrays have room for a row more, so that vectors may overhang. */
#define ROW_EDGES (2 * BLOCK_SIDE)
#define PATCH_EDGES (BLOCK_SIDE * ROW_EDGES)
#define PATCH_EDGE_ROOM (PATCH_EDGES + ROW_EDGES)

/* Slivers are widened by this share on each side: far more than floats misplace an edge. */
#define SLIVER_SLACK (1.0F / 256)

#define SLIVER_WIDTH (1 + 2 * SLIVER_SLACK)

/*
 * The edges of a patch that may raise the horizon, in floats, in the order of their rows.  Places
 * and lengths are in slivers, and slopes in height for each sliver.
 */
typedef struct RoundedEdges
{
	_Alignas(64) float start[PATCH_EDGE_ROOM]; /* counted from "first_sliver" */
	float length[PATCH_EDGE_ROOM];
	float slope[PATCH_EDGE_ROOM];
	float fall[PATCH_EDGE_ROOM];  /* at least "slope", and the layer's slope just before it */
	float over[PATCH_EDGE_ROOM];  /* its upper bound over a sliver that starts where it does */
	float under[PATCH_EDGE_ROOM]; /* and its lower bound there */
	float foot[PATCH_EDGE_ROOM];  /* a lower bound on the height of its first end */
	float top[PATCH_EDGE_ROOM];
	int32_t first_sliver[PATCH_EDGE_ROOM];

	/* Which edge it is.  Each row has ROW_EDGES numbers: its layer edges, then its radial ones. */
	uint16_t number[PATCH_EDGE_ROOM];

	/* These two are set when the edge raises the bounds.  "buries" is as in an EdgeLink. */
	float highs[PATCH_EDGES][SLOT_SLIVERS]; /* its upper bound in each sliver, or NaN */
	uint16_t buries[PATCH_EDGES];

	uint32_t kept;	 /* this many edges have been put on the backlog, or dropped */
	uint32_t raised; /* and this many have raised the bounds */

	/* For each layer of the block, the index of its first edge. */
	uint32_t row_starts[BLOCK_SIDE];
} RoundedEdges;

/* Where the edge with a given number lies in a patch. */
typedef struct EdgeShape
{
	uint16_t ends[2]; /* indexes into a FloatRows, taken as one flat array */

	/* These are as in a GridEdge, but counted from the patch's rim. */
	uint16_t layer;
	uint16_t offset_and_kind;
} EdgeShape;

/* Tables that turn masks of edges into lists without a branch. */
typedef struct EdgeTables
{
	EdgeShape shapes[PATCH_EDGES];
	uint16_t bits_in_byte[256][8]; /* the numbers of a byte's set bits, in order */
	uint8_t bit_counts[256];
} EdgeTables;

extern EdgeTables edge_tables;

/*
 * The targets that the bounds of whole slots left in doubt.  With each are its sliver, and that
 * sliver's bounds as they were when the target's layer was reached.
 */
typedef struct DoubtfulTargets
{
	_Alignas(64) float lower[BLOCK_SIDE][BLOCK_SIDE];
	float upper[BLOCK_SIDE][BLOCK_SIDE];
	int32_t slivers[BLOCK_SIDE][BLOCK_SIDE];
	BlockMask targets;
} DoubtfulTargets;

/* A block and its rim on the two sides that face the observer, in octant order. */
typedef struct Patch
{
	StoredPatch tops;	/* the elevations that block */
	StoredPatch ground; /* what targets stand on, if that is lower; has no rim */
	RoundedEdges edges;
	PatchEstimate estimate;
	DoubtfulTargets doubtful;
	double per_layer[PATCH_WIDTH]; /* 1 / layer for each row */
	int32_t divided_layer;		   /* the "layer" for which per_layer was worked out */
	int32_t first_slot;			   /* no edge of the patch begins before this slot */
	int32_t layer;				   /* of the block's first cell */
	int32_t offset;

	/* These have a row for each of the block's layers, and a bit for each offset. */
	BlockMask inside; /* cells that are in the window and the octant */
	BlockMask targets;

	/*
	 * Visible targets.  At first these are all that neither the slots nor the edge just before them
	 * hide, and later steps take from them.
	 */
	BlockMask seen;

	BlockMask unsure;			 /* seen, but floats cannot tell them from the edge just before */
	BlockMask clear;			 /* targets above all the terrain that came before the patch */
	BlockMask close;			 /* too close to the horizon for the slivers to tell */
	uint32_t crests[BLOCK_SIDE]; /* for each layer, its edges that may raise the horizon */

	/* A bit for each layer that has an unsure target. */
	uint32_t unsure_rows;
	uint32_t behind_edges; /* the next layer's cells that the patch's own edges may hide */
} Patch;

/* One of the patch's listed edges, in the exact form in which the backlog keeps it. */
static inline GridEdge
patch_edge(const Patch *patch, size_t index)
{
	const EdgeShape *shape = &edge_tables.shapes[patch->edges.number[index]];
	const double *doubles = (const double *) patch->tops.doubles;
	const float *floats = (const float *) patch->tops.floats.rows;

	return (GridEdge){{patch->tops.wide ? doubles[shape->ends[0]] : floats[shape->ends[0]],
					   patch->tops.wide ? doubles[shape->ends[1]] : floats[shape->ends[1]]},
					  patch->layer - 1 + shape->layer,
					  2 * (uint32_t) (patch->offset - 1) + shape->offset_and_kind};
}

#endif
