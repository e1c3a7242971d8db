/*
 * elevations.h
 *		How an algorithm reads the terrain.
 *
 * "How high can it be there?" is asked apart from "give me the cells", so that
 * what lies below the horizon is never fetched.  Values are in the stored unit
 * and no larger than FLT_MAX; a void is NaN.  A page is named by any of its
 * cells, and every page exists: those off the terrain are void.
 *
 * These are the heights that block, trees and buildings included.  Observers and
 * targets stand on "ground", which algorithms leave to sweep_report().
 */
#ifndef VIEWSHED_ELEVATIONS_H
#define VIEWSHED_ELEVATIONS_H

#include "engine/common/cells.h"

typedef struct ElevationPage
{
	bool wide;				  /* cells are doubles, because floats would round them */
	char padding[63];		  /* if the page starts a cache line, so does each block's row */
	float peaks[PAGE_BLOCKS]; /* no cell of the block is higher; -infinity if all void */
	double storage[];		  /* PAGE_CELLS floats or doubles, row by row */
} ElevationPage;

typedef struct Elevations Elevations;

struct Elevations
{
	/* Bounds the page without reading it: -infinity if void, +infinity if unknown. */
	float (*top)(Elevations *self, int32_t x, int32_t y);

	/* Bounds each block.  Counts as asking for the page, which it may have to read. */
	void (*peaks)(Elevations *self, int32_t x, int32_t y, float peaks[PAGE_BLOCKS]);

	/* The cells, or NULL if all void.  Valid until another page is asked for. */
	const ElevationPage *(*page)(Elevations *self, int32_t x, int32_t y);

	/* Says that the page is unlikely to be asked for again, so not worth spilling. */
	void (*release)(Elevations *self, int32_t x, int32_t y);

	/*
	 * The bare ground.  It is this very struct unless trees or buildings are raised on the terrain.
	 * The ground is nowhere higher than these elevations, and is void wherever they are.  Asking
	 * either for a page, or releasing it, counts for both.
	 */
	Elevations *ground;
};

static inline bool
elevations_are_raised(const Elevations *elevations)
{
	return elevations->ground != elevations;
}

static inline size_t
elevation_page_size(bool wide)
{
	return sizeof(ElevationPage) + PAGE_CELLS * (wide ? sizeof(double) : sizeof(float));
}

static inline double
elevation_in_page(const ElevationPage *page, int index)
{
	return page->wide ? page->storage[index] : ((const float *) page->storage)[index];
}

static inline void *
elevation_page_cell(ElevationPage *page, int index)
{
	return page->wide ? (void *) (page->storage + index) : (float *) page->storage + index;
}

/* Makes every cell void. */
extern void elevation_page_clear(ElevationPage *page);

/* Copies any box of cells into rows "stride" apart.  It asks for each page under the box once. */
extern void elevations_read(Elevations *elevations, CellBox box, double *out, size_t stride);
extern double elevations_at(Elevations *elevations, int32_t x, int32_t y);

/* The highest top() of the pages under a box.  No page is read. */
extern float elevations_top(Elevations *elevations, CellBox box);

#endif
