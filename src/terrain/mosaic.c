/*
 * mosaic.c
 *		The server's implementation of Elevations.
 */
#include "postgres.h"

#include <math.h>

#include "utils/memutils.h"

#include "spill/page_cache.h"
#include "sweep/kernels/kernels.h"
#include "terrain/mosaic.h"

/* Enough for a tile of 256 x 256 floats, compressed and not. */
#define USUAL_TILE_MEMORY ((size_t) 640 * 1024)

struct Mosaic
{
	Elevations elevations;
	Catalog *catalog;
	Spill *spill;
	size_t memory;
	bool keep_pages;
	bool wide; /* from the first tile that needs it, all pages are */
	PageCache *cache;
	MemoryContext tile_context;

	/* Most requests are for the page before. */
	CellBox last_box;
	int32 last_number;
};

static int32
find_page(Mosaic *mosaic, int32 x, int32 y)
{
	if (!cells_contain(mosaic->last_box, x, y))
	{
		mosaic->last_box = cells_square(page_start(x), page_start(y), PAGE_SIDE);
		mosaic->last_number = catalog_find(mosaic->catalog, x, y);
	}
	return mosaic->last_number;
}

static void
start_cache(Mosaic *mosaic)
{
	mosaic->cache = page_cache_create(mosaic->spill, mosaic->catalog->page_count,
									  elevation_page_size(mosaic->wide), mosaic->memory);
}

/* Gets at a tile's pixels: in "band" if its pixels are set, else in "stored". */
static void
open_tile(Mosaic *mosaic, const Tile *tile, CellBox part, RasterBand *band, StoredPixels *stored)
{
	Catalog *catalog = mosaic->catalog;
	int64 *decoded = tile->decoded_index >= 0 ? &catalog->decoded[tile->decoded_index] : NULL;
	MemoryContext caller;

	*stored = tile->pixels;
	band->pixels = NULL;
	if (decoded && *decoded)
		stash_read(catalog->stash, *decoded, stored, sizeof(*stored));
	if (tile->datum == NOWHERE || (decoded && *decoded))
		return;

	caller = MemoryContextSwitchTo(mosaic->tile_context);
	*band = tile_fetch(tile, catalog->band, catalog->stash);
	MemoryContextSwitchTo(caller);

	/* The other pages that it lies under will not have to decompress it again. */
	if (decoded && cells_count(part) < cells_count(tile->wanted))
	{
		*stored = tile_store_pixels(tile, band, catalog->stash);
		*decoded = stash_append(catalog->stash, stored, sizeof(*stored));
	}
	stored->format = band->format;
	if (band->all_void)
		band->pixels = NULL;
}

/* Returns false if the page is too narrow for one of its tiles. */
static bool
paint_tiles(Mosaic *mosaic, int32 number, ElevationPage *page)
{
	const Catalog *catalog = mosaic->catalog;
	int64 link = catalog->pages[number].chain;
	bool painted = false;
	Tile tile;

	while (catalog_next_tile(catalog, &link, &tile))
	{
		CellBox part = cells_intersect(tile.wanted, catalog_page_box(catalog, number));
		RasterBand band;
		StoredPixels stored;

		MemoryContextReset(mosaic->tile_context);
		open_tile(mosaic, &tile, part, &band, &stored);
		if (band.pixels == NULL && stored.offset == NOWHERE)
			continue;
		if (pixel_is_wide(stored.format.type) && !page->wide)
			return false;
		if (!painted && cells_count(part) < PAGE_CELLS)
			elevation_page_clear(page);
		if (band.pixels)
			tile_paint_band(&tile, &band, part, painted, page);
		else
			tile_paint_stored(&tile, &stored, catalog->stash, part, painted, page);
		painted = true;
	}
	MemoryContextReset(mosaic->tile_context);
	if (!painted)
		elevation_page_clear(page);
	return true;
}

static ElevationPage *
assemble(Mosaic *mosaic, int32 number)
{
	const Catalog *catalog = mosaic->catalog;
	PageEntry *entry = &catalog->pages[number];
	CellBox box = cells_intersect(catalog_page_box(catalog, number), catalog->bounds);
	ElevationPage *page;
	PageFacts facts;

	for (;;)
	{
		page = page_cache_add(mosaic->cache, number);
		page->wide = mosaic->wide;
		if (paint_tiles(mosaic, number, page))
			break;
		page_cache_destroy(mosaic->cache);
		mosaic->wide = true;
		start_cache(mosaic);
	}
	facts = kernels->find_peaks(page);
	catalog_note_oddity(entry, facts.lowest, facts.highest);
	entry->top = facts.highest;
	if (facts.valid_cells > 0)
	{
		entry->fill = facts.valid_cells == cells_count(box) ? FILL_COMPLETE : FILL_MIXED;
		return page;
	}
	entry->fill = FILL_VOID;
	page_cache_drop(mosaic->cache, number);
	return NULL;
}

static float
get_top(Elevations *self, int32 x, int32 y)
{
	Mosaic *mosaic = (Mosaic *) self;
	int32 number = find_page(mosaic, x, y);

	return number == NO_PAGE ? -INFINITY : mosaic->catalog->pages[number].top;
}

static const ElevationPage *
get_page(Elevations *self, int32 x, int32 y)
{
	Mosaic *mosaic = (Mosaic *) self;
	const ElevationPage *page;

	if (get_top(self, x, y) == -INFINITY)
		return NULL;
	page = page_cache_get(mosaic->cache, mosaic->last_number, false);
	return page ? page : assemble(mosaic, mosaic->last_number);
}

static void
get_peaks(Elevations *self, int32 x, int32 y, float peaks[PAGE_BLOCKS])
{
	Mosaic *mosaic = (Mosaic *) self;
	const Catalog *catalog = mosaic->catalog;
	int32 number = find_page(mosaic, x, y);
	bool from_summary = number != NO_PAGE && catalog->pages[number].summarised &&
						!page_cache_in_memory(mosaic->cache, number);
	const ElevationPage *page = from_summary ? NULL : get_page(self, x, y);
	int64 link = from_summary ? catalog->pages[number].chain : NOWHERE;
	Tile tile;

	for (int i = 0; i < PAGE_BLOCKS; i++)
		peaks[i] = page ? page->peaks[i] : -INFINITY;
	while (catalog_next_tile(catalog, &link, &tile))
		tile_raise_peaks(&tile, catalog->stash, cells_intersect(tile.wanted, mosaic->last_box),
						 peaks);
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
		.elevations = {get_top, get_peaks, get_page, release_page, &mosaic->elevations},
		.catalog = catalog,
		.spill = spill,
		.memory = memory,
		.keep_pages = keep_pages,
	};

	/* Unlike the usual context, this kind keeps its first block for large allocations too. */
	mosaic->tile_context = GenerationContextCreate(spill->context, "viewshed tile", 0,
												   USUAL_TILE_MEMORY, 8 * USUAL_TILE_MEMORY);
	start_cache(mosaic);
	return mosaic;
}

void
mosaic_destroy(Mosaic *mosaic)
{
	page_cache_destroy(mosaic->cache);
	MemoryContextDelete(mosaic->tile_context);
	pfree(mosaic);
}

Elevations *
mosaic_elevations(Mosaic *mosaic)
{
	return &mosaic->elevations;
}

MemoryContext
mosaic_tile_context(const Mosaic *mosaic)
{
	return mosaic->tile_context;
}

/* FILL_UNREAD if the summaries leave it open. */
static PageFill
fill_from_summaries(const Catalog *catalog, int32 number, PageMask *mask)
{
	CellBox box = cells_intersect(catalog_page_box(catalog, number), catalog->bounds);
	int64 link = catalog->pages[number].chain;
	bool blank = true;
	Tile tile;

	while (catalog_next_tile(catalog, &link, &tile))
	{
		CellBox part = cells_intersect(tile.wanted, box);

		if (tile.highest == -INFINITY)
			continue;
		if (tile.has_voids)
			return FILL_UNREAD;
		if (cells_count(part) == cells_count(box))
			return FILL_COMPLETE;
		if (blank)
			memset(mask, 0, sizeof(*mask));
		page_mask_add(mask, part);
		blank = false;
	}
	return blank ? FILL_VOID : FILL_MIXED;
}

PageFill
mosaic_valid_cells(Mosaic *mosaic, int32 number, PageMask *mask)
{
	const PageEntry *entry = &mosaic->catalog->pages[number];
	CellBox box = catalog_page_box(mosaic->catalog, number);
	PageFill fill = entry->fill;
	const ElevationPage *page;

	if (fill == FILL_UNREAD && entry->summarised)
		fill = fill_from_summaries(mosaic->catalog, number, mask);
	else if (fill == FILL_MIXED)
		fill = FILL_UNREAD;
	if (fill != FILL_UNREAD)
		return fill;

	page = get_page(&mosaic->elevations, box.x0, box.y0);
	if (page == NULL)
		return FILL_VOID;
	for (int y = 0; y < PAGE_SIDE && entry->fill == FILL_MIXED; y++)
		for (int x = 0; x < PAGE_SIDE; x += BLOCK_SIDE)
		{
			uint32 bits = 0;

			for (int i = 0; i < BLOCK_SIDE; i++)
				bits |= (uint32) !isnan(elevation_in_page(page, cell_in_page(x, y) + i)) << i;
			mask->blocks[block_in_page(x, y)].rows[y % BLOCK_SIDE] = (uint16) bits;
		}
	page_cache_drop(mosaic->cache, number);
	return entry->fill;
}
