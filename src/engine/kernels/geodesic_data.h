/*
 * geodesic_data.h
 *		What the kernels of the geodesic sweep work on.
 */
#ifndef VIEWSHED_GEODESIC_DATA_H
#define VIEWSHED_GEODESIC_DATA_H

#include "engine/common/chart.h"

#define WEDGE_SLOTS 512

/* How low and how high a wedge's horizon gets in each slot of its envelope. */
typedef struct WedgeBounds
{
	double start; /* these are the envelope's */
	double end;
	double resolution;
	double slot_width;
	int32_t first_slot;
	int32_t slot_count;
	double floors[WEDGE_SLOTS];
	double ceilings[WEDGE_SLOTS];
} WedgeBounds;

/* A run starts at a block.  Its rim is the point before it and the one after. */
#define RUN_BLOCKS 23
#define RUN_WORDS (RUN_BLOCKS * BLOCK_SIDE / 64 + 1)

/* Arrays have room for a vector before the run's first point. */
#define RUN_FIRST 8
#define RUN_ROOM (RUN_FIRST + 64 * RUN_WORDS)

/* A bit for each point of a run, or for the square of the grid that it is the far corner of. */
typedef uint64_t RunMask[RUN_WORDS];

typedef struct RunLayer
{
	_Alignas(64) double t[RUN_ROOM];
	double h[RUN_ROOM];		 /* relief / far */
	double shrink[RUN_ROOM]; /* 1 / far */
	double floor[RUN_ROOM];	 /* of the envelope's slot at t */
} RunLayer;

/* What the vector loops find of 64 points; geodesic/geodesic_layer.c has the picture. */
typedef struct RunFacts
{
	uint64_t target; /* valid, and in the wedge */
	uint64_t seen;	 /* for sure */
	uint64_t unsure;
	uint64_t rising;  /* sight lines cross its radial edge towards higher offsets */
	uint64_t shallow; /* the line to it does not cross the radial edge before */
	uint64_t upper_front;
	uint64_t upper_back;
	uint64_t lower_front;
	uint64_t lower_back;
	uint64_t layer_edge; /* the square's near one may be above the envelope */
	uint64_t radial_edge;
} RunFacts;

typedef struct PointRun
{
	RunLayer layers[2]; /* the odd and the even */
	const View *view;
	double target_lift; /* the view_target_lift() */
	const Chart *chart;
	ChartPolynomial squared; /* the distance */
	const WedgeBounds *bounds;
	int32_t offset; /* of the first point */
	int32_t count;
	RunMask shaded; /* edges of the last layer that lie under those before them */
} PointRun;

#endif
