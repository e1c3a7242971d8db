/*
 * horizon_data.h
 *		A horizon, as its kernels see it.
 */
#ifndef VIEWSHED_HORIZON_DATA_H
#define VIEWSHED_HORIZON_DATA_H

#include "engine/common/cells.h"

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

/* The blocks of a page that have the same layers. */
typedef struct BlockStrip
{
	CellBox rimmed;		  /* what can matter of them, with its rim */
	int32_t first_offset; /* of the page */
	const float
		*peaks[2]; /* of the strip before and of this one, from the block before the first */

	/* The earth drops by no less than these times layer^2, layer * offset and offset^2. */
	double least_drop[3];
} BlockStrip;

#define NO_EDGE (-1)

/* A grid edge that may be part of the horizon.  It leads away from the axis, or inwards. */
typedef struct GridEdge
{
	double stored[2];		  /* at its ends; the second is NaN for a lone point */
	int32_t layer;			  /* of the first end */
	uint32_t offset_and_kind; /* twice its offset, and 1 if it leads inwards */
} GridEdge;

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
	GridEdge *edges;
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

#endif
