/*
 * horizon_page.c
 *		Which pages and blocks can matter.
 *
 * A block answers for its cells and for the edges that lead to them from its
 * rim, so it can be skipped if block and rim stay below the horizon.  The test
 * is tried on ever better bounds, and cells are fetched only when all fail.
 */
#include <math.h>

#include "sweep/horizon/horizon_page.h"
#include "sweep/horizon/horizon_patch.h"
#include "sweep/horizon/horizon_reader.h"

/* Keeps rounding from skipping something that the sweep would have let show. */
#define SKIP_SLACK 1e-12

/* A box with its rim, as far as that lies in the octant. */
static CellBox
with_rim(CellBox box)
{
	return (CellBox){GREATER(box.x0 - 1, 1), GREATER(box.y0 - 1, 0), box.x1, box.y1};
}

/* The relief up to which nothing in the box shows or raises the horizon. */
static inline double
hidden_relief(const Sector *sector, CellBox box)
{
	CellBox rimmed = with_rim(box);
	double h;

	if (!sweep_may_skip_hidden(sector->sweep, octant_to_grid(&sector->octant, box)))
		return -INFINITY;
	h = horizon_floor(&sector->horizon, (double) rimmed.y0 / (rimmed.x1 - 1),
					  (double) (rimmed.y1 - 1) / rimmed.x0);
	return (h - fabs(h) * SKIP_SLACK) * (h > 0 ? rimmed.x0 : rimmed.x1 - 1) -
		   sector->sweep->view->target_height * (1 + SKIP_SLACK);
}

/* The highest that the blocks under this block's rim can be. */
static float
rim_peak(PageReader *reader, CellBox block, int l, int j)
{
	float behind = block.x0 > 1 ? reader_peak(reader, l - 1, j) : -INFINITY;
	float beside = block.y0 > 0 ? reader_peak(reader, l, j - 1) : -INFINITY;
	float corner = block.x0 > 1 && block.y0 > 0 ? reader_peak(reader, l - 1, j - 1) : -INFINITY;

	return GREATER(GREATER(behind, beside), corner);
}

static void
sweep_block(PageReader *reader, const MetricBounds *bounds, bool in_range, int l, int j)
{
	Sector *sector = reader->sector;
	const View *view = sector->sweep->view;
	CellBox block = cells_square(reader->page.x0 + l * BLOCK_SIDE, reader->page.y0 + j * BLOCK_SIDE,
								 BLOCK_SIDE);
	CellBox inside = cells_intersect(block, sector->octant.extent);
	CellBox grid = octant_to_grid(&sector->octant, with_rim(inside));
	Span squared = metric_squared_span(bounds, view_offsets(view, grid));
	double hidden;
	bool block_hidden;
	const ElevationPage *page;

	if (!in_range && !view_needs_span(view, grid, squared))
		return;
	hidden = hidden_relief(sector, inside);
	block_hidden = view_relief_bound(view, reader_peak(reader, l, j), squared) <= hidden;
	if (block_hidden && view_relief_bound(view, rim_peak(reader, block, l, j), squared) <= hidden)
		return;

	l *= BLOCK_SIDE;
	j *= BLOCK_SIDE;
	page = reader_fetch_cells(reader, l, j);
	if (block_hidden &&
		view_relief_bound(view, reader_highest_in_rim(reader, page, l, j), squared) <= hidden)
		return;
	horizon_place_patch(sector, block);
	reader_load_patch(reader, page, l, j);
	horizon_sweep_patch(sector, reader_load_bases(reader, l, j));
}

float
horizon_top(const Sector *sector, CellBox box)
{
	return elevations_top(sector->sweep->elevations,
						  octant_to_grid(&sector->octant, with_rim(box)));
}

static void
sweep_blocks(PageReader *reader, const MetricBounds *bounds, CellBox box)
{
	const Envelope *envelope = &reader->sector->horizon.envelope;
	CellBox page = reader->page;
	bool in_range = view_range_overlap(reader->sector->sweep->view, reader->grid) == RANGE_ALL;

	for (int l = (box.x0 - page.x0) / BLOCK_SIDE; page.x0 + l * BLOCK_SIDE < box.x1; l++)
	{
		int32_t layer = page.x0 + l * BLOCK_SIDE;
		CellBox strip = clip_to_directions(
			cells_intersect(box, (CellBox){layer, box.y0, layer + BLOCK_SIDE, box.y1}),
			envelope->start, envelope->end);

		if (cells_empty(strip))
			continue;
		for (int j = (strip.y0 - page.y0) / BLOCK_SIDE; page.y0 + j * BLOCK_SIDE < strip.y1; j++)
			if (!envelope->overflowed)
				sweep_block(reader, bounds, in_range, l, j);
	}
}

/* Also bounds the metric for the blocks of the box. */
static bool
may_matter(const Sector *sector, CellBox box, float top, MetricBounds *bounds)
{
	const View *view = sector->sweep->view;
	CellBox grid = octant_to_grid(&sector->octant, with_rim(box));
	Span squared;

	if (top == -INFINITY)
		return false;
	*bounds = metric_bounds(&view->metric, view_offsets(view, cells_grow(grid, BLOCK_SIDE)));
	squared = metric_squared_span(bounds, view_offsets(view, grid));
	return view_needs_span(view, grid, squared) &&
		   !(view_relief_bound(view, top, squared) <= hidden_relief(sector, box));
}

bool
horizon_hides_band(const Sector *sector, CellBox band)
{
	CellBox page = octant_square(&sector->octant, band.x0, band.y0, PAGE_SIDE);
	MetricBounds bounds;

	for (; page.y0 < band.y1; page = cells_shift(page, 0, PAGE_SIDE))
	{
		CellBox box = cells_intersect(page, band);

		if (may_matter(sector, box, horizon_top(sector, box), &bounds))
			return false;
	}
	return true;
}

bool
horizon_sweep_page(Sector *sector, CellBox box)
{
	float top = horizon_top(sector, box);
	MetricBounds bounds;
	PageReader reader;

	if (may_matter(sector, box, top, &bounds))
	{
		reader_start(&reader, sector, box);
		sweep_blocks(&reader, &bounds, box);
		if (reader.have_cells && box.x1 == reader.page.x1)
			reader_keep_rim(&reader);
	}
	return top > -INFINITY;
}
