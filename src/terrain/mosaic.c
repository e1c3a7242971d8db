/*
 * mosaic.c
 *		The server's implementation of Elevations.
 *
 * The cache numbers the ground's pages as its catalog does.  After them comes one
 * page that stands for all that have no tile, if voids are filled.
 */
#include "postgres.h"

#include <math.h>

#include "utils/memutils.h"

#include "spill/page_cache.h"
#include "terrain/layer.h"
#include "terrain/mosaic.h"

/* Enough for a tile of 256 x 256 floats, compressed and not. */
#define USUAL_TILE_MEMORY ((size_t) 640 * 1024)

struct Mosaic
{
	Elevations ground;
	Catalog *catalog;
	Spill *spill;
	size_t memory;
	bool keep_pages;
	bool wide; /* from the first page that needs it, all are */
	PageCache *cache;
	LayerReader reader;
	float top_without_tiles;

	/* Most requests are for the page before. */
	CellBox last_box;
	int32 last_number;
};

/* NO_PAGE if it has no tile. */
static int32
find_page(Mosaic *mosaic, int32 x, int32 y)
{
	if (!cells_contain(mosaic->last_box, x, y))
	{
		int32 number = catalog_find(mosaic->catalog, x, y);

		mosaic->last_box = cells_square(page_start(x), page_start(y), PAGE_SIDE);
		mosaic->last_number =
			number == NO_PAGE || mosaic->catalog->pages[number].chain == NOWHERE ? NO_PAGE : number;
	}
	return mosaic->last_number;
}

static void
start_cache(Mosaic *mosaic)
{
	mosaic->cache = page_cache_create(mosaic->spill, mosaic->catalog->page_count + 1,
									  elevation_page_size(mosaic->wide), mosaic->memory);
}

static void
widen(Mosaic *mosaic)
{
	page_cache_destroy(mosaic->cache);
	mosaic->wide = true;
	start_cache(mosaic);
}

static ElevationPage *
add_page(Mosaic *mosaic, int32 place)
{
	ElevationPage *page = page_cache_add(mosaic->cache, place);

	page->wide = mosaic->wide;
	return page;
}

static float
ground_top(Elevations *self, int32 x, int32 y)
{
	Mosaic *mosaic = (Mosaic *) self;
	int32 number = find_page(mosaic, x, y);

	return number == NO_PAGE ? mosaic->top_without_tiles : mosaic->catalog->pages[number].top;
}

static const ElevationPage *
ground_page(Elevations *self, int32 x, int32 y)
{
	Mosaic *mosaic = (Mosaic *) self;
	int32 number = find_page(mosaic, x, y);
	int32 place = number == NO_PAGE ? mosaic->catalog->page_count : number;
	ElevationPage *page;

	if (ground_top(self, x, y) == -INFINITY)
		return NULL;
	if ((page = page_cache_get(mosaic->cache, place, false)) != NULL)
		return page;
	while (
		!layer_assemble(&mosaic->reader, mosaic->catalog, number, page = add_page(mosaic, place)))
		widen(mosaic);
	if (ground_top(self, x, y) > -INFINITY)
		return page;
	page_cache_drop(mosaic->cache, place);
	return NULL;
}

static void
copy_peaks(const ElevationPage *page, float otherwise, float peaks[PAGE_BLOCKS])
{
	for (int i = 0; i < PAGE_BLOCKS; i++)
		peaks[i] = page ? page->peaks[i] : otherwise;
}

static void
ground_peaks(Elevations *self, int32 x, int32 y, float peaks[PAGE_BLOCKS])
{
	Mosaic *mosaic = (Mosaic *) self;
	int32 number = find_page(mosaic, x, y);

	if (number == NO_PAGE)
		copy_peaks(NULL, mosaic->top_without_tiles, peaks);
	else if (mosaic->catalog->pages[number].summarised &&
			 !page_cache_in_memory(mosaic->cache, number))
		layer_bound_blocks(mosaic->catalog, number, peaks);
	else
		copy_peaks(ground_page(self, x, y), -INFINITY, peaks);
}

static void
release_page(Elevations *self, int32 x, int32 y)
{
	Mosaic *mosaic = (Mosaic *) self;

	if (!mosaic->keep_pages && find_page(mosaic, x, y) != NO_PAGE)
		page_cache_drop(mosaic->cache, mosaic->last_number);
}

void
mosaic_release_all(Mosaic *mosaic)
{
	for (int32 i = 0; i < mosaic->catalog->page_count && !mosaic->keep_pages; i++)
		page_cache_drop(mosaic->cache, i);
}

Mosaic *
mosaic_create(Catalog *catalog, Spill *spill, size_t memory, bool keep_pages)
{
	Mosaic *mosaic = palloc(sizeof(Mosaic));

	*mosaic = (Mosaic){
		.ground = {ground_top, ground_peaks, ground_page, release_page, &mosaic->ground},
		.catalog = catalog,
		.spill = spill,
		.memory = memory,
		.keep_pages = keep_pages,
		.wide = catalog->resamples || values_are_scaled(&catalog->values),
		.top_without_tiles = values_void_bound(&catalog->values),
	};

	/* Unlike the usual context, this kind keeps its first block for large allocations too. */
	mosaic->reader.tile_context = GenerationContextCreate(spill->context, "viewshed tile", 0,
														  USUAL_TILE_MEMORY, 8 * USUAL_TILE_MEMORY);
	if (catalog->resamples)
		mosaic->reader.resampler = resampler_create(spill->context, mosaic->reader.tile_context);
	start_cache(mosaic);
	return mosaic;
}

void
mosaic_destroy(Mosaic *mosaic)
{
	page_cache_destroy(mosaic->cache);
	MemoryContextDelete(mosaic->reader.tile_context);
	if (mosaic->reader.resampler)
		resampler_destroy(mosaic->reader.resampler);
	pfree(mosaic);
}

Elevations *
mosaic_elevations(Mosaic *mosaic)
{
	return &mosaic->ground;
}

MemoryContext
mosaic_tile_context(const Mosaic *mosaic)
{
	return mosaic->reader.tile_context;
}

PageFill
mosaic_valid_cells(Mosaic *mosaic, int32 number, PageMask *mask)
{
	const PageEntry *entry = &mosaic->catalog->pages[number];
	CellBox box = catalog_page_box(mosaic->catalog, number);
	PageFill fill = entry->fill;
	const ElevationPage *page;

	if (values_are_levelled(&mosaic->catalog->values))
		return FILL_COMPLETE;
	if (fill == FILL_UNREAD && entry->summarised)
		fill = layer_summarised_fill(&mosaic->reader, mosaic->catalog, number, mask);
	else if (fill == FILL_MIXED)
		fill = FILL_UNREAD;
	if (fill != FILL_UNREAD)
		return fill;

	page = ground_page(&mosaic->ground, box.x0, box.y0);
	if (page == NULL)
		return FILL_VOID;
	if (entry->fill == FILL_MIXED)
		values_mask(page, mask);
	page_cache_drop(mosaic->cache, number);
	return entry->fill;
}
