/*
 * mosaic.c
 *		The server's implementation of Elevations.
 *
 * There are two sets of heights: the ground, and the "raised" heights that block, which include
 * the covers.  Only a page with something on it has a raised page of its own.
 * Elsewhere the ground's page serves as both.
 *
 * All pages are in one cache, and a page's number there is called its slot.  The ground's pages
 * come first, numbered as in their catalog.  Then comes one page that stands for all those without
 * a tile, which is needed if voids are filled.  Then come the raised pages: a slot for each page
 * of each cover, of which only that of the first cover in a place is used.
 */
#include "postgres.h"

#include <math.h>

#include "utils/memutils.h"

#include "assertions.h"
#include "server/spill/page_cache.h"
#include "terrain/pages/covers.h"
#include "terrain/pages/mosaic.h"

/* This many bytes hold a tile of 256 x 256 floats, both compressed and not. */
#define USUAL_TILE_MEMORY ((size_t) 640 * 1024)

struct Mosaic
{
	Elevations ground; /* comes first, so that a pointer to it is one to the mosaic */
	Elevations raised;
	Catalog *catalog; /* the ground's */
	Covers covers;
	int32 slot_count; /* in the cache */
	Spill *spill;
	size_t memory;
	bool keep_pages;
	bool wide; /* all pages hold doubles, since some page needed them */
	PageCache *cache;
	DemPageReader reader;
	float top_without_tiles;

	/*
	 * Most requests are for the same page as the one before, so its number in each catalog is
	 * kept.  That is NO_PAGE if the catalog has nothing there.
	 */
	CellBox last_box;
	int32 last_number;
	int32 last_raised; /* the slot of its raised page, or NO_PAGE if nothing stands there */
};

/* Returns the number of the page that holds a cell, or NO_PAGE if the catalog has nothing there. */
static int32
find_in(const Catalog *catalog, int32 x, int32 y)
{
	int32 number = catalog_find(catalog, x, y);

	if (number == NO_PAGE || catalog->pages[number].chain == NOWHERE)
		return NO_PAGE;

	/* The entry may be in shared memory, where a needless write would slow the other processes. */
	if (!catalog->pages[number].asked)
		catalog->pages[number].asked = true;
	return number;
}

static void
turn_to_page(Mosaic *mosaic, int32 x, int32 y)
{
	int32 first_slot = mosaic->catalog->page_count + 1;

	mosaic->last_box = cells_square(page_start(x), page_start(y), PAGE_SIDE);
	mosaic->last_number = find_in(mosaic->catalog, x, y);
	mosaic->last_raised = NO_PAGE;
	for (int i = 0; i < mosaic->covers.count; i++)
	{
		Cover *cover = &mosaic->covers.items[i];

		cover->number = find_in(cover->catalog, x, y);
		if (cover->number != NO_PAGE && mosaic->last_raised == NO_PAGE)
			mosaic->last_raised = first_slot + cover->number;
		first_slot += cover->catalog->page_count;
	}
}

/* Looks up the page that holds a cell in all catalogs, and returns its number in the ground's. */
static int32
find_page(Mosaic *mosaic, int32 x, int32 y)
{
	if (!cells_contain(mosaic->last_box, x, y))
		turn_to_page(mosaic, x, y);
	return mosaic->last_number;
}

/* Does the same, but returns the slot of the raised page, or NO_PAGE if nothing stands there. */
static int32
find_raised(Mosaic *mosaic, int32 x, int32 y)
{
	find_page(mosaic, x, y);
	return mosaic->last_raised;
}

static void
start_cache(Mosaic *mosaic)
{
	mosaic->cache = page_cache_create(mosaic->spill, mosaic->slot_count,
									  elevation_page_size(mosaic->wide), mosaic->memory);
}

/* A cache has pages of one size, so this forgets them all.  They are made again when asked for. */
static void
widen(Mosaic *mosaic)
{
	page_cache_destroy(mosaic->cache);
	mosaic->wide = true;
	start_cache(mosaic);
}

static ElevationPage *
add_page(Mosaic *mosaic, int32 slot)
{
	ElevationPage *page = page_cache_add(mosaic->cache, slot);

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
	int32 slot = number == NO_PAGE ? mosaic->catalog->page_count : number;
	ElevationPage *page;

	if (ground_top(self, x, y) == -INFINITY)
		return NULL;
	if ((page = page_cache_get(mosaic->cache, slot, false)) != NULL)
		return page;
	while (
		!dem_page_assemble(&mosaic->reader, mosaic->catalog, number, page = add_page(mosaic, slot)))
		widen(mosaic);

	/* Reading the page has made its top exact, and may have shown that it is all void. */
	if (ground_top(self, x, y) > -INFINITY)
		return page;
	page_cache_drop(mosaic->cache, slot);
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
		dem_page_bound_blocks(mosaic->catalog, number, peaks);
	else
		copy_peaks(ground_page(self, x, y), -INFINITY, peaks);
}

static void
ground_release(Elevations *self, int32 x, int32 y)
{
	Mosaic *mosaic = (Mosaic *) self;

	if (!mosaic->keep_pages && find_page(mosaic, x, y) != NO_PAGE)
		page_cache_drop(mosaic->cache, mosaic->last_number);
	if (!mosaic->keep_pages && find_raised(mosaic, x, y) != NO_PAGE)
		page_cache_drop(mosaic->cache, find_raised(mosaic, x, y));
}

static Mosaic *
mosaic_of_raised(Elevations *raised)
{
	return CONTAINER_OF(raised, Mosaic, raised);
}

static float
raised_top(Elevations *self, int32 x, int32 y)
{
	Mosaic *mosaic = mosaic_of_raised(self);

	return covers_raise_top(&mosaic->covers, ground_top(&mosaic->ground, x, y));
}

static const ElevationPage *
raised_page(Elevations *self, int32 x, int32 y)
{
	Mosaic *mosaic = mosaic_of_raised(self);
	int32 slot = find_raised(mosaic, x, y);
	ElevationPage *page;

	if (slot == NO_PAGE)
		return ground_page(&mosaic->ground, x, y);
	if (raised_top(self, x, y) == -INFINITY)
		return NULL;
	if ((page = page_cache_get(mosaic->cache, slot, false)) != NULL)
		return page;
	for (;; widen(mosaic))
	{
		/* The cache holds two pages at least, so the second does not push out the first. */
		const ElevationPage *ground = ground_page(&mosaic->ground, x, y);

		if (covers_raise_page(&mosaic->covers, &mosaic->reader, ground,
							  page = add_page(mosaic, slot)))
			break;
	}
	if (raised_top(self, x, y) > -INFINITY)
		return page;
	page_cache_drop(mosaic->cache, slot);
	return NULL;
}

static void
raised_peaks(Elevations *self, int32 x, int32 y, float peaks[PAGE_BLOCKS])
{
	Mosaic *mosaic = mosaic_of_raised(self);
	int32 slot = find_raised(mosaic, x, y);

	/* Use the page itself if it is at hand, or if nothing else can bound its covers. */
	if (slot != NO_PAGE &&
		(page_cache_in_memory(mosaic->cache, slot) || !covers_are_summarised(&mosaic->covers)))
	{
		copy_peaks(raised_page(self, x, y), -INFINITY, peaks);
		return;
	}
	ground_peaks(&mosaic->ground, x, y, peaks);
	covers_raise_peaks(&mosaic->covers, peaks);
}

static void
raised_release(Elevations *self, int32 x, int32 y)
{
	ground_release(&mosaic_of_raised(self)->ground, x, y);
}

void
mosaic_read(Mosaic *mosaic, const Catalog *catalog, int32 number)
{
	CellBox box = catalog_page_box(catalog, number);
	Elevations *elevations = catalog == mosaic->catalog ? &mosaic->ground : &mosaic->raised;

	elevations->page(elevations, box.x0, box.y0);
}

void
mosaic_release_all(Mosaic *mosaic)
{
	for (int32 i = 0; i < mosaic->slot_count && !mosaic->keep_pages; i++)
		page_cache_drop(mosaic->cache, i);
}

static bool
any_resamples(Catalog *const catalogs[CATALOG_COUNT])
{
	for (CatalogRole role = 0; role < DEM_COUNT; role++)
		if (catalogs[role] && catalogs[role]->resamples)
			return true;
	return false;
}

size_t
mosaic_bookkeeping(Catalog *const catalogs[CATALOG_COUNT])
{
	size_t size = (any_resamples(catalogs) ? resampler_size() : 0) + covers_memory(catalogs);

	for (CatalogRole role = 0; role < CATALOG_COUNT; role++)
		if (catalogs[role])
			size +=
				catalog_memory(catalogs[role]) + catalogs[role]->page_count * PAGE_CACHE_ENTRY_SIZE;
	return size;
}

Mosaic *
mosaic_create(Catalog *const catalogs[CATALOG_COUNT], Spill *spill, size_t memory, bool keep_pages,
			  bool on_top)
{
	Mosaic *mosaic = palloc(sizeof(Mosaic));
	Catalog *catalog = catalogs[CATALOG_GROUND];

	ASSERT(catalog != NULL && catalog->listing == NULL);
	*mosaic = (Mosaic){
		.ground = {ground_top, ground_peaks, ground_page, ground_release, &mosaic->ground},
		.raised = {raised_top, raised_peaks, raised_page, raised_release,
				   on_top ? &mosaic->raised : &mosaic->ground},
		.catalog = catalog,
		.slot_count = 1,
		.spill = spill,
		.memory = memory,
		.keep_pages = keep_pages,
		.top_without_tiles = values_void_bound(&catalog->values),
	};

	for (CatalogRole role = 0; role < CATALOG_COUNT; role++)
		if (catalogs[role])
		{
			mosaic->wide |= catalogs[role]->needs_doubles;
			mosaic->slot_count += catalogs[role]->page_count;
		}
	covers_list(&mosaic->covers, catalogs);

	/*
	 * Unlike an AllocSet, a generation context serves large allocations from the block that it
	 * keeps over a reset.  So reading one tile after another does not go back to malloc.
	 */
	mosaic->reader.tile_context = GenerationContextCreate(spill->context, "viewshed tile", 0,
														  USUAL_TILE_MEMORY, 8 * USUAL_TILE_MEMORY);
	if (any_resamples(catalogs))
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
	if (mosaic->covers.canopy)
		pfree(mosaic->covers.canopy);
	pfree(mosaic);
}

Elevations *
mosaic_elevations(Mosaic *mosaic)
{
	return mosaic->covers.count > 0 ? &mosaic->raised : &mosaic->ground;
}

MemoryContext
mosaic_tile_context(const Mosaic *mosaic)
{
	return mosaic->reader.tile_context;
}

static PageFill
valid_ground(Mosaic *mosaic, int32 number, PageMask *mask)
{
	const PageEntry *entry = &mosaic->catalog->pages[number];
	CellBox box = catalog_page_box(mosaic->catalog, number);
	PageFill fill = entry->fill;
	const ElevationPage *page;

	if (values_are_levelled(&mosaic->catalog->values))
		return FILL_COMPLETE;

	/* Masks are not kept, so a page that is known to be mixed has to be read again. */
	if (fill == FILL_UNREAD && entry->summarised)
		fill = dem_page_summarised_fill(&mosaic->reader, mosaic->catalog, number, mask);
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

PageFill
mosaic_valid_cells(Mosaic *mosaic, int32 number, PageMask *mask)
{
	CellBox box = catalog_page_box(mosaic->catalog, number);
	PageFill fill = valid_ground(mosaic, number, mask);
	const ElevationPage *page;

	/* To stand on top makes ground of a roof over a void. */
	if (fill == FILL_COMPLETE || elevations_are_raised(&mosaic->raised) ||
		find_raised(mosaic, box.x0, box.y0) == NO_PAGE || !covers_may_fill_voids(&mosaic->covers))
		return fill;
	page = raised_page(&mosaic->raised, box.x0, box.y0);
	if (page == NULL)
		return FILL_VOID;
	values_mask(page, mask);
	return FILL_MIXED;
}
