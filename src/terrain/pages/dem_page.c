/*
 * dem_page.c
 *		Painting a page from its tiles, and bounding it from their summaries.
 */
#include "postgres.h"

#include <math.h>

#include "utils/memutils.h"

#include "assertions.h"
#include "engine/kernels/kernels.h"
#include "terrain/pages/dem_page.h"

static CellBox
bounded_box(const Catalog *catalog, int32 number)
{
	return cells_intersect(catalog_page_box(catalog, number), catalog->bounds);
}

/*
 * Fills a page with the stored values of its tiles on the call's grid, and leaves the other cells
 * void.  Returns false if a tile needs a wide page and this is none.
 */
static bool
paint_tiles(Catalog *catalog, int32 number, MemoryContext tile_context, ElevationPage *page)
{
	int64 link = number == NO_PAGE ? NOWHERE : catalog->pages[number].chain;
	bool painted = false;
	Tile tile;

	while (catalog_next_tile(catalog, &link, &tile))
	{
		CellBox part = cells_intersect(tile.wanted, catalog_page_box(catalog, number));
		OpenTile open;

		MemoryContextReset(tile_context);
		if (tile.other_grid != NOWHERE ||
			!catalog_open_tile(catalog, &tile, part, tile_context, &open))
			continue;
		if (pixel_is_wide(open.stored.format.type) && !page->wide)
			return false;
		if (!painted && cells_count(part) < PAGE_CELLS)
			elevation_page_clear(page);
		tile_paint(&tile, &open, part, painted, page);
		painted = true;
	}
	MemoryContextReset(tile_context);
	if (!painted)
		elevation_page_clear(page);
	return true;
}

static bool
has_void_block(CellBox box, const float peaks[PAGE_BLOCKS])
{
	for (int32 y = block_start(box.y0); y < box.y1; y += BLOCK_SIDE)
		for (int32 x = block_start(box.x0); x < box.x1; x += BLOCK_SIDE)
			if (peaks[block_in_page(x, y)] == -INFINITY)
				return true;
	return false;
}

static void
note_facts(Catalog *catalog, int32 number, const ElevationPage *page, PageFacts facts)
{
	PageEntry *entry = &catalog->pages[number];
	CellBox box = bounded_box(catalog, number);
	bool complete = facts.valid_cells >= cells_count(box);

	entry->top = facts.highest;
	entry->has_void_block = !complete && has_void_block(box, page->peaks);
	entry->fill = facts.valid_cells == 0 ? FILL_VOID : complete ? FILL_COMPLETE : FILL_MIXED;
}

bool
dem_page_assemble(const DemPageReader *reader, Catalog *catalog, int32 number, ElevationPage *page)
{
	const ValueRules *rules = &catalog->values;
	bool resampled = number != NO_PAGE && catalog->pages[number].resampled;
	PageFacts facts;

	ASSERT(page->wide || !catalog->needs_doubles);
	if (!paint_tiles(catalog, number, reader->tile_context, page))
		return false;
	facts = kernels()->find_peaks(page);
	if (number != NO_PAGE)
		catalog->inspector.painted(catalog->inspector.state, rules, page,
								   bounded_box(catalog, number), facts.lowest, facts.highest);

	/* Finding the peaks again takes time, so this is done only if a cell may change. */
	if (resampled || values_are_scaled(rules) ||
		(values_are_levelled(rules) &&
		 (facts.valid_cells < PAGE_CELLS || facts.lowest <= float_at_least(rules->sea_level))))
	{
		values_scale(rules, page);
		if (resampled && facts.valid_cells < PAGE_CELLS)
			resample_page(reader->resampler, catalog, number, page);
		values_level(rules, page);
		facts = kernels()->find_peaks(page);
	}
	if (number != NO_PAGE)
		note_facts(catalog, number, page, facts);
	return true;
}

/*
 * Raises each block that may have a void to the elevation that fills voids.  If that is the sea's
 * level, every block is at least so high anyway, and the tiles need not be looked at.
 */
static void
bound_voids(const Catalog *catalog, int32 number, float peaks[PAGE_BLOCKS])
{
	CellBox page = catalog_page_box(catalog, number);
	float filling = float_at_least(catalog->values.void_elevation);
	int64 link = catalog->pages[number].chain;
	PageMask valid = {0};
	BlockMask whole;
	Tile tile;

	while (catalog->values.void_elevation > catalog->values.sea_level &&
		   catalog_next_tile(catalog, &link, &tile))
		if (!tile.has_voids && tile.other_grid == NOWHERE)
			page_mask_add(&valid, cells_intersect(tile.wanted, page));
	memset(&whole, 0xFF, sizeof(whole));
	for (int i = 0; i < PAGE_BLOCKS; i++)
		if (memcmp(&valid.blocks[i], &whole, sizeof(whole)) != 0)
			peaks[i] = Max(peaks[i], filling);
}

/* The blocks of another grid do not line up with ours, so each such tile is bounded as a whole. */
static void
bound_resampled(const Catalog *catalog, int32 number, float peaks[PAGE_BLOCKS])
{
	int64 link = catalog->pages[number].chain;
	Tile tile;

	while (catalog_next_tile(catalog, &link, &tile))
		if (tile.other_grid != NOWHERE)
			values_raise_blocks(cells_intersect(tile.reach, catalog_page_box(catalog, number)),
								catalog_tile_top(catalog, &tile), peaks);
}

void
dem_page_bound_blocks(const Catalog *catalog, int32 number, float peaks[PAGE_BLOCKS])
{
	CellBox page = catalog_page_box(catalog, number);
	int64 link = catalog->pages[number].chain;
	Tile tile;

	ASSERT(catalog->pages[number].summarised);
	for (int i = 0; i < PAGE_BLOCKS; i++)
		peaks[i] = -INFINITY;
	while (catalog_next_tile(catalog, &link, &tile))
		if (tile.other_grid == NOWHERE)
			tile_raise_peaks(&tile, catalog->stash, cells_intersect(tile.wanted, page), peaks);
	for (int i = 0; catalog->values.in_metres && i < PAGE_BLOCKS; i++)
		peaks[i] = values_bound(&catalog->values, peaks[i]);
	if (catalog->pages[number].resampled)
		bound_resampled(catalog, number, peaks);
	if (values_are_levelled(&catalog->values))
		bound_voids(catalog, number, peaks);
}

PageFill
dem_page_summarised_fill(const DemPageReader *reader, Catalog *catalog, int32 number,
						 PageMask *mask)
{
	CellBox box = bounded_box(catalog, number);
	int64 link = catalog->pages[number].chain;
	bool blank = true;
	Tile tile;

	ASSERT(catalog->pages[number].summarised);
	while (catalog_next_tile(catalog, &link, &tile))
	{
		CellBox part = cells_intersect(tile.wanted, box);

		if (tile.highest == -INFINITY)
			continue;
		if (tile.has_voids)
			return FILL_UNREAD;
		if (tile.other_grid == NOWHERE && cells_count(part) == cells_count(box))
			return FILL_COMPLETE;
		if (blank)
			memset(mask, 0, sizeof(*mask));
		if (tile.other_grid == NOWHERE)
			page_mask_add(mask, part);
		blank = false;
	}
	if (!blank && catalog->pages[number].resampled)
		resample_mask(reader->resampler, catalog, number, mask);
	return blank ? FILL_VOID : FILL_MIXED;
}

bool
dem_page_has_void_block(const Catalog *catalog, int32 number)
{
	const PageEntry *entry = &catalog->pages[number];
	float peaks[PAGE_BLOCKS];

	if (entry->fill != FILL_UNREAD || !entry->summarised)
		return entry->has_void_block;
	dem_page_bound_blocks(catalog, number, peaks);
	return has_void_block(bounded_box(catalog, number), peaks);
}
