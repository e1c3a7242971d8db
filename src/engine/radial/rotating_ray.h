/*
 * rotating_ray.h
 *		Van Kreveld's rotating ray, over a ring of adjoining bands in one octant.
 *
 * The ray turns from the axis to the diagonal and is handed each block shortly
 * before it gets there.  It knows nothing of where the blocks waited, which is
 * all that the two radial algorithms differ in.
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

typedef struct BandRing
{
	OctantScan *scan;
	int direction_bits;
	int band_count;
	CellBox bands[RAY_MOST_BANDS];
	Spool *inner_horizon; /* what the rings before this one hide; read */
	Spool *outer_horizon; /* that and what this one hides; written, or NULL if not wanted */
	Spool *results;		  /* for each band: a BlockResult for each block that has any */
} BandRing;

/* Followed by BLOCK_CELLS horizons if the sweep wants them. */
typedef struct BlockResult
{
	CellBox block;
	BlockMask cells;
} BlockResult;

/* Fractions with denominators up to n are at least 1 / n^2 apart. */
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

	if (bits <= 42)
		return (numerator << bits) / denominator;
	/* Long division, because the shift would overflow. */
	numerator <<= bits - half;
	return (numerator / denominator << half) + (numerator % denominator << half) / denominator;
}

/* The ray needs a block from when it passes the centre of any cell that adjoins it. */
static inline ExactDirection
ring_block_due(const BandRing *ring, int32_t layer, int32_t offset)
{
	int32_t last = LESSER(layer + BLOCK_SIDE, ring->scan->octant.extent.x1) - 1;

	return offset <= 1 ? 0 : direction_of(ring->direction_bits, LESSER(offset - 1, last), last);
}

/* The most that a ray holds, apart from the ring's spools. */
extern size_t ray_memory(int band_count);

extern RotatingRay *ray_begin(const BandRing *ring);

/* Turns the ray until the block is due and takes it; so blocks must come in that order. */
extern void ray_add(RotatingRay *ray, const StoredBlock *stored);

/* Turns the ray the rest of the way, and frees it. */
extern void ray_finish(RotatingRay *ray);

#endif
