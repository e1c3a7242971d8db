/*
 * horizon_data.h
 *		The bounds on a horizon, and its backlog of edges, as the kernels see them.
 *
 * A point of terrain projects to a direction t = offset / layer and a "height" h = relief / layer.
 * The horizon is the greatest h so far for each t. horizon/horizon_state.h explains why it is kept
 * as bounds in floats, beside a backlog of edges and an exact envelope.
 */
#ifndef VIEWSHED_HORIZON_DATA_H
#define VIEWSHED_HORIZON_DATA_H

#include "engine/common/cells.h"

/* The directions t are cut into equal "slots", and each slot into this many equal "slivers". */
#define SLOT_SLIVERS 16

/*
 * Slots are made so wide that no grid edge spans more than this share of one.  So even with its
 * ends rounded outwards an edge lies within 16 slivers, which is one vector or a few.
 */
#define LONGEST_EDGE 0.93

/*
 * The most slots for each unit of t.  Up to here, sliver_scale() is exact enough to put every grid
 * point in the very sliver that it lies in.
 */
#define FINEST_RESOLUTION (1 << 19)

/*
 * The arrays of bounds have this many more entries at both ends, so that vectors may overhang.  The
 * bounds there hide everything.
 */
#define BOUNDS_PADDING 24

/*
 * A bound is moved outwards by this much, given the size of the heights that it was made from.  The
 * margin allows for the rounding of those heights, and of any that the bound is compared with.
 */
#define BOUND_MARGIN(size) (0x1p-18F * (size) + 1e-30F)

/* Heights between which the horizon certainly lies.  Only speed depends on how tight they are. */
typedef struct HorizonBounds
{
	double resolution;	/* slots for each unit of t: a power of two */
	int32_t first_slot; /* counted from t = 0 */
	int32_t slot_count;
	float *lower; /* the two bounds for each sliver */
	float *upper;
	float *floors; /* for each slot, its slivers' least lower and greatest upper bound */
	float *ceilings;
} HorizonBounds;

/*
 * The slivers that one step in offset spans, given 1 / layer.  It errs upwards, so that a point
 * exactly at the start of a sliver is never rounded into the one before.
 */
static inline double
sliver_scale(const HorizonBounds *bounds, double per_layer)
{
	return per_layer * (bounds->resolution * SLOT_SLIVERS * (1 + 0x1p-50));
}

/* The blocks of a page that have the same layers, for find_hidden_levels(). */
typedef struct BlockStrip
{
	CellBox rimmed;		  /* their cells that can matter, and the rim before those */
	int32_t first_offset; /* of the page */
	const float

		/*
		 * The peaks of the blocks in the strip before, and in this one.  Each array starts with the
		 * block before the page's first.
		 */
		*peaks[2];

	/*
	 * The earth's curve lowers a cell by at least the sum of these three coefficients times
	 * layer^2, layer * offset and offset^2.
	 */
	double least_drop[3];
} BlockStrip;

#define NO_EDGE (-1)

/*
 * The edge between two neighbouring grid points, which may be part of the horizon.  From its first
 * end, a "layer edge" leads to the next offset of the same layer, and a "radial edge" leads inwards
 * to the layer before.  Either way t grows along it.
 */
typedef struct GridEdge
{
	double stored[2];		  /* the elevations at its ends; the second is NaN for a lone point */
	int32_t layer;			  /* of the first end */
	uint32_t offset_and_kind; /* twice the first end's offset, plus 1 for a radial edge */
} GridEdge;

/* What a search of the backlog needs of an edge.  It is kept apart to touch fewer cache lines. */
typedef struct EdgeLink
{
	int32_t older; /* the index of the next edge in its slot's list, or NO_EDGE */
	int32_t first_sliver;
	uint16_t slivers; /* a bit for each sliver in which it reaches the lower bound */
	uint16_t buries;  /* a bit for each in which it is above all older edges */

	/* No part of the edge is higher than this. */
	float top;
} EdgeLink;

/* The edges that have raised the bounds but are not yet in the exact envelope, oldest first. */
typedef struct Backlog
{
	GridEdge *edges;
	EdgeLink *links;
	int32_t count;
	int32_t capacity;

	/*
	 * For each slot, from -1 on: the head of the list of edges whose first sliver is in that slot.
	 */
	int32_t *newest;
} Backlog;

/* The slot that holds a sliver.  It is -1 for the slivers just before the first. */
static inline int32_t
slot_of_sliver(int32_t sliver)
{
	return (int32_t) ((uint32_t) (sliver + SLOT_SLIVERS) / SLOT_SLIVERS) - 1;
}

#endif
