/*
 * unseen_cells.c
 *		A mask for each page in which something has been seen.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "work/sweeps/unseen_cells.h"

static const PageMask *
mask_of(UnseenCells *unseen, int32 page)
{
	const PageMask *mask = page_cache_get(unseen->pages, page, false);

	return mask ? mask : &unseen->all;
}

static const PageMask *
filter_page(CellFilter *self, int32 x, int32 y)
{
	UnseenCells *unseen = (UnseenCells *) self;
	int32 page = catalog_find(unseen->terrain->catalog, x, y);

	return page == NO_PAGE ? NULL : mask_of(unseen, page);
}

UnseenCells *
unseen_create(Terrain *terrain, int32 page_count, size_t memory)
{
	UnseenCells *unseen = palloc0(sizeof(UnseenCells));

	unseen->filter.page = filter_page;
	unseen->terrain = terrain;
	unseen->pages = page_cache_create(terrain->spill, page_count, sizeof(PageMask), memory);
	unseen->context = CurrentMemoryContext;
	memset(&unseen->all, 0xFF, sizeof(unseen->all));
	return unseen;
}

void
unseen_reset(UnseenCells *unseen)
{
	for (int page = bms_next_member(unseen->touched, -1); page >= 0;
		 page = bms_next_member(unseen->touched, page))
		page_cache_drop(unseen->pages, page);
	bms_free(unseen->touched);
	unseen->touched = NULL;
}

void
unseen_destroy(UnseenCells *unseen)
{
	page_cache_destroy(unseen->pages);
	bms_free(unseen->touched);
	pfree(unseen);
}

bool
unseen_keep(UnseenCells *unseen, SetBlock *block)
{
	const BlockMask *cells = &mask_of(unseen, block->page)->blocks[block->block];

	for (int row = 0; row < BLOCK_SIDE; row++)
		block->cells.rows[row] &= cells->rows[row];
	return !block_mask_is_empty(&block->cells);
}

bool
unseen_take(UnseenCells *unseen, SetBlock *block)
{
	PageMask *mask;

	if (!unseen_keep(unseen, block))
		return false;
	mask = page_cache_get(unseen->pages, block->page, true);
	if (mask == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(unseen->context);

		unseen->touched = bms_add_member(unseen->touched, block->page);
		MemoryContextSwitchTo(caller);
		mask = memset(page_cache_add(unseen->pages, block->page), 0xFF, sizeof(PageMask));
	}
	for (int row = 0; row < BLOCK_SIDE; row++)
		mask->blocks[block->block].rows[row] &= ~block->cells.rows[row];
	return true;
}

static bool
has_ground(Elevations *ground, int32 x, int32 y, const BlockMask *cells)
{
	for (int row = 0; row < BLOCK_SIDE; row++)
		for (uint32 bits = cells->rows[row]; bits;)
			if (!isnan(elevations_at(ground, x + take_lowest_bit(&bits), y + row)))
				return true;
	return false;
}

static bool
page_has_unseen(UnseenCells *unseen, const View *view, CellBox part)
{
	Elevations *ground = terrain_elevations(unseen->terrain)->ground;
	const PageMask *mask = filter_page(&unseen->filter, part.x0, part.y0);

	if (mask == NULL || ground->top(ground, part.x0, part.y0) == -INFINITY)
		return false;
	for (int32 y = block_start(part.y0); y < part.y1; y += BLOCK_SIDE)
		for (int32 x = block_start(part.x0); x < part.x1; x += BLOCK_SIDE)
		{
			BlockMask cells = mask->blocks[block_in_page(x, y)];

			if (!block_mask_is_empty(&cells))
				view_keep_in_range(view, x, y, &cells);

			/* A page in which nothing was seen may never have to be read. */
			if (!block_mask_is_empty(&cells) &&
				(mask == &unseen->all || has_ground(ground, x, y, &cells)))
				return true;
		}
	return false;
}

bool
unseen_in_range(UnseenCells *unseen, const View *view)
{
	CellBox box = view->targets;

	for (int32 y = page_start(box.y0); y < box.y1; y += PAGE_SIDE)
		for (int32 x = page_start(box.x0); x < box.x1; x += PAGE_SIDE)
		{
			CHECK_FOR_INTERRUPTS();
			if (page_has_unseen(unseen, view, cells_intersect(box, cells_square(x, y, PAGE_SIDE))))
				return true;
		}
	return false;
}
