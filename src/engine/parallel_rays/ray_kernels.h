/*
 * ray_kernels.h
 *		The hot loops of the maps, in one version for each instruction set.
 *
 * A "bundle" is as many neighbours in a row as a vector holds.  Their rays are
 * parallel, so they meet neighbouring elevations and walk together on plain
 * loads.  All versions do the same IEEE operations for each cell, and what they
 * skip could not have mattered, so the choice changes no result.
 */
#ifndef VIEWSHED_RAY_KERNELS_H
#define VIEWSHED_RAY_KERNELS_H

#include "engine/parallel_rays/ray.h"
#include "simd/dispatch.h"

#define MOST_LANES 16
#define LEAST_LANES 4
#define ZONE_SIDE_BLOCKS (ZONE_SIDE / BLOCK_SIDE)

/* What a ray is followed for. */
typedef enum RayGoal
{
	GOAL_HORIZON, /* raises each cell's horizon to the steepest slope that it meets */
	GOAL_SHADOW,  /* makes it infinite as soon as anything is steeper */
	GOAL_AREA	  /* as the first, and adds up the area that shows above it */
} RayGoal;

/* For each cell of a zone, row by row from the corner of its box. */
typedef struct ZoneObservers
{
	float ground[ZONE_CELLS]; /* as stored; NaN for a cell that is void or not wanted */
	float ground_residual[ZONE_CELLS];
	float horizon[ZONE_CELLS];
	float area[ZONE_CELLS];
} ZoneObservers;

/* The first cell of each of some bundles, in the order of the cells. */
typedef struct Bundles
{
	int count;
	uint16_t cells[ZONE_CELLS / LEAST_LANES + 1];
} Bundles;

/* Elevations as floats, and what is left of them if floats round. */
typedef struct SplitHeights
{
	float *rounded;
	float *residual;
} SplitHeights;

/* Arrays of one shape, in which "corner" is the place of the zone's first cell. */
typedef struct HeightArrays
{
	SplitHeights tops;
	SplitHeights ground; /* only for GOAL_AREA */
	float *peaks;		 /* of the STRIDE_SQUARE that starts at each point */
	bool has_residuals;	 /* are there rests? */
	float most_residual;
	int32_t row_size;
	int64_t corner;
} HeightArrays;

typedef struct RayKernels
{
	int lanes;

	/* Sets the peaks that have their whole square within so many columns and rows. */
	void (*find_peaks)(const HeightArrays *arrays, int32_t columns, int32_t rows);

	/* Could anything this high matter to any of the bundles? */
	bool (*any_may_meet)(const ZoneObservers *observers, const Bundles *bundles, SlopeBound bound,
						 float peak);

	/* Those to which it could, given a peak for each block of the zone. */
	void (*choose)(const ZoneObservers *observers, const Bundles *bundles, SlopeBound bound,
				   const float *peaks, Bundles *chosen);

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
