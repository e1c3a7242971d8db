/*
 * catalog.c
 *		Building and searching the list of pages.
 */
#include "postgres.h"

#include <math.h>

#include "common/hashfn.h"
#include "miscadmin.h"

#include "assertions.h"
#include "server/spill/budget.h"
#include "terrain/pages/catalog.h"

/* Listing takes up to so many bytes for each page, at the moment when the hash table doubles. */
#define BUILDING_PAGE_SIZE (4 * sizeof(PageEntry))

/* One link of a page's chain.  A tile under several pages has a link in the chain of each. */
typedef struct TileLink
{
	int64 tile; /* where the Tile is in the stash */
	int64 next; /* where the next link is, or NOWHERE */
} TileLink;

#define SH_PREFIX pages
#define SH_ELEMENT_TYPE PageEntry
#define SH_KEY_TYPE uint64
#define SH_KEY key
#define SH_HASH_KEY(table, key) murmurhash32((uint32) (key) ^ murmurhash32((uint32) ((key) >> 32)))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

#define ST_SORT sort_pages
#define ST_ELEMENT_TYPE PageEntry
#define ST_COMPARE(a, b) (((a)->key > (b)->key) - ((a)->key < (b)->key))
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

static uint64
page_key(int32 x, int32 y)
{
	return (uint64) page_start(y) << 32 | (uint32) page_start(x);
}

/*
 * Reads a tile's record.  The survey wrote it before the shift was known, so that is applied here.
 * A tile also has voids if it may hold ST_Terrain's nodata, of which its summary knows nothing.
 */
static void
read_tile(const Catalog *catalog, int64 offset, Tile *tile)
{
	stash_read(catalog->stash, offset, tile, sizeof(*tile));
	tile->reach = cells_intersect(cells_shift(tile->reach, catalog->shift[0], catalog->shift[1]),
								  catalog->bounds);
	if (tile->other_grid == NOWHERE)
	{
		tile->box = cells_shift(tile->box, catalog->shift[0], catalog->shift[1]);
		tile->wanted = cells_shift(tile->wanted, catalog->shift[0], catalog->shift[1]);
		tile->factor = catalog->values.factor;
	}
	tile->has_voids |= tile_may_hold(tile, catalog->values.nodata);
}

float
catalog_tile_top(const Catalog *catalog, const Tile *tile)
{
	ValueRules rules = catalog->values;

	ASSERT(tile->levels != NOWHERE);
	rules.factor = tile->factor;
	return values_bound(&rules, tile->highest);
}

static void
link_tile(Catalog *catalog, PageEntry *page, const Tile *tile, int64 offset)
{
	bool summarised = tile->levels != NOWHERE;
	TileLink link = {offset, page->chain};

	page->chain = stash_append(catalog->stash, &link, sizeof(link));
	page->summarised &= summarised;
	page->resampled |= tile->other_grid != NOWHERE;
	page->top = summarised ? Max(page->top, catalog_tile_top(catalog, tile)) : INFINITY;
}

static PageEntry
page_without_tiles(const Catalog *catalog, uint64 key)
{
	return (PageEntry){.key = key,
					   .chain = NOWHERE,
					   .top = values_void_bound(&catalog->values),
					   .summarised = true};
}

PageEntry *
catalog_list_page(Catalog *catalog, int32 x, int32 y)
{
	bool found;
	PageEntry *page;

	ASSERT(catalog->listing != NULL);
	page = pages_insert(catalog->listing, page_key(x, y), &found);
	if (!found)
	{
		char status = page->status;

		*page = page_without_tiles(catalog, page->key);
		page->status = status;
	}
	return page;
}

static void
link_to_pages(Catalog *catalog, const Tile *tile, int64 offset)
{
	if (cells_empty(tile->reach))
		return;
	for (int32 y = page_start(tile->reach.y0); y < tile->reach.y1; y += PAGE_SIDE)
		for (int32 x = page_start(tile->reach.x0); x < tile->reach.x1; x += PAGE_SIDE)
		{
			CHECK_FOR_INTERRUPTS();
			link_tile(catalog, catalog_list_page(catalog, x, y), tile, offset);
		}
}

static int64
pages_under(CellBox box)
{
	if (cells_empty(box))
		return 0;
	return (int64) ((box.x1 - 1 - page_start(box.x0)) / PAGE_SIDE + 1) *
		   ((box.y1 - 1 - page_start(box.y0)) / PAGE_SIDE + 1);
}

/* Refuses the call at once if the pages under a box could not be listed in "memory". */
static void
require_room(CellBox box, size_t memory)
{
	if (pages_under(box) * BUILDING_PAGE_SIZE > memory)
		budget_refuse(pages_under(box) * BUILDING_PAGE_SIZE);
}

static void
list_every_page(Catalog *catalog)
{
	for (int32 y = 0; y < catalog->bounds.y1; y += PAGE_SIDE)
		for (int32 x = 0; x < catalog->bounds.x1; x += PAGE_SIDE)
		{
			CHECK_FOR_INTERRUPTS();
			catalog_list_page(catalog, x, y);
		}
}

/*
 * Chooses the least shift that leaves no cell negative and starts a page at the largest tile's
 * corner.  With the usual tiles of 256 x 256 cells, each page is then exactly one tile.
 */
static void
choose_shift(Catalog *catalog, const Survey *survey)
{
	CellBox bounds = cells_intersect(survey->extent, survey->region->bounds);

	catalog->shift[0] = -survey->largest.x0 - page_start(bounds.x0 - survey->largest.x0);
	catalog->shift[1] = -survey->largest.y0 - page_start(bounds.y0 - survey->largest.y0);
	catalog->bounds = cells_shift(bounds, catalog->shift[0], catalog->shift[1]);
}

static Catalog *
start_catalog(ValueRules values, Stash *stash)
{
	Catalog *catalog = palloc0(sizeof(Catalog));

	catalog->values = values;
	catalog->stash = stash;
	catalog->listing = pages_create(CurrentMemoryContext, 32, NULL);
	return catalog;
}

Catalog *
catalog_of_ground(const Survey *survey, const ValueRules *values, bool every_page, size_t memory)
{
	Catalog *catalog = start_catalog(*values, survey->stash);

	choose_shift(catalog, survey);
	catalog->grid = survey_final_grid(survey, catalog->shift);
	if (every_page && !cells_empty(catalog->bounds))
	{
		require_room(catalog->bounds, memory);
		list_every_page(catalog);
	}
	return catalog;
}

Catalog *
catalog_over(const Catalog *ground, CellBox bounds)
{
	Catalog *catalog = start_catalog(ground->values, ground->stash);

	catalog->values.void_elevation = NAN;
	catalog->values.sea_level = -INFINITY;
	catalog->grid = ground->grid;
	catalog->bounds = bounds;
	memcpy(catalog->shift, ground->shift, sizeof(catalog->shift));
	return catalog;
}

size_t
catalog_listing_memory(const Catalog *catalog)
{
	ASSERT(catalog->listing != NULL);
	return catalog->listing->members * BUILDING_PAGE_SIZE + catalog->decoded_count * sizeof(int64);
}

void
catalog_end_listing(Catalog *catalog)
{
	pages_iterator iterator;
	const PageEntry *page;

	ASSERT(catalog->listing != NULL);
	catalog->pages = palloc(catalog->listing->members * sizeof(PageEntry));
	pages_start_iterate(catalog->listing, &iterator);
	while ((page = pages_iterate(catalog->listing, &iterator)) != NULL)
		catalog->pages[catalog->page_count++] = *page;
	pages_destroy(catalog->listing);
	catalog->listing = NULL;
	sort_pages(catalog->pages, catalog->page_count);
	catalog->decoded = palloc0(catalog->decoded_count * sizeof(int64));
}

void
catalog_list_tiles(Catalog *catalog, const Survey *survey, size_t memory)
{
	Tile tile;

	ASSERT(catalog->listing != NULL);
	catalog->inspector = survey->inspector;
	catalog->tile_count = survey->tile_count;
	catalog->decoded_count = survey->decoded_count;
	catalog->may_have_files = survey->may_have_files;
	catalog->resamples = survey->resamples;
	catalog->needs_doubles = survey->resamples || values_need_doubles(&catalog->values);
	for (int64 offset = survey->last_tile; offset != NOWHERE; offset = tile.previous)
	{
		CHECK_FOR_INTERRUPTS();
		read_tile(catalog, offset, &tile);
		require_room(tile.reach, memory);
		link_to_pages(catalog, &tile, offset);
		if (catalog_listing_memory(catalog) > memory)
		{
			/* Tiles are taken from the last to the first.  Estimate what all of them would need. */
			double share_done = 1 - (double) tile.number / (double) catalog->tile_count;

			budget_refuse((size_t) (catalog->listing->members / share_done) * BUILDING_PAGE_SIZE +
						  catalog->decoded_count * sizeof(int64));
		}
	}
	catalog_end_listing(catalog);
}

void
catalog_add_pages_of(Catalog *catalog, const Catalog *other)
{
	int32 count = catalog->page_count;

	catalog->pages =
		repalloc_huge(catalog->pages, ((size_t) count + other->page_count) * sizeof(PageEntry));
	for (int32 i = 0; i < other->page_count; i++)
	{
		CellBox box = cells_intersect(catalog_page_box(other, i), catalog->bounds);

		if (!cells_empty(box) && catalog_find(catalog, box.x0, box.y0) == NO_PAGE)
			catalog->pages[count++] = page_without_tiles(catalog, other->pages[i].key);
	}
	catalog->page_count = count;
	sort_pages(catalog->pages, count);
}

size_t
catalog_memory(const Catalog *catalog)
{
	ASSERT(catalog->listing == NULL);
	return catalog->page_count * sizeof(PageEntry) + catalog->decoded_count * sizeof(int64);
}

int32
catalog_find(const Catalog *catalog, int32 x, int32 y)
{
	const PageEntry *page = catalog->pages;
	uint64 key = page_key(x, y);
	uint64 pages_across = ((uint32) catalog->bounds.x1 + PAGE_SIDE - 1) / PAGE_SIDE;
	uint64 if_all_listed = (uint32) y / PAGE_SIDE * pages_across + (uint32) x / PAGE_SIDE;

	ASSERT(catalog->listing == NULL);
	if (catalog->page_count == 0)
		return NO_PAGE;

	/*
	 * Most DEMs have no gaps, and then the number follows from the place.  Otherwise search for
	 * it.
	 */
	if (if_all_listed < (uint64) catalog->page_count && page[if_all_listed].key == key)
		return (int32) if_all_listed;
	for (int32 count = catalog->page_count; count > 1; count -= count / 2)
		page += page[count / 2].key <= key ? count / 2 : 0;
	return page->key == key ? (int32) (page - catalog->pages) : NO_PAGE;
}

CellBox
catalog_page_box(const Catalog *catalog, int32 number)
{
	uint64 key;

	ASSERT(catalog->listing == NULL && number >= 0 && number < catalog->page_count);
	key = catalog->pages[number].key;
	return cells_square((int32) (key & PG_UINT32_MAX), (int32) (key >> 32), PAGE_SIDE);
}

bool
catalog_next_tile(const Catalog *catalog, int64 *position, Tile *tile)
{
	TileLink link;

	ASSERT(catalog->listing == NULL);
	if (*position == NOWHERE)
		return false;
	CHECK_FOR_INTERRUPTS();
	stash_read(catalog->stash, *position, &link, sizeof(link));
	read_tile(catalog, link.tile, tile);
	*position = link.next;
	return true;
}

bool
catalog_open_tile(Catalog *catalog, const Tile *tile, CellBox part, MemoryContext context,
				  OpenTile *open)
{
	int64 *decoded = tile->decoded_index >= 0 ? &catalog->decoded[tile->decoded_index] : NULL;
	MemoryContext caller;
	RasterBand band;

	ASSERT(catalog->listing == NULL);
	*open = (OpenTile){NULL, tile->pixels, catalog->stash, catalog->values.nodata};
	if (decoded && *decoded)
		stash_read(catalog->stash, *decoded, &open->stored, sizeof(open->stored));

	/*
	 * Nothing has to be fetched if the pixels came with the row, or were kept from an earlier
	 * page.
	 */
	if (tile->datum == NOWHERE || (decoded && *decoded))
	{
		band =
			(RasterBand){.format = open->stored.format, .all_void = open->stored.offset == NOWHERE};
		catalog->inspector.opened(catalog->inspector.state, tile, &band);
		return !band.all_void;
	}

	caller = MemoryContextSwitchTo(context);
	band = tile_fetch(tile, catalog->stash);
	MemoryContextSwitchTo(caller);

	/* Keep the pixels if other pages need them too, so that the tile is decompressed only once. */
	if (decoded && cells_count(part) < cells_count(tile->wanted))
	{
		open->stored = tile_store_pixels(tile, &band, catalog->stash);
		*decoded = stash_append(catalog->stash, &open->stored, sizeof(open->stored));
	}
	open->stored.format = band.format;
	open->pixels = band.pixels;
	catalog->inspector.opened(catalog->inspector.state, tile, &band);
	return !band.all_void;
}

bool
catalog_covers(const Catalog *catalog, int32 x, int32 y)
{
	int32 number = catalog_find(catalog, x, y);
	int64 link = number == NO_PAGE ? NOWHERE : catalog->pages[number].chain;
	Tile tile;

	while (catalog_next_tile(catalog, &link, &tile))
		if (cells_contain(tile.other_grid == NOWHERE ? tile.box : tile.reach, x, y))
			return true;
	return false;
}

int64
catalog_count_tiles_read(const Catalog *catalog)
{
	uint8 *counted = palloc0(catalog->tile_count / BITS_PER_BYTE + 1);
	int64 count = 0;

	ASSERT(catalog->listing == NULL);
	for (int32 i = 0; i < catalog->page_count; i++)
	{
		int64 link = catalog->pages[i].fill == FILL_UNREAD ? NOWHERE : catalog->pages[i].chain;
		Tile tile;

		while (catalog_next_tile(catalog, &link, &tile))
		{
			int bit = 1 << (tile.number % BITS_PER_BYTE);

			count += !(counted[tile.number / BITS_PER_BYTE] & bit);
			counted[tile.number / BITS_PER_BYTE] |= bit;
		}
	}
	pfree(counted);
	return count;
}
