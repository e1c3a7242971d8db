/*
 * sweep.h
 *		What a viewshed algorithm is given, and how it answers.
 *
 * A "sweep" is one run of an algorithm for one observer.  All algorithms have the interface here,
 * so the server can run any of them, in any number of processes, and none of them has to know about
 * limits, pitches or kinds of output.
 *
 * Nothing under engine/ includes a server header.  Memory, temporary storage and the check for
 * interrupts come from a "host", so the algorithms also build alone, under sanitizers.  Any call
 * into the host may raise an error and not return; the host then frees all that it handed out.
 */
#ifndef VIEWSHED_SWEEP_H
#define VIEWSHED_SWEEP_H

#include "engine/common/elevations.h"
#include "engine/common/view.h"

/* The bytes that each open SpillList counts against the host's memory. */
#define SPILL_LIST_MEMORY 8704

/* Bytes in temporary storage: written once, then read once from the start. */
typedef struct SpillList SpillList;

typedef struct SweepHost SweepHost;

struct SweepHost
{
	size_t memory; /* the most bytes that an algorithm may hold at once */

	void *(*alloc)(SweepHost *self, size_t size); /* not zeroed; never NULL */
	void (*free)(SweepHost *self, void *pointer);

	/* Checks for interrupts.  Call it every few milliseconds, with the share of the part done. */
	void (*poll)(SweepHost *self, double done);

	/* Ends the call with an error that says how large "memory" has to be.  It does not return. */
	void (*lack_memory)(SweepHost *self, size_t needed);

	SpillList *(*list_open)(SweepHost *self);
	void (*list_write)(SweepHost *self, SpillList *list, const void *data, size_t size);
	void (*list_rewind)(SweepHost *self, SpillList *list);
	size_t (*list_read)(SweepHost *self, SpillList *list, void *data, size_t size);
	void (*list_close)(SweepHost *self, SpillList *list);
};

/* Which cells a sweep is to report, and which value for each of them. */
typedef enum Measure
{
	MEASURE_SEEN,	   /* visible cells, no value */
	MEASURE_GROUND,	   /* visible cells: the stored elevation */
	MEASURE_PITCH,	   /* visible cells: the vertical angle */
	MEASURE_HEIGHT,	   /* all cells: the height that a target must exceed */
	MEASURE_ELEVATION, /* all cells: that height plus the ground, in metres */
	MEASURE_HORIZON,   /* all cells: the relief of the horizon, whatever the pitch limits */
} Measure;

/* What a sweep reports at a time: the results for some cells of one block. */
typedef struct Finding
{
	int32_t x; /* the block's first cell */
	int32_t y;
	BlockMask cells;
	int32_t count;				/* how many values follow */
	double values[BLOCK_CELLS]; /* one for each of the cells, row by row */
} Finding;

/* Receives findings.  A finding is valid only during the call. */
typedef struct FindingSink FindingSink;

struct FindingSink
{
	void (*accept)(FindingSink *self, const Finding *finding);
};

typedef struct CellFilter CellFilter;

/* Narrows a sweep to the cells that its caller has a use for. */
struct CellFilter
{
	/*
	 * Returns the wanted cells of the page that holds a cell, or NULL if there are none.  The mask
	 * is valid until the next call, or until the next finding is reported.
	 */
	const PageMask *(*page)(CellFilter *self, int32_t x, int32_t y);
};

typedef struct Sweep
{
	const View *view;
	Measure measure;
	Elevations *elevations;
	SweepHost *host;
	FindingSink *sink;
	CellFilter *filter; /* NULL for all cells */

	/*
	 * If the algorithm slices its parts: the share of the part to sweep, between 0 and 1.  An empty
	 * span means the whole part.
	 */
	Span slice;

	double counted_height;	 /* of the view's targets; sweep_run() sets it */
	int64_t largest_horizon; /* statistic: the most pieces, slots or active cells held */
} Sweep;

typedef struct Algorithm
{
	const char *name;
	int model_count;
	TerrainModel models[3]; /* the first is the default */

	/*
	 * A sweep is divided into this many parts, which are its octants.  They share no target and no
	 * state, so any process can sweep any of them.
	 */
	int parts;

	/*
	 * Can a part be cut further, into slices of directions?  Those are as independent as parts, but
	 * neighbouring slices read mostly the same pages.
	 */
	bool slices;

	/* The fewest bytes of host memory with which it can sweep this view. */
	size_t (*least_memory)(const View *view);

	/* Reports the part's cells, and frees all that it allocated.  Call it through sweep_run(). */
	void (*sweep_part)(Sweep *sweep, int part);
} Algorithm;

/* Sweeps one part, or one slice of it.  The first also reports the observer's own cell. */
extern void sweep_run(const Algorithm *algorithm, Sweep *sweep, int part);

/* Does the sweep's measure give hidden cells a value too? */
static inline bool
sweep_measures_hidden_cells(const Sweep *sweep)
{
	return sweep->measure >= MEASURE_HEIGHT;
}

/*
 * Must an algorithm report the horizon at each cell, rather than just which cells are visible?  It
 * must if hidden cells have values.  It also must if targets stand on ground that is lower than the
 * elevations that block, because only sweep_report() reads that ground.
 */
static inline bool
sweep_wants_horizons(const Sweep *sweep)
{
	return sweep_measures_hidden_cells(sweep) || elevations_are_raised(sweep->elevations);
}

/* Will sweep_report() ask for a block's page?  It does for anything but a plain yes or no. */
static inline bool
sweep_report_reads_pages(const Sweep *sweep)
{
	return sweep->measure != MEASURE_SEEN || sweep_wants_horizons(sweep) ||
		   view_limits_pitch(sweep->view);
}

/* Does the sweep want any cell of the blocks under a box?  Without a filter it wants all. */
extern bool sweep_wants_cells(const Sweep *sweep, CellBox box);

/* May the hidden cells of a box go unreported? */
static inline bool
sweep_may_skip_hidden(const Sweep *sweep, CellBox box)
{
	return !sweep_measures_hidden_cells(sweep) || !sweep_wants_cells(sweep, box);
}

/*
 * Reports cells of the block that starts at (x, y): each cell at most once, and
 * never the observer's.  Limits and the filter are applied here, so cells that
 * they exclude may be reported or not.  This may ask for the block's page.
 *
 * Without horizons, "cells" are the visible ones.  With them, "cells" are valid
 * cells, less any hidden ones that may be skipped, and horizons[BLOCK_SIDE * row +
 * column] is the relief of the horizon at each: -infinity if nothing lies between
 * it and the eye.
 */
extern void sweep_report(Sweep *sweep, int32_t x, int32_t y, const BlockMask *cells,
						 const double *horizons);

#endif
