/*
 * ray.h
 *		One direction, as the same steps from every cell of a zone.
 *
 * A ray goes layer by layer along the axis that it follows more closely.  It
 * crosses each layer between two grid points, and may cross one line of the other
 * axis on the way there.  These are the obstacles of the gridlines model.
 *
 * An obstacle's slope is (its two elevations less the observer's ground, weighted)
 * less a drop.  The weights hold the interpolation, the z_factor and the distance;
 * the drop holds the observer's height and the curve of the earth.
 */
#ifndef VIEWSHED_RAY_H
#define VIEWSHED_RAY_H

#include "engine/parallel_rays/zone.h"

/* Rays are walked or skipped a stride at a time, and prepared a leg at a time. */
#define STRIDE_LAYERS 8
#define LEG_STRIDES 8
#define LEG_LAYERS 64

/* The grid points of a stride fit in a square of this side. */
#define STRIDE_SQUARE (STRIDE_LAYERS + 1)

/* What all rays of a map share, in metres. */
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
	int axis;	 /* that counts the layers */
	int sign[2]; /* of its steps in x and y */
	double run;	 /* it passes through this layer and offset */
	double rise;
	int32_t last_layer;
	bool layers_only; /* it passes over the lines of the other axis */
	Ramp scale;		  /* a cell's distances over the zone's */

	/* If the ray stands for a sector of so many radians, its last layer's piece ends here. */
	double sector;
	double sector_end;
} ParallelRay;

typedef struct RayCrossing
{
	float weights[2];
	float drop;
	float distance;
} RayCrossing;

typedef struct RayStep
{
	int32_t points[2]; /* beside the ray in this layer; the same one twice if it is on it */
	RayCrossing layer;
	bool has_line; /* between the step before's second point and this one's first */
	RayCrossing line;

	/* For a ray that stands for a sector. */
	bool second_is_nearer;
	float whole_weight;
	float target_drop;
	float area;
} RayStep;

/* Nothing there has a slope above the greater of height x either weight, less the drop. */
typedef struct SlopeBound
{
	float weights[2];
	float drop;
} SlopeBound;

typedef struct RayStride
{
	SlopeBound bound;
	int32_t square;		  /* the first point of the square that holds its points */
	int32_t point_before; /* what its first step takes for the step before's second */
	bool ragged;		  /* the range ends in it, at different steps for different cells */
	int step_count;
	RayStep steps[STRIDE_LAYERS];
} RayStride;

/* Points are offsets from the observer in an array of elevations. */
typedef struct RayLeg
{
	CellRamp scale;
	float max_distance;
	int stride_count;
	RayStride strides[LEG_STRIDES];
} RayLeg;

/* It ends at the range, or when it has left "limits" from every cell of the zone. */
extern ParallelRay ray_towards(const RayOptions *options, const Zone *zone, double azimuth,
							   CellBox limits);

/* Makes each layer stand for its piece of a sector around the ray. */
extern void ray_widen(ParallelRay *ray, double sector);

extern double ray_distance(const ParallelRay *ray, double layer);

/* These take the layers from "first" to "last". */
extern CellBox ray_cells_passed(const ParallelRay *ray, CellBox observers, int32_t first,
								int32_t last);
extern SlopeBound ray_bound(const ParallelRay *ray, int32_t first, int32_t last);
extern void ray_plan_leg(const ParallelRay *ray, int32_t first, int32_t last, int32_t row_size,
						 RayLeg *leg);

#endif
