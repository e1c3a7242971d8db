/*
 * geodesic_strip.c
 *		Finding which blocks of a strip can matter, and fetching, sweeping and reporting those.
 *
 * A block is responsible for the edges that touch its cells or the layer before them.  So it is
 * skipped if it and the block before it stay below the envelope.  Neighbouring blocks that are left
 * form a "run", which is swept layer by layer: the only order that is front to back along lines
 * that may turn.  Runs are taken by rising offset, since no geodesic turns enough within a strip to
 * get from one run to an earlier one.
 */
#include "engine/geodesic/geodesic_strip.h"

typedef struct WedgeStrip
{
	Wedge *wedge;
	const Octant *octant;
	CellBox cells;		   /* layers and offsets */
	CellBox first_block;   /* the whole of the block that holds the first cell */
	ChartLayer ends[2];	   /* the layer before the strip, and its last */
	uint32_t active;	   /* a bit for each block that has to be swept */
	uint32_t wants_hidden; /* and for each whose hidden cells are to be reported too */
} WedgeStrip;

CellBox
wedge_cells(const Chart *chart, double start, double end, int32_t first_layer, int32_t last_layer)
{
	CellBox sides[2];

	for (int side = 0; side < 2; side++)
		sides[side] =
			chart_cells_between(chart, chart_cross(chart, side ? end : start, first_layer - 1),
								chart_cross(chart, side ? end : start, last_layer));
	return cells_intersect(cells_enclose(sides[0], sides[1]), chart->octant.extent);
}

bool
wedge_hides(const Wedge *wedge, float peak, Span far, Span squared, double floor)
{
	const View *view = wedge->sweep->view;

	return view_relief_bound(view, peak, squared) <= view_hidden_relief(view, floor, far);
}

/* For the page of a grid cell.  A page that no sight line needs counts as void, and is not read. */
static inline const PagePeaks *
peaks_of(Wedge *wedge, int32_t x, int32_t y)
{
	PagePeaks *peaks = wedge->chart.octant.steep
						   ? peak_cache_entry(wedge->peaks, KEPT_PAGES_WIDE, KEPT_PAGES_DEEP, x, y)
						   : peak_cache_entry(wedge->peaks, KEPT_PAGES_DEEP, KEPT_PAGES_WIDE, x, y);

	if (page_peaks_are_for(peaks, x, y))
		return peaks;
	if (view_needs(wedge->sweep->view, page_holding(x, y)))
		page_peaks_read(peaks, wedge->sweep->elevations, x, y);
	else
		page_peaks_assume(peaks, -INFINITY, x, y);
	return peaks;
}

static float
peak_of(Wedge *wedge, int32_t layer, int32_t offset)
{
	CellBox cell = octant_to_grid(&wedge->chart.octant, cells_square(layer, offset, 1));

	return peaks_of(wedge, cell.x0, cell.y0)->blocks[block_in_page(cell.x0, cell.y0)];
}

static inline CellBox
block_of(const WedgeStrip *strip, int number)
{
	return cells_shift(strip->first_block, 0, number * BLOCK_SIDE);
}

/* Marks a block as active, unless it is void, hidden or out of range. */
static void
judge_block(WedgeStrip *strip, int number)
{
	Wedge *wedge = strip->wedge;
	const View *view = wedge->sweep->view;
	CellBox box = cells_intersect(block_of(strip, number), strip->cells);
	CellBox rimmed = {box.x0 - 1, box.y0 - 1, box.x1, box.y1 + 1};
	CellBox grid = octant_to_grid(strip->octant, rimmed);
	float own = peak_of(wedge, box.x0, box.y0);
	float behind = peak_of(wedge, box.x0 - 1, box.y0);
	float peak = GREATER(own, behind);
	Span squared = metric_squared_span(&wedge->bounds, view_offsets(view, grid));
	bool wants_hidden;
	Span far;
	Span t;

	if (peak == -INFINITY)
		return;
	wants_hidden = !sweep_may_skip_hidden(wedge->sweep, octant_to_grid(strip->octant, box));
	chart_spans(&wedge->chart, strip->ends, box.x1 - box.x0, rimmed.y0, rimmed.y1 - 1, &far, &t);
	if ((wants_hidden ||
		 !wedge_hides(wedge, peak, far, squared, wedge_envelope_floor(&wedge->envelope, t))) &&
		view_needs_span(view, grid, squared))
	{
		strip->active |= 1U << number;
		strip->wants_hidden |= (uint32_t) wants_hidden << number;
	}
}

#define COPY_CELLS(type)                                                                           \
	do                                                                                             \
	{                                                                                              \
		const type *cells = (const type *) page->storage + cell_in_page(first.x0, first.y0);       \
                                                                                                   \
		if (octant->steep && octant->x_sign > 0)                                                   \
			for (ptrdiff_t l = 0; l < depth; l++)                                                  \
				for (ptrdiff_t j = 0; j < width; j++)                                              \
					out[l * RUN_ROOM + j] = cells[l * row_step + j];                               \
		else if (octant->steep)                                                                    \
			for (ptrdiff_t l = 0; l < depth; l++)                                                  \
				for (ptrdiff_t j = 0; j < width; j++)                                              \
					out[l * RUN_ROOM + j] = cells[l * row_step - j];                               \
		else                                                                                       \
			for (ptrdiff_t j = 0; j < width; j++)                                                  \
				for (ptrdiff_t l = 0; l < depth; l++)                                              \
					out[l * RUN_ROOM + j] = cells[j * row_step + l * octant->x_sign];              \
	} while (0)

/*
 * Copies a box of layers and offsets from one page, into a row of RUN_ROOM doubles for each layer.
 */
static void
copy_cells(const Octant *octant, const ElevationPage *page, CellBox box, double *restrict out)
{
	CellBox first = octant_to_grid(octant, cells_square(box.x0, box.y0, 1));
	ptrdiff_t row_step = (ptrdiff_t) octant->y_sign * PAGE_SIDE;
	ptrdiff_t depth = box.x1 - box.x0;
	ptrdiff_t width = box.y1 - box.y0;

	if (page->wide)
		COPY_CELLS(double);
	else
		COPY_CELLS(float);
}

static void
clear_cells(int32_t depth, int32_t width, double *out)
{
	for (ptrdiff_t l = 0; l < depth; l++)
		for (ptrdiff_t j = 0; j < width; j++)
			out[l * RUN_ROOM + j] = NAN;
}

/* Fetches the run's points with their rim, from the layer before the strip on. */
static void
load_run(const WedgeStrip *strip)
{
	Wedge *wedge = strip->wedge;
	const PointRun *run = &wedge->run;
	Elevations *elevations = wedge->sweep->elevations;
	CellBox all = {strip->cells.x0 - 1, run->offset - 1, strip->cells.x1,
				   run->offset + run->count + 1};
	CellBox box = cells_intersect(all, strip->octant->extent);
	int32_t depth = all.x1 - all.x0;
	double *first = &wedge->stored[0][RUN_FIRST];

	/* Vectors overhang both ends of the run, so what lies there is made void. */
	clear_cells(depth, box.y0 - run->offset + RUN_FIRST, first - RUN_FIRST);
	clear_cells(depth, (run->count | 7) + 1 - (box.y1 - run->offset),
				first + (box.y1 - run->offset));
	clear_cells(box.x0 - all.x0, run->count + 2, first - 1);

	for (CellBox part = box; part.x0 < box.x1; part.x0 = part.x1)
		for (part.y0 = box.y0; part.y0 < box.y1; part.y0 = part.y1)
		{
			CellBox cell = octant_to_grid(strip->octant, cells_square(part.x0, part.y0, 1));
			const PagePeaks *peaks = peaks_of(wedge, cell.x0, cell.y0);
			double *out =
				first + (ptrdiff_t) (part.x0 - all.x0) * RUN_ROOM + (part.y0 - run->offset);
			const ElevationPage *page =
				peaks->was_read ? elevations->page(elevations, peaks->page.x0, peaks->page.y0)
								: NULL;

			part = cells_intersect(box, octant_from_grid(strip->octant, peaks->page));
			if (page)
				copy_cells(strip->octant, page, part, out);
			else
				clear_cells(part.x1 - part.x0, part.y1 - part.y0, out);
		}

	/* The edges of the observer's own cell block nothing. */
	if (cells_contain(all, 0, 0))
		first[-run->offset] = NAN;
}

/* Is a cell on the octant's axis or diagonal this octant's to report, or its neighbour's? */
static bool
owns_cell(const Wedge *wedge, int32_t layer, int32_t offset, double t)
{
	const View *view = wedge->sweep->view;
	const Octant *octant = &wedge->chart.octant;
	CellBox cell = view_offsets(view, octant_to_grid(octant, cells_square(layer, offset, 1)));
	double plane[2];

	if (t < 1 - DIAGONAL_OVERLAP)
		return t > 0 || octant->owns_axis;
	metric_straighten(&view->metric, cell.x0, cell.y0, plane);
	return chart_octant_holding(view, plane).steep == octant->steep;
}

/*
 * Removes from a layer's found cells those that a neighbouring octant reports.  Only the first and
 * the last can lie on a border.
 */
static void
keep_own_cells(const Wedge *wedge, int32_t layer, RunMask found)
{
	const PointRun *run = &wedge->run;
	const double *t = run->layers[layer & 1].t + RUN_FIRST;

	for (int k = 0; k <= run->count / 64; k++)
		for (int end = 0; end < 2 && found[k]; end++)
		{
			int bit = end ? 63 - __builtin_clzll(found[k]) : __builtin_ctzll(found[k]);
			int i = 64 * k + bit;

			if ((t[i] <= 0 || t[i] >= 1 - DIAGONAL_OVERLAP) &&
				!owns_cell(wedge, layer, run->offset + i, t[i]))
				found[k] &= ~((uint64_t) 1 << bit);
		}
}

static void
sweep_run_of_blocks(const WedgeStrip *strip, int first, int count)
{
	Wedge *wedge = strip->wedge;
	PointRun *run = &wedge->run;
	bool wants_horizons = sweep_wants_horizons(wedge->sweep);
	RunMask wanted = {0};

	run->offset = block_of(strip, first).y0;
	run->count = LESSER(count * BLOCK_SIDE, strip->cells.y1 - run->offset);
	for (int i = 0; i < count; i++)
		if (strip->wants_hidden >> (first + i) & 1)
			wanted[i / 4] |= (uint64_t) UINT16_MAX << i % 4 * BLOCK_SIDE;
	load_run(strip);
	run_start(run, strip->cells.x0 - 1, wedge->stored[0]);
	for (int32_t layer = strip->cells.x0; layer < strip->cells.x1; layer++)
	{
		int row = layer - strip->first_block.x0;
		RunMask found;

		run_sweep_layer(run, &wedge->envelope, layer, wedge->stored[1 + layer - strip->cells.x0],
						wanted, found,
						wants_horizons ? &wedge->horizons[row][(size_t) first * BLOCK_SIDE] : NULL);
		keep_own_cells(wedge, layer, found);
		for (int i = 0; i < count; i++)
			wedge->found[first + i].rows[row] = (uint16_t) (found[i / 4] >> i % 4 * BLOCK_SIDE);
	}
}

static void
report_block(const WedgeStrip *strip, int number)
{
	const Wedge *wedge = strip->wedge;
	bool wants_horizons = sweep_wants_horizons(wedge->sweep);
	double horizons[BLOCK_SIDE][BLOCK_SIDE];

	if (block_mask_is_empty(&wedge->found[number]))
		return;
	for (int row = 0; row < BLOCK_SIDE && wants_horizons; row++)
		memcpy(horizons[row], &wedge->horizons[row][(size_t) number * BLOCK_SIDE],
			   sizeof(horizons[row]));
	octant_report(wedge->sweep, strip->octant, block_of(strip, number), wedge->found[number],
				  wants_horizons ? (const double *) horizons : NULL);
}

bool
wedge_sweep_strip(Wedge *wedge, int32_t first_layer, int32_t last_layer, bool reporting)
{
	const Chart *chart = &wedge->chart;
	WedgeStrip strip = {.wedge = wedge, .octant = &chart->octant};
	int blocks;

	ASSERT(first_layer >= 1 && last_layer >= first_layer && last_layer - first_layer < BLOCK_SIDE);
	strip.cells = wedge_cells(chart, wedge->envelope.exact.start, wedge->envelope.exact.end,
							  first_layer, last_layer);
	strip.cells.x0 = first_layer;
	if (cells_empty(strip.cells))
		return true;
	strip.first_block = octant_square(strip.octant, first_layer, strip.cells.y0, BLOCK_SIDE);
	blocks = (strip.cells.y1 - 1 - strip.first_block.y0) / BLOCK_SIDE + 1;
	if (blocks > RUN_BLOCKS)
		return false;
	strip.ends[0] = chart_layer(chart, first_layer - 1);
	strip.ends[1] = chart_layer(chart, last_layer);
	for (int number = 0; number < blocks; number++)
		judge_block(&strip, number);

	memset(wedge->found, 0, blocks * sizeof(BlockMask));
	for (uint32_t left = strip.active; left;)
	{
		int first = __builtin_ctz(left);
		int count = __builtin_ctz(~(left >> first));

		sweep_run_of_blocks(&strip, first, count);
		left &= left + (1U << first);
	}
	if (wedge->envelope.exact.overflowed)
		return false;
	for (uint32_t left = reporting ? strip.active : 0; left;)
		report_block(&strip, take_lowest_bit(&left));
	return true;
}
