/*
 * covers.h
 *		Raising a page of the ground by all that stands on it.
 *
 * A cover is one layer of things that block.  There are four kinds:
 *
 *					  made of tiles		made of geometries
 *		elevations	  the surface		roofs
 *		heights		  canopies			screens
 *
 * Heights count from the bare ground, and so add nothing where that is void.  Elevations need no
 * ground.  The highest of all counts, so the order of the covers makes no difference.
 */
#ifndef VIEWSHED_COVERS_H
#define VIEWSHED_COVERS_H

#include "terrain/pages/dem_page.h"

typedef struct Cover
{
	Catalog *catalog;
	bool has_tiles;
	int32 number; /* of the page in hand, or NO_PAGE if the cover has nothing there */
} Cover;

/* Those of elevations come first, and the surface first of all. */
typedef struct Covers
{
	int count;
	Cover items[CATALOG_COUNT];
	ElevationPage *canopy; /* room for a wide page, or NULL if there is no canopy */
} Covers;

/* Returns the bytes that covers_list() allocates. */
extern size_t covers_memory(Catalog *const catalogs[CATALOG_COUNT]);
extern void covers_list(Covers *covers, Catalog *const catalogs[CATALOG_COUNT]);

/* All the functions below are about the page in hand. */

/* May any cover have a value where the ground is void? */
extern bool covers_may_fill_voids(const Covers *covers);

/* Can the blocks be bounded without reading any tile? */
extern bool covers_are_summarised(const Covers *covers);

/* These turn upper bounds on the ground into bounds on all that blocks.  The second needs the
 * above. */
extern float covers_raise_top(const Covers *covers, float ground);
extern void covers_raise_peaks(const Covers *covers, float peaks[PAGE_BLOCKS]);

/*
 * Makes the cells and peaks of all that blocks, given the ground or NULL if that is all void.
 * Returns false if that needs a wide page and this is none.
 */
extern bool covers_raise_page(const Covers *covers, const DemPageReader *reader,
							  const ElevationPage *ground, ElevationPage *page);

#endif
