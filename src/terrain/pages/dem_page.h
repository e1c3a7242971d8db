/*
 * dem_page.h
 *		One page of one DEM, the ground or the surface: its cells, and what is known without them.
 *
 * Overlapping tiles are merged by their maximum, which no order of rows can change.
 */
#ifndef VIEWSHED_DEM_PAGE_H
#define VIEWSHED_DEM_PAGE_H

#include "terrain/pages/resample.h"

/* What a process needs in order to read pages. */
typedef struct DemPageReader
{
	MemoryContext tile_context;
	Resampler *resampler; /* NULL if no tile is resampled */
} DemPageReader;

/*
 * Makes the cells and peaks of a page, and notes in the catalog what they show.  Returns
 * false if a tile needs a wide page; it must be one already if the catalog says so.  With NO_PAGE
 * it makes one that has no tiles.
 */
extern bool dem_page_assemble(const DemPageReader *reader, Catalog *catalog, int32 number,
							  ElevationPage *page);

/* Bounds the blocks of a summarised page. */
extern void dem_page_bound_blocks(const Catalog *catalog, int32 number, float peaks[PAGE_BLOCKS]);

/* Of a summarised page: FILL_UNREAD if that leaves it open, and the mask if FILL_MIXED. */
extern PageFill dem_page_summarised_fill(const DemPageReader *reader, Catalog *catalog,
										 int32 number, PageMask *mask);

/* Is a block within the catalog's bounds void, as far as that is known without reading? */
extern bool dem_page_has_void_block(const Catalog *catalog, int32 number);

#endif
