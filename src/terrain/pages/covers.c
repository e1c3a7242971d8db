/*
 * covers.c
 *		Applying each kind of cover to bounds and to cells.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "assertions.h"
#include "engine/kernels/kernels.h"
#include "terrain/pages/cover_facts.h"
#include "terrain/pages/covers.h"
#include "terrain/pages/screen_runs.h"

/* Goes through the covers that have the page in hand. */
#define FOR_EACH_COVER(cover, covers)                                                              \
	for (const Cover *(cover) = (covers)->items; (cover) < (covers)->items + (covers)->count;      \
		 (cover)++)                                                                                \
		if ((cover)->number != NO_PAGE)

size_t
covers_memory(Catalog *const catalogs[CATALOG_COUNT])
{
	for (CatalogRole role = CATALOG_FIRST_CANOPY; role < DEM_COUNT; role++)
		if (catalogs[role])
			return elevation_page_size(true);
	return 0;
}

void
covers_list(Covers *covers, Catalog *const catalogs[CATALOG_COUNT])
{
	covers->count = 0;
	covers->canopy = covers_memory(catalogs) ? palloc(covers_memory(catalogs)) : NULL;
	for (int of_heights = 0; of_heights < 2; of_heights++)
		for (CatalogRole role = CATALOG_SURFACE; role < CATALOG_COUNT; role++)
			if (catalogs[role] && catalogs[role]->holds_heights == of_heights)
				covers->items[covers->count++] = (Cover){catalogs[role], role < DEM_COUNT, NO_PAGE};
}

static PageEntry *
entry_of(const Cover *cover)
{
	return &cover->catalog->pages[cover->number];
}

bool
covers_may_fill_voids(const Covers *covers)
{
	FOR_EACH_COVER (cover, covers)
	{
		if (!cover->catalog->holds_heights)
			return true;
	}
	return false;
}

bool
covers_are_summarised(const Covers *covers)
{
	FOR_EACH_COVER (cover, covers)
	{
		if (cover->has_tiles && !entry_of(cover)->summarised)
			return false;
	}
	return true;
}

/* Returns a bound on a cover's top, given bounds on its own values and on the ground. */
static float
bound_top(const Cover *cover, float own, float ground)
{
	if (!cover->catalog->holds_heights)
		return own;
	if (own <= 0 || ground == -INFINITY)
		return ground;
	return (double) ground + own > FLT_MAX ? INFINITY : float_at_least((double) ground + own);
}

float
covers_raise_top(const Covers *covers, float ground)
{
	float top = ground;

	FOR_EACH_COVER (cover, covers)
	{
		top = fmaxf(top, bound_top(cover, entry_of(cover)->top, ground));
	}
	return top;
}

void
covers_raise_peaks(const Covers *covers, float peaks[PAGE_BLOCKS])
{
	float ground[PAGE_BLOCKS];
	float own[PAGE_BLOCKS];

	memcpy(ground, peaks, sizeof(ground));
	FOR_EACH_COVER (cover, covers)
	{
		if (cover->has_tiles)
			dem_page_bound_blocks(cover->catalog, cover->number, own);
		else
			screen_runs_bound(cover->catalog, cover->number, own);
		for (int i = 0; i < PAGE_BLOCKS; i++)
		{
			float top = bound_top(cover, own[i], ground[i]);

			peaks[i] = Max(peaks[i], top);
		}
	}
}

/* Returns false if a float was rounded.  A void in either page leaves the cell as it is. */
static bool
add_canopy(const ElevationPage *canopy, const ElevationPage *ground, ElevationPage *page)
{
	const float *heights = (const float *) canopy->storage;
	const float *under = (const float *) ground->storage;
	float *cells = elevation_page_cell(page, 0);
	int rounded = 0;

	if (page->wide)
		for (int i = 0; i < PAGE_CELLS; i++)
			page->storage[i] =
				GREATER(LESSER(FLT_MAX, ground->storage[i] + canopy->storage[i]), page->storage[i]);
	else
		for (int i = 0; i < PAGE_CELLS; i++)
		{
			double top = (double) under[i] + heights[i];

			rounded |= (heights[i] > 0) & (fabs((float) top - top) > 0);
			cells[i] = GREATER((float) top, cells[i]);
		}
	return !rounded;
}

static bool
raise_by_canopy(const Cover *cover, const DemPageReader *reader, ElevationPage *canopy,
				const ElevationPage *ground, ElevationPage *page)
{
	canopy->wide = page->wide;
	if (!dem_page_assemble(reader, cover->catalog, cover->number, canopy))
		return false;
	entry_of(cover)->cover =
		cover_facts_of_canopy(cover->catalog, cover->number, canopy, ground, page);
	return add_canopy(canopy, ground, page);
}

/* The surface is read straight into the page, and the ground is then merged with it. */
static bool
start_page(const Cover *first, const DemPageReader *reader, const ElevationPage *ground,
		   ElevationPage *page)
{
	PixelFormat cells = {page->wide ? PIXEL_FLOAT64 : PIXEL_FLOAT32, 1, 0};
	bool has_surface =
		first->number != NO_PAGE && first->has_tiles && !first->catalog->holds_heights;

	if (has_surface && !dem_page_assemble(reader, first->catalog, first->number, page))
		return false;
	if (has_surface && ground)
	{
		entry_of(first)->cover = cover_facts_of_surface(page, ground);
		kernels()->convert(&cells, ground->storage, PAGE_CELLS, page->wide, true, page->storage);
	}
	else if (ground)
		memcpy(page, ground, elevation_page_size(page->wide));
	else if (!has_surface)
		elevation_page_clear(page);
	return true;
}

bool
covers_raise_page(const Covers *covers, const DemPageReader *reader, const ElevationPage *ground,
				  ElevationPage *page)
{
	ASSERT(covers->count > 0 && (ground == NULL || ground->wide == page->wide));
	if (!start_page(covers->items, reader, ground, page))
		return false;
	FOR_EACH_COVER (cover, covers)
	{
		bool fits = true;

		if (cover->catalog->holds_heights && ground == NULL)
			break;
		if (!cover->has_tiles)
			fits = screen_runs_raise(cover->catalog, cover->number, ground, page);
		else if (cover->catalog->holds_heights)
			fits = raise_by_canopy(cover, reader, covers->canopy, ground, page);
		if (!fits)
			return false;
	}
	kernels()->find_peaks(page);
	return true;
}
