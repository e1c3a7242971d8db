/*
 * ray.h
 *		One direction, as the same steps from every cell of a zone.
 *
 * A ray goes layer by layer along the axis of the grid that it follows more closely.  It crosses
 * each layer between two grid points, and may cross one line of the other axis on the way there.
 * These are the obstacles of the gridlines model.  Where they lie, relative to the ray's start, is
 * the same for all cells of a zone, so it is worked out once.
 *
 * What is left to do for each cell is to find each obstacle's slope from the elevations z0 and z1
 * of its two grid points, and the elevation g of the cell's own ground:
 *
 *		slope = (z0 - g) * weights[0] + (z1 - g) * weights[1] - drop
 *
 * The weights hold the interpolation, the z_factor and the distance.  The drop holds the observer's
 * height and the curve of the earth.
 */
#ifndef VIEWSHED_RAY_H
#define VIEWSHED_RAY_H

#include "engine/parallel_rays/zone.h"

/*
 * A "step" is one layer.  Rays are walked or skipped a "stride" of steps at a time, and are planned
 * a "leg" of strides at a time.
 */
#define STRIDE_LAYERS 8
#define LEG_STRIDES 8
#define LEG_LAYERS 64

/* The grid points of a stride fit in a square of this side. */
#define STRIDE_SQUARE (STRIDE_LAYERS + 1)

/* What all rays of a map share.  Lengths are in metres, and z_factor and sag are as in a View. */
typedef struct RayOptions
{
	double observer_height;
	double target_height;
	double max_distance; /* infinity for none */
	double z_factor;
	double sag;
	bool layers_only;
} RayOptions;

typedef struct ParallelRay
{
	const RayOptions *options;
	const Zone *zone;
	int axis;	 /* the axis that counts its layers: 0 for x, 1 for y */
	int sign[2]; /* of its steps in x and y */
	double run;	 /* it gains "rise" offsets in "run" layers */
	double rise;
	int32_t last_layer;
	bool layers_only; /* it ignores the lines of the other axis */
	Ramp scale;		  /* a cell's true distances, divided by the zone's */

	/*
	 * For the visible area, a ray stands for a sector of so many radians, which ends so many metres
	 * away.  Otherwise both are 0.
	 */
	double sector;
	double sector_end;
} ParallelRay;

/*
 * One obstacle, as the terms of the formula above.  Its distance is 0 if all cells have it in
 * range.
 */
typedef struct RayCrossing
{
	float weights[2];
	float drop;
	float distance;
} RayCrossing;

typedef struct RayStep
{
	int32_t points[2]; /* the grid points on both sides of the ray; one twice if it is hit */
	RayCrossing layer;
	bool has_line; /* a line is crossed from the last step's second point to this one's first */
	RayCrossing line;

	/*
	 * For a ray that stands for a sector: what weighs a target at the layer's crossing, and the
	 * square metres that it counts for if it is seen.
	 */
	bool second_is_nearer;
	float whole_weight;
	float target_drop;
	float area;
} RayStep;

/*
 * Bounds the slopes in a part of a ray.  If nothing there is more than some height above a cell's
 * ground, no slope is above the greater of height * weights[i], less the drop.
 */
typedef struct SlopeBound
{
	float weights[2];
	float drop;
} SlopeBound;

typedef struct RayStride
{
	SlopeBound bound;
	int32_t square;		  /* the first point of the STRIDE_SQUARE that holds its points */
	int32_t point_before; /* its first step takes this as the last step's second point */
	bool ragged;		  /* the range ends within it, at different steps for different cells */
	int step_count;
	RayStep steps[STRIDE_LAYERS];
} RayStride;

/*
 * The plan for up to LEG_LAYERS steps.  Each of its points is the distance from a cell's own index
 * to that grid point's, in an array of elevations with a given row size.
 */
typedef struct RayLeg
{
	CellRamp scale;
	float max_distance;
	int stride_count;
	RayStride strides[LEG_STRIDES];
} RayLeg;

/*
 * The ray towards an azimuth in degrees.  It ends at the greatest distance, or when it has left
 * "limits" from every cell of the zone.
 */
extern ParallelRay ray_towards(const RayOptions *options, const Zone *zone, double azimuth,
							   CellBox limits);

/* Makes each layer stand for its piece of a sector around the ray, so many radians wide. */
extern void ray_widen(ParallelRay *ray, double sector);

/* The metres from the zone's own cell to where the ray crosses a layer, which need not be whole. */
extern double ray_distance(const ParallelRay *ray, double layer);

/*
 * For the layers from "first" to "last", these give the cells that the rays from a box of observers
 * pass, a bound on their slopes, and their plan.
 */
extern CellBox ray_cells_passed(const ParallelRay *ray, CellBox observers, int32_t first,
								int32_t last);
extern SlopeBound ray_bound(const ParallelRay *ray, int32_t first, int32_t last);
extern void ray_plan_leg(const ParallelRay *ray, int32_t first, int32_t last, int32_t row_size,
						 RayLeg *leg);

#endif
