/*
 * geodesic_layer.h
 *		Sweeping a run of neighbouring points, one layer after another.
 */
#ifndef VIEWSHED_GEODESIC_LAYER_H
#define VIEWSHED_GEODESIC_LAYER_H

#include "sweep/common/chart.h"
#include "sweep/geodesic/geodesic_envelope.h"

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

/* What the vector loops find of 64 points; geodesic_layer.c has the picture. */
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

typedef struct Run
{
	RunLayer layers[2]; /* the odd and the even */
	const View *view;
	const Chart *chart;
	ChartPolynomial squared; /* the distance */
	WedgeEnvelope *envelope;
	int32_t offset; /* of the first point */
	int32_t count;
	RunMask shaded; /* edges of the last layer that lie under those before them */
} Run;

typedef struct RunLoops
{
	/* Takes elevations as they are stored, from the rim on to the end of a vector. */
	void (*project)(const Run *run, int32_t layer, const double *stored, RunLayer *points);
	void (*classify)(const Run *run, const RunLayer *near, const RunLayer *points,
					 RunFacts facts[RUN_WORDS]);
} RunLoops;

/* Those for the instruction set of the other kernels. */
extern const RunLoops *run_loops(void);

/* Takes the layer before the first that is to be swept. */
extern void run_start(Run *run, int32_t layer, const double *stored);

/*
 * Sweeps the next layer, and finds its visible targets in the wedge.  With "horizons" it
 * finds the relief of theirs, and also takes the hidden targets that are "wanted".
 */
extern void run_sweep_layer(Run *run, int32_t layer, const double *stored, const RunMask wanted,
							RunMask found, double *horizons);

#endif
