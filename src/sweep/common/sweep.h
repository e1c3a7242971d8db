/*
 * sweep.h
 *		What an algorithm is given, and how it answers.
 *
 * Nothing under sweep/ includes a server header.  Memory, temporary storage and
 * the interrupt check come from a host, so the algorithms also build alone,
 * under sanitizers.  Any call into the host may not return; it then frees all
 * that it handed out.
 */
#ifndef VIEWSHED_SWEEP_H
#define VIEWSHED_SWEEP_H

#include "sweep/common/elevations.h"
#include "sweep/common/view.h"

/* What each open list counts against the host's memory. */
#define SPILL_LIST_MEMORY 8704

/* Bytes in temporary storage: written once, then read once from the start. */
typedef struct SpillList SpillList;

typedef struct SweepHost SweepHost;

struct SweepHost
{
	size_t memory; /* the most that an algorithm may hold at once */

	void *(*alloc)(SweepHost *self, size_t size); /* not zeroed; never NULL */
	void (*free)(SweepHost *self, void *pointer);

	/* Call every few milliseconds, with the share of this part that is done. */
	void (*poll)(SweepHost *self, double done);

	/* Ends the call, saying how large "memory" has to be. */
	void (*lack_memory)(SweepHost *self, size_t needed);

	SpillList *(*list_open)(SweepHost *self);
	void (*list_write)(SweepHost *self, SpillList *list, const void *data, size_t size);
	void (*list_rewind)(SweepHost *self, SpillList *list);
	size_t (*list_read)(SweepHost *self, SpillList *list, void *data, size_t size);
	void (*list_close)(SweepHost *self, SpillList *list);
};

/* What the caller wants to know, and of which cells. */
typedef enum Measure
{
	MEASURE_SEEN,	   /* visible cells, no value */
	MEASURE_GROUND,	   /* visible cells: the stored elevation */
	MEASURE_PITCH,	   /* visible cells: the vertical angle */
	MEASURE_HEIGHT,	   /* all cells: the height that a target must exceed */
	MEASURE_ELEVATION, /* all cells: that height plus the ground, in metres */
} Measure;

/* Results for some cells of one block. */
typedef struct Finding
{
	int32_t x; /* the block's first cell */
	int32_t y;
	BlockMask cells;
	int32_t count;				/* how many values follow */
	double values[BLOCK_CELLS]; /* one for each of the cells, row by row */
} Finding;

typedef struct FindingSink FindingSink;

struct FindingSink
{
	void (*accept)(FindingSink *self, const Finding *finding);
};

typedef struct Sweep
{
	const View *view;
	Measure measure;
	Elevations *elevations;
	SweepHost *host;
	FindingSink *sink;
	int64_t largest_horizon; /* statistic: the most pieces, slots or active cells held */
} Sweep;

typedef struct Algorithm
{
	const char *name;
	int model_count;
	TerrainModel models[2]; /* the first is the default */

	/* Parts share no target and no state, so any process can sweep any of them. */
	int parts;

	/* The least host memory that will do for this view. */
	size_t (*least_memory)(const View *view, Measure measure);

	/* Reports the part's cells and frees all that it took. */
	void (*sweep_part)(Sweep *sweep, int part);
} Algorithm;

/* Sweeps one part; the first also answers for the observer's own cell. */
extern void sweep_run(const Algorithm *algorithm, Sweep *sweep, int part);

/* Must the algorithm find the horizon at every cell, rather than which are visible? */
static inline bool
sweep_wants_horizons(const Sweep *sweep)
{
	return sweep->measure == MEASURE_HEIGHT || sweep->measure == MEASURE_ELEVATION;
}

/*
 * Reports cells of the block that starts at (x, y): each cell at most once, and
 * never the observer's.  Limits are applied here, so cells out of range may be
 * reported or not.  This may ask for the block's page.
 *
 * Without horizons, "cells" are the visible ones.  With them, "cells" are valid
 * cells and horizons[BLOCK_SIDE * row + column] is the relief of the horizon at
 * each: -infinity if nothing lies between it and the eye.
 */
extern void sweep_report(Sweep *sweep, int32_t x, int32_t y, const BlockMask *cells,
						 const double *horizons);

#endif
