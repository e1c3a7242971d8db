/*
 * patch_data.h
 *		One block of the horizon sweep, as the kernels hand it on from step to step.
 */
#ifndef VIEWSHED_PATCH_DATA_H
#define VIEWSHED_PATCH_DATA_H

#include "engine/kernels/horizon_data.h"

/* In a row of a patch the block's own points start at an aligned place, after the rim's. */
#define PATCH_FIRST 8
#define PATCH_RIM (PATCH_FIRST - 1)
#define RIM_OFFSETS 2 /* the outer one only tightens lower bounds, and may be left void */
#define PATCH_WIDTH (PATCH_FIRST + BLOCK_SIDE)
#define PATCH_ROWS (1 + BLOCK_SIDE) /* the rim's layer, then the block's */

typedef struct ExactHeights
{
	_Alignas(64) double rows[PATCH_ROWS][PATCH_WIDTH];
} ExactHeights;

/* The same in floats, with the block's own points in one cache line. */
#define ROUNDED_FIRST BLOCK_SIDE
#define ROUNDED_RIM (ROUNDED_FIRST - 1)
#define ROUNDED_WIDTH (ROUNDED_FIRST + BLOCK_SIDE)

typedef struct FloatRows
{
	_Alignas(64) float rows[PATCH_ROWS][ROUNDED_WIDTH];
} FloatRows;

/* A patch's stored elevations, as wide as the pages that they came from. */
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

/* The row and the offset in a patch that its Footing is about, and how far the others are. */
#define FRAME_ROW 8
#define FRAME_BIT 7
#define FRAME_RADIUS 9

/* How a patch's stored elevations turn into small reliefs, which floats hold finely. */
typedef struct PatchFrame
{
	float level; /* a stored elevation */
	float z_factor;
	float lift;	  /* of a target over the ground, less the clearance */
	float relief; /* of the level */

	/* How the earth curves away from there, for steps in layer and in offset. */
	float by_step[2];
	float by_square[2];
	float by_product;
} PatchFrame;

/* A patch in floats. */
typedef struct PatchEstimate
{
	FloatRows reliefs; /* above that of the footing's level */
	FloatRows heights;
	float targets[BLOCK_SIDE][BLOCK_SIDE];
	float lifts[BLOCK_SIDE][BLOCK_SIDE]; /* from tops to targets; in one row if all are alike */
	float per_layer[ROUNDED_WIDTH];
	size_t lift_step;  /* from row to row */
	float most_relief; /* in size, of those above */
	float most_lift;

	float error;		/* of a height or a target, beyond what BOUND_MARGIN() allows for */
	float facing_error; /* of the measures of which way a square faces; NaN if it has no bound */
} PatchEstimate;

/* Each square has two near edges; a few more let vector loops run over. */
#define ROW_EDGES (2 * BLOCK_SIDE)
#define PATCH_EDGES (BLOCK_SIDE * ROW_EDGES)
#define PATCH_EDGE_ROOM (PATCH_EDGES + ROW_EDGES)

/* Slivers are taken to be this much wider on each side, far more than floats misplace an edge. */
#define SLIVER_SLACK (1.0F / 256)

#define SLIVER_WIDTH (1 + 2 * SLIVER_SLACK)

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

	uint32_t kept;	 /* so many have been put on the backlog, or dropped */
	uint32_t raised; /* and so many are in the bounds */
	uint32_t row_starts[BLOCK_SIDE];
} RoundedEdges;

/* What an edge's number says. */
typedef struct EdgeShape
{
	uint16_t ends[2]; /* in a RoundedHeights, counted from its very first */

	/* As an Edge has them, but counted from the rim. */
	uint16_t layer;
	uint16_t offset_and_kind;
} EdgeShape;

typedef struct EdgeTables
{
	EdgeShape shapes[PATCH_EDGES];
	uint16_t bits_in_byte[256][8]; /* their places, in order */
	uint8_t bit_counts[256];
} EdgeTables;

extern EdgeTables edge_tables;

/* The bounds at the targets that are in doubt, as they were when their layers were reached. */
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
	StoredPatch tops;	/* what blocks */
	StoredPatch ground; /* what targets stand on, if that is lower; it has no rim */
	RoundedEdges edges;
	PatchEstimate estimate;
	DoubtfulTargets doubtful;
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
	BlockMask close;  /* too close to the horizon for the slivers to tell */
	uint32_t crests[BLOCK_SIDE]; /* a bit for each of a row's edges */
	uint32_t unsure_rows;
	uint32_t behind_edges; /* the next layer's cells that the patch itself may hide */
} Patch;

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
