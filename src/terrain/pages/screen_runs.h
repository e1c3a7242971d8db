/*
 * screen_runs.h
 *		Screens as runs of cells, sorted into pages in the stash.
 *
 * A geometry is read once and leaves three bytes for each of its rows in each page.  So
 * any number fit, and a worker raises a page without PostGIS.  In their catalog, a
 * page's top is the greatest height of its screens.
 */
#ifndef VIEWSHED_SCREEN_RUNS_H
#define VIEWSHED_SCREEN_RUNS_H

#include "terrain/pages/catalog.h"

#define MOST_WAITING_RUNS 1024

typedef struct ScreenRunWriter
{
	Catalog *catalog; /* still being listed */
	const Region *region;
	size_t memory;
	double height;

	/* All in one row of pages, and of that height. */
	int count;
	CellBox bounds;
	CellBox runs[MOST_WAITING_RUNS];
} ScreenRunWriter;

/* A run is one row high.  Flush before the height changes. */
extern void screen_runs_add(ScreenRunWriter *writer, CellBox run);
extern void screen_runs_flush(ScreenRunWriter *writer);

/* Ends the listing. */
extern void screen_runs_finish(Catalog *catalog);

/* Raises bounds on the ground's blocks to bounds on its screens. */
extern void screen_runs_bound(const Catalog *catalog, int32 number, float peaks[PAGE_BLOCKS]);

/* Raises cells to the ground plus their screens; false if that needs wide pages. */
extern bool screen_runs_raise(const Catalog *catalog, int32 number, const ElevationPage *ground,
							  ElevationPage *page);

#endif
