/*
 * geodesic_data.h
 *		What the kernels of the geodesic sweep work on.
 *
 * That sweep takes a "wedge" of directions at a time.  Within a wedge it takes a "run" of
 * neighbouring points, some blocks wide, from one layer to the next. geodesic/geodesic.c says why,
 * and geodesic/geodesic_layer.c has the picture that names the edges and triangles.
 */
#ifndef VIEWSHED_GEODESIC_DATA_H
#define VIEWSHED_GEODESIC_DATA_H

#include "engine/common/chart.h"

#define WEDGE_SLOTS 512

/* How low and how high a wedge's horizon gets in each slot of its envelope. */
typedef struct WedgeBounds
{
	double start; /* these six are copied from the wedge's Envelope */
	double end;
	double resolution;
	double slot_width;
	int32_t first_slot;
	int32_t slot_count;
	double floors[WEDGE_SLOTS];
	double ceilings[WEDGE_SLOTS];
} WedgeBounds;

/*
 * A run starts at a block's first offset, and spans at most this many blocks.  The point before it
 * and the point after it are read too.
 */
#define RUN_BLOCKS 23
#define RUN_WORDS (RUN_BLOCKS * BLOCK_SIDE / 64 + 1)

/* Arrays have room for a vector before the run's first point. */
#define RUN_FIRST 8
#define RUN_ROOM (RUN_FIRST + 64 * RUN_WORDS)

/* A bit for each point of a run, or for the square of the grid that it is the far corner of. */
typedef uint64_t RunMask[RUN_WORDS];

/* The points of one layer of a run, as projected by the chart (common/chart.h). */
typedef struct RunLayer
{
	_Alignas(64) double t[RUN_ROOM];
	double h[RUN_ROOM];		 /* relief / far */
	double shrink[RUN_ROOM]; /* 1 / far */
	double floor[RUN_ROOM];	 /* the floor of the envelope's slot at t */
} RunLayer;

/* What classify_run() finds out about 64 points of a layer, with a bit for each point. */
typedef struct RunFacts
{
	uint64_t target; /* the point is not void, and lies in the wedge */
	uint64_t seen;	 /* its target is certainly visible */

	/* Its target has to be tried against the exact horizon. */
	uint64_t unsure;
	uint64_t rising;  /* sight lines cross the point's radial edge towards higher offsets */
	uint64_t shallow; /* its sight line does not cross the radial edge of the point before */

	/*
	 * Whether each triangle of its square faces the eye, or away.  If it is void, neither is set.
	 */
	uint64_t upper_front;
	uint64_t upper_back;
	uint64_t lower_front;
	uint64_t lower_back;
	uint64_t layer_edge; /* this edge of its square may be above the envelope */
	uint64_t radial_edge;
} RunFacts;

typedef struct PointRun
{
	RunLayer layers[2]; /* the layer in hand and the one before, by their parity */
	const View *view;
	double target_lift; /* the view_target_lift() */
	const Chart *chart;
	ChartPolynomial squared; /* the squared distance from the observer */
	const WedgeBounds *bounds;
	int32_t offset; /* of the first point */
	int32_t count;
	RunMask shaded; /* edges of the last layer that lie under those before them */
} PointRun;

#endif
