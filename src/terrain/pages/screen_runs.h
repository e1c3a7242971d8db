/*
 * screen_runs.h
 *		Screens as runs of cells, sorted into pages in the stash.
 *
 * Screens come from a query in any order, while pages are made in a sweep's order, and often by a
 * worker that has no PostGIS.  So each geometry is turned into cells once, beforehand.  A run is
 * some neighbouring cells of one row of one page, and takes three bytes in the stash.  Any number
 * of screens therefore fits.
 *
 * The catalogs of screens and roofs have no tiles.  A page's chain leads to its runs instead, and
 * its top is the greatest height of a screen, or elevation of a roof.
 */
#ifndef VIEWSHED_SCREEN_RUNS_H
#define VIEWSHED_SCREEN_RUNS_H

#include "terrain/pages/catalog.h"

#define MOST_WAITING_RUNS 1024

/* Collects the runs of one screen, so that those of a page can be stored together. */
typedef struct ScreenRunWriter
{
	/* The caller sets these fields, and zeroes the next two. */
	Catalog *catalog;	  /* the screens', which is still being listed */
	const Region *region; /* pages outside it are left out */
	size_t memory;		  /* that the listing may take */
	double height;		  /* of the screen in hand; for a roof, its elevation */

	/* The runs that wait to be stored, which all lie in one row of pages. */
	int count;
	CellBox bounds;
	CellBox runs[MOST_WAITING_RUNS];
} ScreenRunWriter;

/* Adds a box of cells that is one row high.  It may cross several pages. */
extern void screen_runs_add(ScreenRunWriter *writer, CellBox run);

/* Stores the waiting runs.  Call this at the end of each screen, before the height changes. */
extern void screen_runs_flush(ScreenRunWriter *writer);

/* Ends the catalog's listing, after the last screen.  The functions below need that done. */
extern void screen_runs_finish(Catalog *catalog);

/* Gives for each block of a page the greatest height or elevation, or -infinity if it has none. */
extern void screen_runs_bound(const Catalog *catalog, int32 number, float peaks[PAGE_BLOCKS]);

/*
 * Raises each cell of "page" that has a screen to at least its top, and notes the page's
 * CoverFacts.  Returns false if floats would round that, so that wide pages are needed.  For roofs
 * the ground may be NULL, if it is all void.
 */
extern bool screen_runs_raise(Catalog *catalog, int32 number, const ElevationPage *ground,
							  ElevationPage *page);

#endif
