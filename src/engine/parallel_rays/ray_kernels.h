/*
 * ray_kernels.h
 *		The hot loops of the maps, in one version for each instruction set.
 *
 * A "bundle" is as many neighbouring cells of a row as a vector has lanes.  Their rays are
 * parallel, so they meet neighbouring elevations, and can walk together on plain loads.  All
 * versions do the same IEEE operations for each cell, and what they skip could not have mattered,
 * so the choice of version changes no result.
 */
#ifndef VIEWSHED_RAY_KERNELS_H
#define VIEWSHED_RAY_KERNELS_H

#include "engine/parallel_rays/ray.h"
#include "simd/dispatch.h"

/* The floats in the widest and in the narrowest vector of any instruction set. */
#define MOST_LANES 16
#define LEAST_LANES 4
#define ZONE_SIDE_BLOCKS (ZONE_SIDE / BLOCK_SIDE)

/* What a ray is followed for. */
typedef enum RayGoal
{
	GOAL_HORIZON, /* raises each cell's horizon to the steepest slope that it meets */
	GOAL_SHADOW,  /* makes the horizon infinite as soon as anything is steeper */
	GOAL_AREA	  /* as GOAL_HORIZON, and adds up the area that shows above it */
} RayGoal;

/*
 * The observer on each cell of a zone, row by row from the corner of its box.  "horizon" is the
 * steepest slope that its ray has met, and "area" the square metres that it has seen.
 */
typedef struct ZoneObservers
{
	float ground[ZONE_CELLS]; /* as stored; NaN for a cell that is void or not wanted */
	float ground_residual[ZONE_CELLS];
	float horizon[ZONE_CELLS];
	float area[ZONE_CELLS];
} ZoneObservers;

/* A list of bundles, each named by the index of its first cell, in rising order. */
typedef struct Bundles
{
	int count;
	uint16_t cells[ZONE_CELLS / LEAST_LANES + 1];
} Bundles;

/*
 * Rays work in floats, which would round a DEM of doubles or 32-bit integers.  So each elevation is
 * split into the nearest float and a "residual", the small rest that this leaves.
 */
typedef struct SplitHeights
{
	float *rounded;
	float *residual;
} SplitHeights;

/*
 * The terrain that rays walk over.  All these arrays have the same rows, and in each the zone's
 * first cell has the index "corner", which may lie outside the array.
 */
typedef struct HeightArrays
{
	SplitHeights tops;
	SplitHeights ground; /* only for GOAL_AREA */
	float *peaks;		 /* the highest top in the STRIDE_SQUARE that starts at each point */
	bool has_residuals;	 /* if not, the arrays of residuals are not read */
	float most_residual;
	int32_t row_size;
	int64_t corner;
} HeightArrays;

typedef struct RayKernels
{
	/* The cells in a bundle. */
	int lanes;

	/* Sets arrays->peaks, for the squares that lie wholly within so many columns and rows. */
	void (*find_peaks)(const HeightArrays *arrays, int32_t columns, int32_t rows);

	/* Could terrain as high as "peak" raise the horizon of any cell of the bundles? */
	bool (*any_may_meet)(const ZoneObservers *observers, const Bundles *bundles, SlopeBound bound,
						 float peak);

	/* Lists the bundles whose horizons it could raise, given a peak for each block of the zone. */
	void (*choose)(const ZoneObservers *observers, const Bundles *bundles, SlopeBound bound,
				   const float *peaks, Bundles *chosen);

	/* Takes the rays of the bundles through one leg, and skips the strides that cannot matter. */
	void (*walk)(ZoneObservers *observers, const Bundles *bundles, const HeightArrays *arrays,
				 const RayLeg *leg, RayGoal goal);
} RayKernels;

extern const RayKernels portable_ray_kernels;
extern const RayKernels avx2_ray_kernels;
extern const RayKernels avx512_ray_kernels;

/* The version for the instruction set in use. */
static inline const RayKernels *
ray_kernels(void)
{
	static const RayKernels *const versions[] = {SIMD_VERSIONS(ray_kernels)};

	return versions[simd_level];
}

#endif
