/*
 * dem_page.h
 *		One page of one DEM, the ground or the surface: its cells, and what is known without them.
 *
 * Making a page means fetching and decompressing its tiles, which is what a call tries hardest to
 * avoid.  So besides the function that does it, there are others here that answer what they can
 * from the tiles' summaries alone.
 *
 * Where tiles overlap, a cell takes the highest of their values, so the order of the rows cannot
 * change it.
 */
#ifndef VIEWSHED_DEM_PAGE_H
#define VIEWSHED_DEM_PAGE_H

#include "terrain/pages/resample.h"

/* What a process needs in order to read pages. */
typedef struct DemPageReader
{
	MemoryContext tile_context; /* holds one tile at a time */
	Resampler *resampler;		/* NULL if no tile is resampled */
} DemPageReader;

/*
 * Makes the cells and peaks of a page, and notes in its PageEntry what they show.  With NO_PAGE it
 * makes a page that has no tiles, whose voids may still be filled.
 *
 * The caller sets page->wide, and has to if Catalog.needs_doubles is set.  A tile's pixel type
 * shows only when it is read, though.  If one needs a wide page and this is none, it returns
 * false.
 */
extern bool dem_page_assemble(const DemPageReader *reader, Catalog *catalog, int32 number,
							  ElevationPage *page);

/* Gives an upper bound for each block of a page whose tiles all have a summary. */
extern void dem_page_bound_blocks(const Catalog *catalog, int32 number, float peaks[PAGE_BLOCKS]);

/*
 * Says how much of such a page is valid, or returns FILL_UNREAD if the summaries leave that open.
 * The mask gets the valid cells if the answer is FILL_MIXED.
 */
extern PageFill dem_page_summarised_fill(const DemPageReader *reader, Catalog *catalog,
										 int32 number, PageMask *mask);

/*
 * Is any block within the catalog's bounds all void, as far as is known without reading the page?
 */
extern bool dem_page_has_void_block(const Catalog *catalog, int32 number);

#endif
