/*
 * rotating_ray.h
 *		Van Kreveld's rotating ray, over a ring of adjoining bands in one octant.
 *
 * A ray from the observer turns from the octant's axis to its diagonal, and keeps the slopes of the
 * cells that it is passing through.  When it reaches a cell's centre, that cell is visible if no
 * nearer cell on the ray is as steep.  Haverkort and Toma's io-radial2 and io-radial3 both feed
 * such a ray from terrain that does not fit in memory.
 *
 * The ray is handed each block shortly before it gets there.  It knows nothing of where the blocks
 * waited, which is all that those two algorithms differ in.
 */
#ifndef VIEWSHED_ROTATING_RAY_H
#define VIEWSHED_ROTATING_RAY_H

#include "engine/common/octant_scan.h"
#include "engine/common/spool.h"

#define RAY_MOST_BANDS 256

/*
 * A fraction offset / layer in fixed point, with so many bits that fractions
 * compare, equal ones included, exactly as their directions do.
 */
typedef uint64_t ExactDirection;

typedef struct RotatingRay RotatingRay;

/* Bands of pages that adjoin each other, and that one ray sweeps together. */
typedef struct BandRing
{
	OctantScan *scan;
	int direction_bits;
	int band_count;
	CellBox bands[RAY_MOST_BANDS];
	Spool *inner_horizon; /* the horizon of the rings before this one, to be read */
	Spool *outer_horizon; /* the same with this ring, to be written; NULL for the last */
	Spool *results;		  /* for each band: a BlockResult for each block that has any */
} BandRing;

/*
 * The cells to report of a block.  In a spool, BLOCK_CELLS horizons follow if the sweep wants them.
 */
typedef struct BlockResult
{
	CellBox block;
	BlockMask cells;
} BlockResult;

/*
 * The bits that an ExactDirection needs.  Cells' corners lie at halves, so denominators go up to n
 * = 2 * layers + 1, and such fractions are at least 1 / n^2 apart.
 */
static inline int
direction_bits(int32_t layers)
{
	uint64_t denominator = 2 * (uint64_t) layers + 1;

	return 64 - __builtin_clzll(denominator * denominator);
}

/* The fraction must lie between 0 and 1. */
static inline ExactDirection
direction_of(int bits, uint64_t numerator, uint64_t denominator)
{
	int half = bits / 2;

	ASSERT(denominator > 0 && bits <= 62);
	if (bits <= 42)
		return (numerator << bits) / denominator;
	/* Long division, because the shift would overflow. */
	numerator <<= bits - half;
	return (numerator / denominator << half) + (numerator % denominator << half) / denominator;
}

/*
 * The direction at which the ray needs the block that starts at this layer and offset.  That is
 * when it first passes the centre of a cell that adjoins the block.
 */
static inline ExactDirection
ring_block_due(const BandRing *ring, int32_t layer, int32_t offset)
{
	int32_t last = LESSER(layer + BLOCK_SIDE, ring->scan->octant.extent.x1) - 1;

	return offset <= 1 ? 0 : direction_of(ring->direction_bits, LESSER(offset - 1, last), last);
}

/* The most bytes that a ray holds, apart from the ring's spools. */
extern size_t ray_memory(int band_count);

extern RotatingRay *ray_begin(const BandRing *ring);

/*
 * Turns the ray until a block is due, and takes it.  Blocks must come in the order that they are
 * due.
 */
extern void ray_add(RotatingRay *ray, const StoredBlock *stored);

/* Turns the ray the rest of the way, and frees it. */
extern void ray_finish(RotatingRay *ray);

#endif
