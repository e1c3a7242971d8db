/*
 * mosaic.h
 *		Pages of elevations, put together from their tiles and screens when first asked for.
 *
 * Pages that do not fit in memory are distributed to a temporary file, and come
 * back from there when their band is swept.
 */
#ifndef VIEWSHED_MOSAIC_H
#define VIEWSHED_MOSAIC_H

#include "terrain/pages/catalog.h"

typedef struct Mosaic Mosaic;

/* Returns the bytes that a mosaic and its catalogs take apart from the pages themselves. */
extern size_t mosaic_bookkeeping(Catalog *const catalogs[CATALOG_COUNT]);

/* With "keep_pages", released pages stay for the next observer. */
extern Mosaic *mosaic_create(Catalog *const catalogs[CATALOG_COUNT], Spill *spill, size_t memory,
							 bool keep_pages);
extern void mosaic_destroy(Mosaic *mosaic);
extern Elevations *mosaic_elevations(Mosaic *mosaic);

/* Reads a page of the ground or the surface, for what that shows. */
extern void mosaic_read(Mosaic *mosaic, const Catalog *catalog, int32 number);

/* Releases every page. */
extern void mosaic_release_all(Mosaic *mosaic);

/* Holds the tile being read, which the memory setting does not bound. */
extern MemoryContext mosaic_tile_context(const Mosaic *mosaic);

/* Says how full a page of ground is, reading it only if need be; fills the mask if FILL_MIXED. */
extern PageFill mosaic_valid_cells(Mosaic *mosaic, int32 number, PageMask *mask);

#endif
