/*
 * screens.h
 *		Finding the rows of a table of screens that are in range, and listing their cells.
 */
#ifndef VIEWSHED_SCREENS_H
#define VIEWSHED_SCREENS_H

#include "server/progress.h"
#include "terrain/pages/catalog.h"
#include "terrain/pages/screen_table.h"

/* Where the cells of all tables go.  The region and the focus are in the catalogs' grid. */
typedef struct ScreenListing
{
	Catalog *screens; /* for rows with a height; both are still being listed */
	Catalog *roofs;	  /* for rows with an elevation */
	const Region *region;
	int32 focus_column; /* longitudes wrap around it */
	size_t memory;		/* that each listing may take */
	Progress *progress;
} ScreenListing;

/* What came of one table's rows in range. */
typedef struct ScreenCounts
{
	int64 rows;
	int64 without_height;
	int64 polygons;		   /* rows with a polygon that lies wholly within the region's bounds */
	int64 vanished;		   /* those of them that hold no cell's centre */
	double vanished_width; /* the sum of their mean widths, in cells */
} ScreenCounts;

/* Lists the cells that have a screen, as screen_runs.h keeps them. */
extern ScreenCounts screens_survey(const ScreenTable *table, const ScreenListing *listing);

/* Does the box of any row overlap a region? */
extern bool screens_any_in(const ScreenTable *table, const Grid *grid, const Region *region);

/* Gives a vertex of any one row, or returns false if no row has one. */
extern bool screens_sample(const ScreenTable *table, int32 *srid, double xy[2]);

#endif
