/*
 * answered_cells.c
 *		Uniting the observers' ranges, page by page.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "results/answered_cells.h"
#include "scene/viewpoints.h"

struct AnsweredCells
{
	Scene *scene;
	bool *whole;	  /* for each page: is all of it in range? */
	PageCache *masks; /* for the pages of which only a part is */
};

/* Quarters a square until it is all in range, all out of it, or one block. */
static void
add_square(PageMask *mask, const View *view, CellBox square) /* NOLINT(misc-no-recursion) */
{
	int32 half = (square.x1 - square.x0) / 2;
	RangeOverlap overlap;

	if (half < BLOCK_SIDE)
	{
		BlockMask *covered = &mask->blocks[block_in_page(square.x0, square.y0)];
		BlockMask added;

		for (int row = 0; row < BLOCK_SIDE; row++)
			added.rows[row] = ~covered->rows[row];
		view_keep_in_range(view, square.x0, square.y0, &added);
		for (int row = 0; row < BLOCK_SIDE; row++)
			covered->rows[row] |= added.rows[row];
		return;
	}
	overlap = view_range_overlap(view, square);
	if (overlap == RANGE_ALL)
		page_mask_add(mask, square);
	for (int quarter = 0; overlap == RANGE_SOME && quarter < 4; quarter++)
		add_square(
			mask, view,
			cells_square(square.x0 + quarter % 2 * half, square.y0 + quarter / 2 * half, half));
}

static PageMask *
open_mask(AnsweredCells *answered, int32 number)
{
	PageMask *mask = page_cache_get(answered->masks, number, true);

	return mask ? mask : memset(page_cache_add(answered->masks, number), 0, sizeof(PageMask));
}

static void
add_view(AnsweredCells *answered, const View *view)
{
	const Scene *scene = answered->scene;

	for (int32 y = page_start(view->targets.y0); y < view->targets.y1; y += PAGE_SIDE)
		for (int32 x = page_start(view->targets.x0); x < view->targets.x1; x += PAGE_SIDE)
		{
			int32 number = catalog_find(scene->terrain->catalog, x, y);
			CellBox box = cells_intersect(cells_square(x, y, PAGE_SIDE), scene->window);
			RangeOverlap overlap;

			CHECK_FOR_INTERRUPTS();
			if (number == NO_PAGE || answered->whole[number])
				continue;
			overlap = view_range_overlap(view, box);
			answered->whole[number] = overlap == RANGE_ALL;
			if (overlap == RANGE_SOME)
				add_square(open_mask(answered, number), view, cells_square(x, y, PAGE_SIDE));
		}
}

AnsweredCells *
answered_cells_find(Scene *scene)
{
	AnsweredCells *answered = palloc(sizeof(AnsweredCells));
	int32 page_count = scene->terrain->catalog->page_count;

	answered->scene = scene;
	answered->whole = palloc0(page_count);

	/* The masks take over the memory that the sweeps are done with. */
	answered->masks =
		page_cache_create(scene->spill, page_count, sizeof(PageMask), scene->budget.algorithm);
	for (int32 i = 0; i < scene->viewpoints.count; i++)
	{
		Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, i);

		CHECK_FOR_INTERRUPTS();
		add_view(answered, &viewpoint.view);
	}
	return answered;
}

void
answered_cells_free(AnsweredCells *answered)
{
	page_cache_destroy(answered->masks);
	pfree(answered->whole);
	pfree(answered);
}

static bool
is_empty(const PageMask *mask)
{
	static const PageMask nothing;

	return mask == NULL || memcmp(mask, &nothing, sizeof(nothing)) == 0;
}

PageFill
answered_cells_of_page(AnsweredCells *answered, int32 number, PageMask *mask)
{
	const PageMask *in_range = NULL;
	PageFill valid;

	if (!answered->whole[number])
	{
		in_range = page_cache_get(answered->masks, number, false);
		if (is_empty(in_range))
			return FILL_VOID;
	}
	valid = terrain_valid_cells(answered->scene->terrain, number, mask);
	if (in_range == NULL || valid == FILL_VOID)
		return valid;
	for (int block = 0; block < PAGE_BLOCKS; block++)
		for (int row = 0; row < BLOCK_SIDE; row++)
			mask->blocks[block].rows[row] =
				in_range->blocks[block].rows[row] &
				(valid == FILL_COMPLETE ? PG_UINT16_MAX : mask->blocks[block].rows[row]);
	return FILL_MIXED;
}
