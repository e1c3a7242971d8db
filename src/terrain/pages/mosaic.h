/*
 * mosaic.h
 *		Pages of elevations, put together from tiles and screens when they are first asked for.
 *
 * Algorithms read terrain through engine/common/elevations.h, which knows nothing of tiles, tables
 * or options.  A mosaic implements that interface over the catalogs.  It answers from summaries
 * where it can, and otherwise makes the page and keeps it in a page cache.  What does not fit in
 * memory goes to a temporary file, from which it comes back far faster than from its tiles.
 *
 * Each process has a mosaic of its own.
 */
#ifndef VIEWSHED_MOSAIC_H
#define VIEWSHED_MOSAIC_H

#include "terrain/pages/catalog.h"

typedef struct Mosaic Mosaic;

/* Returns the bytes that a mosaic and its catalogs take apart from the pages themselves. */
extern size_t mosaic_bookkeeping(Catalog *const catalogs[CATALOG_COUNT]);

/*
 * Makes a mosaic with "memory" bytes for its pages.  With "keep_pages" it ignores releases, so
 * that pages stay for the next observer.  With "on_top", the heights that block are the ground too.
 */
extern Mosaic *mosaic_create(Catalog *const catalogs[CATALOG_COUNT], Spill *spill, size_t memory,
							 bool keep_pages, bool on_top);
extern void mosaic_destroy(Mosaic *mosaic);

/* Returns the heights that block.  Their "ground" is what observers and targets stand on. */
extern Elevations *mosaic_elevations(Mosaic *mosaic);

/* Reads a page of the ground or a raster cover, only so that its inspector gets to see the cells.
 */
extern void mosaic_read(Mosaic *mosaic, const Catalog *catalog, int32 number);

/* Releases every page, as an algorithm would release each. */
extern void mosaic_release_all(Mosaic *mosaic);

/*
 * Returns the context of the tile being read.  A tile may have any size, so viewshed.work_mem does
 * not count it.
 */
extern MemoryContext mosaic_tile_context(const Mosaic *mosaic);

/* Implements terrain_valid_cells(). */
extern PageFill mosaic_valid_cells(Mosaic *mosaic, int32 number, PageMask *mask);

#endif
