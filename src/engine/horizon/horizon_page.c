/*
 * horizon_page.c
 *		Deciding which pages and blocks of the default sweep can be skipped.
 *
 * Most of a DEM is usually hidden, and reading it would take most of the time.  A block is
 * responsible for its own cells and for the edges that lead to them from its rim, so it can be
 * skipped if both stay below the horizon.  That test is tried on ever better bounds: the top of the
 * page, the peaks of its blocks, and the cells of the rim.  The page's own cells are fetched only
 * when all of those fail.
 */
#include <math.h>

#include "engine/horizon/horizon_heights.h"
#include "engine/horizon/horizon_page.h"
#include "engine/horizon/horizon_patch.h"
#include "engine/horizon/horizon_reader.h"

/* A box with its rim, the layer and the offset before it, as far as that lies in the octant. */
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
	return view_hidden_relief(sector->sweep->view, h, (Span){rimmed.x0, rimmed.x1 - 1});
}

/*
 * The highest peak of the three blocks that hold the rim of the page's block (l, j).  Blocks before
 * "least_l" or "least_j" are left out.
 */
static float
rim_peak(PatchReader *reader, int l, int j, int least_l, int least_j)
{
	float behind = l > least_l ? reader_peak(reader, l - 1, j) : -INFINITY;
	float beside = j > least_j ? reader_peak(reader, l, j - 1) : -INFINITY;
	float corner = l > least_l && j > least_j ? reader_peak(reader, l - 1, j - 1) : -INFINITY;

	return GREATER(GREATER(behind, beside), corner);
}

/* Is the rim of the page's block (l, j) nowhere above the stored elevation "hidden"? */
static bool
rim_is_hidden(PatchReader *reader, CellBox block, int l, int j, double hidden)
{
	const ElevationPage *page = NULL;

	if (rim_peak(reader, l, j, block.x0 > 1 ? -1 : l, block.y0 > 0 ? -1 : j) <= hidden)
		return true;
	reader_fetch_rims(reader, l * BLOCK_SIDE, j * BLOCK_SIDE);

	/* The page itself is not read if only its neighbours are high. */
	if (reader->have_cells || rim_peak(reader, l, j, 0, 0) > hidden)
		page = reader_fetch_cells(reader);
	return reader_highest_in_rim(reader, page, l * BLOCK_SIDE, j * BLOCK_SIDE) <= hidden;
}

/* Sweeps the page's block (l, j), unless it and its rim are no higher than "hidden". */
static void
sweep_block(PatchReader *reader, CellBox block, int l, int j, double hidden)
{
	Sector *sector = reader->sector;
	const StoredPatch *bases;
	float peak = reader_peak(reader, l, j);

	if (peak <= hidden && rim_is_hidden(reader, block, l, j, hidden))
		return;
	l *= BLOCK_SIDE;
	j *= BLOCK_SIDE;
	horizon_place_patch(sector, block);
	reader_fetch_rims(reader, l, j);
	reader_load_patch(reader, reader_fetch_cells(reader), l, j);
	bases = reader_load_bases(reader, l, j);
	heights_estimate(sector, bases, peak);
	horizon_sweep_patch(sector, bases);
}

float
horizon_top(const Sector *sector, CellBox box)
{
	return elevations_top(sector->sweep->elevations,
						  octant_to_grid(&sector->octant, with_rim(box)));
}

static inline double
least_product(double factor, Span span)
{
	return factor * (factor < 0 ? span.most : span.least);
}

static BlockStrip
strip_of(const PatchReader *reader, const MetricBounds *bounds, int l, CellBox inside)
{
	const Octant *octant = &reader->sector->octant;
	double sag = reader->sector->sweep->view->sag;

	return (BlockStrip){
		.rimmed = with_rim(inside),
		.first_offset = reader->page.y0,
		.peaks = {reader->peaks[l], reader->peaks[l + 1]},
		.least_drop = {least_product(sag, octant->steep ? bounds->c : bounds->a),
					   least_product(sag * octant->x_sign * octant->y_sign, bounds->b),
					   least_product(sag, octant->steep ? bounds->a : bounds->c)}};
}

/* Can a sight line to a target in range pass these cells? */
static bool
is_needed(const Sector *sector, const MetricBounds *bounds, CellBox inside)
{
	const View *view = sector->sweep->view;
	CellBox grid = octant_to_grid(&sector->octant, with_rim(inside));

	return view_needs_span(view, grid, metric_squared_span(bounds, view_offsets(view, grid)));
}

/*
 * Sweeps the blocks under some cells, which lie in one row of blocks with the same layers.
 * "in_range" says that the whole page is known to be within the view's limits.
 */
static void
sweep_strip(PatchReader *reader, const MetricBounds *bounds, bool in_range, CellBox cells)
{
	const Sector *sector = reader->sector;
	const Sweep *sweep = sector->sweep;
	const Octant *octant = &sector->octant;
	CellBox blocks = cells_enclose(octant_square(octant, cells.x0, cells.y0, BLOCK_SIDE),
								   octant_square(octant, cells.x0, cells.y1 - 1, BLOCK_SIDE));
	CellBox inside = cells_intersect(blocks, octant->extent);
	CellBox in_page = cells_shift(blocks, -reader->page.x0, -reader->page.y0);
	int l = in_page.x0 / BLOCK_SIDE;
	BlockStrip strip = strip_of(reader, bounds, l, inside);
	double hidden[PAGE_SIDE_BLOCKS];
	uint32_t left =
		kernels()->find_hidden_levels(&sector->horizon.bounds, sweep->view, &strip, hidden);

	if (sweep_measures_hidden_cells(sweep))
		left = UINT16_MAX;
	left &= bit_span(in_page.y0 / BLOCK_SIDE, in_page.y1 / BLOCK_SIDE);
	while (left && !sector->horizon.envelope.overflowed)
	{
		int j = take_lowest_bit(&left);
		CellBox block = cells_square(blocks.x0, reader->page.y0 + j * BLOCK_SIDE, BLOCK_SIDE);

		if (!in_range && !is_needed(sector, bounds, cells_intersect(inside, block)))
			continue;
		if (!sweep_may_skip_hidden(sweep, octant_to_grid(octant, cells_intersect(inside, block))))
			hidden[j] = -INFINITY;
		sweep_block(reader, block, l, j, hidden[j]);
	}
}

static void
sweep_blocks(PatchReader *reader, const MetricBounds *bounds, CellBox box)
{
	const Sector *sector = reader->sector;
	const Envelope *envelope = &sector->horizon.envelope;
	bool in_range = view_range_overlap(sector->sweep->view, reader->grid) == RANGE_ALL;

	for (int32_t layer = octant_square(&sector->octant, box.x0, box.y0, BLOCK_SIDE).x0;
		 layer < box.x1 && !envelope->overflowed; layer += BLOCK_SIDE)
	{
		CellBox cells = clip_to_directions(
			cells_intersect(box, (CellBox){layer, box.y0, layer + BLOCK_SIDE, box.y1}),
			envelope->start, envelope->end);

		if (!cells_empty(cells))
			sweep_strip(reader, bounds, in_range, cells);
	}
}

/*
 * May a box that is no higher than "top" show or raise the horizon?  If so, *bounds is set to
 * bounds on the metric that hold for all its blocks.
 */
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
	PatchReader reader;

	if (may_matter(sector, box, top, &bounds))
	{
		reader_start(&reader, sector, box);
		sweep_blocks(&reader, &bounds, box);
		if (reader.have_cells && box.x1 == reader.page.x1)
			reader_keep_rim(&reader);
	}
	return top > -INFINITY;
}
