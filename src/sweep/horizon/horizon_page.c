/*
 * horizon_page.c
 *		Which blocks of a page can matter, and fetching those that do.
 *
 * A block answers for its cells and for the edges that lead to them from its
 * rim, so it can be skipped if block and rim stay below the horizon.  The test
 * is tried on ever better bounds, and cells are fetched only when all fail.
 */
#include <math.h>

#include "sweep/horizon/horizon_page.h"
#include "sweep/horizon/horizon_patch.h"

/* Keeps rounding from skipping something that the sweep would have let show. */
#define SKIP_SLACK 1e-12

/* The page and its three neighbours towards the observer: a bit for each step back. */
#define OWN 0
#define LAYER_BACK 1
#define OFFSET_BACK 2
#define BOTH_BACK 3

typedef struct PageSweep
{
	Sector *sector;
	Elevations *elevations;
	CellBox grid;	 /* the page's cells */
	CellBox page;	 /* and their layers and offsets */
	int first_cell;	 /* the place in the page of its least layer and offset */
	int layer_step;	 /* from there to the next layer */
	int offset_step; /* and to the next offset */
	MetricBounds bounds;

	/* Fetched on first use, in octant order, index 0 for the neighbours. */
	bool have_peaks[4];
	float peaks[1 + PAGE_SIDE_BLOCKS][1 + PAGE_SIDE_BLOCKS];
	bool have_rim[4];
	double layer_rim[1 + PAGE_SIDE];	 /* the layer before the page */
	double offset_rim[2][1 + PAGE_SIDE]; /* and the two offsets, the nearer first */
	bool have_cells;
} PageSweep;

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

/* The part of a neighbour that is rim to the page, or the page itself. */
static CellBox
side_cells(const PageSweep *sweep, int side)
{
	CellBox box = sweep->page;

	if (side & LAYER_BACK)
		box.x1 = box.x0--;
	if (side & OFFSET_BACK)
		box.y1 = box.y0--;
	return box;
}

/* The last of the layer behind this page is the corner behind the next. */
static Corner
corner_for_next(const PageSweep *sweep, double value)
{
	return (Corner){cells_square(sweep->page.x0 - 1, sweep->page.y1 - 1, 1), value};
}

static bool
is_our_corner(const PageSweep *sweep, const Corner *corner)
{
	return cells_contain(corner->cell, sweep->page.x0 - 1, sweep->page.y0 - 1);
}

/* What is kept of a neighbour in the band before, or NULL. */
static const PageRim *
kept_rim(const PageSweep *sweep, int side)
{
	if (!(side & LAYER_BACK))
		return NULL;
	return rims_find(&sweep->sector->rims,
					 cells_shift(sweep->page, -PAGE_SIDE, side & OFFSET_BACK ? -PAGE_SIDE : 0));
}

static void
read_peaks(PageSweep *sweep, int side)
{
	CellBox box = side_cells(sweep, side);
	CellBox grid = octant_to_grid(&sweep->sector->octant, box);
	CellBox corner = octant_to_grid(&sweep->sector->octant, cells_square(box.x0, box.y0, 1));
	int first = block_in_page(corner.x0, corner.y0);
	int layer_step = sweep->layer_step % PAGE_SIDE + sweep->layer_step / BLOCK_SIDE;
	int offset_step = sweep->offset_step % PAGE_SIDE + sweep->offset_step / BLOCK_SIDE;
	float peaks[PAGE_BLOCKS];

	sweep->elevations->peaks(sweep->elevations, grid.x0, grid.y0, peaks);
	for (int l = 0; l * BLOCK_SIDE < box.x1 - box.x0; l++)
		for (int j = 0; j * BLOCK_SIDE < box.y1 - box.y0; j++)
			sweep->peaks[l + !(side & LAYER_BACK)][j + !(side & OFFSET_BACK)] =
				peaks[first + l * layer_step + j * offset_step];
}

static void
fetch_peaks(PageSweep *sweep, int side)
{
	const PageRim *rim = kept_rim(sweep, side);

	if (rim == NULL)
		read_peaks(sweep, side);
	else if (side == LAYER_BACK)
		memcpy(&sweep->peaks[0][1], rim->peaks, sizeof(rim->peaks));
	else
		sweep->peaks[0][0] = rim->peaks[PAGE_SIDE_BLOCKS - 1];
	sweep->have_peaks[side] = true;
	if (side == LAYER_BACK)
		sweep->sector->corner_peak = corner_for_next(sweep, sweep->peaks[0][PAGE_SIDE_BLOCKS]);
}

/* The peak of a block, counted from the page's first; -1 is in a neighbour. */
static inline float
peak_of(PageSweep *sweep, int l, int j)
{
	int side = (l < 0 ? LAYER_BACK : 0) | (j < 0 ? OFFSET_BACK : 0);

	if (!sweep->have_peaks[side])
		fetch_peaks(sweep, side);
	return sweep->peaks[l + 1][j + 1];
}

static void
read_line(const PageSweep *sweep, CellBox line, double *out)
{
	const Octant *octant = &sweep->sector->octant;
	CellBox grid = octant_to_grid(octant, line);
	int count = (int) cells_count(grid);
	bool reversed = (grid.x1 - grid.x0 > 1 ? octant->x_sign : octant->y_sign) < 0;
	double cells[PAGE_SIDE];

	elevations_read(sweep->elevations, grid, cells, 1);
	for (int i = 0; i < count; i++)
		out[i] = cells[reversed ? count - 1 - i : i];
}

/* Reading a whole side at once spares a small cache from juggling four pages. */
static void
fetch_rim(PageSweep *sweep, int side)
{
	CellBox line = side_cells(sweep, side);
	const PageRim *rim = kept_rim(sweep, side);

	if (rim && side == LAYER_BACK)
		memcpy(&sweep->layer_rim[1], rim->cells, sizeof(rim->cells));
	else if (rim)
		sweep->layer_rim[0] = rim->cells[PAGE_SIDE - 1];
	else if (side == OFFSET_BACK)
		for (int back = 0; back < 2; back++)
			read_line(sweep, cells_shift(line, 0, -back), &sweep->offset_rim[back][1]);
	else
		read_line(sweep, line, &sweep->layer_rim[side == LAYER_BACK]);
	sweep->offset_rim[0][0] = sweep->layer_rim[0];
	sweep->have_rim[side] = true;
	if (side == LAYER_BACK)
		sweep->sector->corner_cell = corner_for_next(sweep, sweep->layer_rim[PAGE_SIDE]);
}

static const ElevationPage *
own_cells(PageSweep *sweep)
{
	/* Exact peaks come with the cells, and may beat the bounds held so far. */
	sweep->have_peaks[OWN] &= sweep->have_cells;
	sweep->have_cells = true;
	return sweep->elevations->page(sweep->elevations, sweep->grid.x0, sweep->grid.y0);
}

static inline int
place_of(const PageSweep *sweep, int l, int j)
{
	return sweep->first_cell + l * sweep->layer_step + j * sweep->offset_step;
}

static inline void
copy_line(const ElevationPage *page, int first, int step, double *out, size_t stride)
{
	const float *floats = page && !page->wide ? (const float *) page->storage + first : NULL;

	if (floats)
		for (ptrdiff_t i = 0; i < BLOCK_SIDE; i++)
			out[i * stride] = floats[i * step];
	else
		for (int i = 0; i < BLOCK_SIDE; i++)
			out[i * stride] = page ? page->storage[first + i * step] : NAN;
}

/*
 * These copy a block's side of cells from one that is counted from the page's first.
 * A negative place is in a rim that has been fetched.
 */
static inline void
copy_in_layer(const PageSweep *sweep, const ElevationPage *page, int l, int j, double *out)
{
	if (l < 0)
		memcpy(out, &sweep->layer_rim[j + 1], BLOCK_SIDE * sizeof(double));
	else
		copy_line(page, place_of(sweep, l, j), sweep->offset_step, out, 1);
}

/* This one also takes the cell of the layer before. */
static inline void
copy_in_offset(const PageSweep *sweep, const ElevationPage *page, int l, int j, double *out,
			   size_t stride)
{
	for (int i = 0; i < PATCH_ROWS && j < 0; i++)
		out[i * stride] = sweep->offset_rim[-1 - j][l + i];
	if (j < 0)
		return;
	if (l == 0)
		*out = sweep->layer_rim[j + 1];
	else
		*out = page ? elevation_in_page(page, place_of(sweep, l - 1, j)) : NAN;
	copy_line(page, place_of(sweep, l, j), sweep->layer_step, out + stride, stride);
}

/* Fetches what the rim of the block at this cell lies in, and then the page itself. */
static const ElevationPage *
fetch_cells(PageSweep *sweep, int l, int j)
{
	int sides = (l == 0 && sweep->page.x0 > 1 ? LAYER_BACK : 0) |
				(j == 0 && sweep->page.y0 > 0 ? OFFSET_BACK : 0);

	for (int side = LAYER_BACK; side <= BOTH_BACK && sides; side++)
		if ((side & sides) == side && !sweep->have_rim[side])
			fetch_rim(sweep, side);
	return own_cells(sweep);
}

static double
highest_in_rim(const PageSweep *sweep, const ElevationPage *page, int l, int j)
{
	double in_layer[BLOCK_SIDE];
	double in_offset[PATCH_ROWS];
	double highest = -INFINITY;

	copy_in_layer(sweep, page, l - 1, j, in_layer);
	copy_in_offset(sweep, page, l, j - 1, in_offset, 1);
	for (int i = 0; i < BLOCK_SIDE; i++)
		highest = GREATER(in_layer[i], GREATER(in_offset[i], highest));
	return GREATER(in_offset[BLOCK_SIDE], highest);
}

static void
load_cells(const PageSweep *sweep, const ElevationPage *page, int l, int j, Heights *heights)
{
	if (page)
		kernels->load_block(page, place_of(sweep, l, j), sweep->layer_step, sweep->offset_step,
							heights);
	else
		for (int row = 1; row < PATCH_ROWS; row++)
			for (int i = PATCH_FIRST; i < PATCH_WIDTH; i++)
				heights->rows[row][i] = NAN;
}

/* Loads and projects the block at this cell with its rim. */
static void
load_patch(PageSweep *sweep, const ElevationPage *page, int l, int j)
{
	Sector *sector = sweep->sector;
	Patch *patch = &sector->patch;
	Heights *tops = &patch->tops;
	bool follows = cells_contain(sector->projected, patch->layer, patch->offset - 1);

	/* The last offsets of the patch before are this one's rim. */
	for (int row = 0; row < PATCH_ROWS && follows; row++)
		memcpy(&tops->rows[row][PATCH_OUTER_RIM], &tops->rows[row][PATCH_WIDTH - 2],
			   2 * sizeof(double));
	for (int back = 1; back <= 2 && !follows; back++)
		copy_in_offset(sweep, page, l, j - back, (double *) tops->rows + PATCH_FIRST - back,
					   PATCH_WIDTH);
	copy_in_layer(sweep, page, l - 1, j, &tops->rows[0][PATCH_FIRST]);
	load_cells(sweep, page, l, j, tops);
	kernels->project(sector->sweep->view, &sector->octant, patch, !follows, tops);
	sector->projected = cells_square(patch->layer, patch->offset, BLOCK_SIDE);
}

/* What the targets of the patch at this cell stand on, as far as visibility depends on it. */
static const Heights *
load_bases(const PageSweep *sweep, int l, int j)
{
	Sector *sector = sweep->sector;
	Elevations *ground = sweep->elevations->ground;
	Patch *patch = &sector->patch;

	if (ground == sweep->elevations || sweep_measures_hidden_cells(sector->sweep) ||
		block_mask_is_empty(&patch->targets))
		return &patch->tops;
	load_cells(sweep, ground->page(ground, sweep->grid.x0, sweep->grid.y0), l, j, &patch->ground);
	memset(patch->ground.rows[0], 0, sizeof(patch->ground.rows[0]));
	kernels->project(sector->sweep->view, &sector->octant, patch, false, &patch->ground);
	return &patch->ground;
}

/* The highest that the blocks under this block's rim can be. */
static float
rim_peak(PageSweep *sweep, CellBox block, int l, int j)
{
	float behind = block.x0 > 1 ? peak_of(sweep, l - 1, j) : -INFINITY;
	float beside = block.y0 > 0 ? peak_of(sweep, l, j - 1) : -INFINITY;
	float corner = block.x0 > 1 && block.y0 > 0 ? peak_of(sweep, l - 1, j - 1) : -INFINITY;

	return GREATER(GREATER(behind, beside), corner);
}

static void
sweep_block(PageSweep *sweep, int l, int j)
{
	Sector *sector = sweep->sector;
	const View *view = sector->sweep->view;
	CellBox block =
		cells_square(sweep->page.x0 + l * BLOCK_SIDE, sweep->page.y0 + j * BLOCK_SIDE, BLOCK_SIDE);
	CellBox inside = cells_intersect(block, sector->octant.extent);
	CellBox grid = octant_to_grid(&sector->octant, with_rim(inside));
	Span squared = metric_squared_span(&sweep->bounds, view_offsets(view, grid));
	double hidden;
	bool block_hidden;
	const ElevationPage *page;

	if (!view_needs_span(view, grid, squared))
		return;
	hidden = hidden_relief(sector, inside);
	block_hidden = view_relief_bound(view, peak_of(sweep, l, j), squared) <= hidden;
	if (block_hidden && view_relief_bound(view, rim_peak(sweep, block, l, j), squared) <= hidden)
		return;

	l *= BLOCK_SIDE;
	j *= BLOCK_SIDE;
	page = fetch_cells(sweep, l, j);
	if (block_hidden &&
		view_relief_bound(view, highest_in_rim(sweep, page, l, j), squared) <= hidden)
		return;
	horizon_place_patch(sector, block);
	load_patch(sweep, page, l, j);
	horizon_sweep_patch(sector, load_bases(sweep, l, j));
}

float
horizon_top(const Sector *sector, CellBox box)
{
	return elevations_top(sector->sweep->elevations,
						  octant_to_grid(&sector->octant, with_rim(box)));
}

static void
start_page(PageSweep *sweep, Sector *sector, CellBox box)
{
	const Octant *octant = &sector->octant;
	CellBox grid = octant_to_grid(octant, box);
	CellBox first;

	sweep->sector = sector;
	sweep->elevations = sector->sweep->elevations;
	sweep->grid = cells_square(page_start(grid.x0), page_start(grid.y0), PAGE_SIDE);
	sweep->page = octant_from_grid(octant, sweep->grid);
	first = octant_to_grid(octant, cells_square(sweep->page.x0, sweep->page.y0, 1));
	sweep->first_cell = cell_in_page(first.x0, first.y0);
	sweep->layer_step = octant->steep ? octant->y_sign * PAGE_SIDE : octant->x_sign;
	sweep->offset_step = octant->steep ? octant->x_sign : octant->y_sign * PAGE_SIDE;
	memset(sweep->have_peaks, 0, sizeof(sweep->have_peaks));
	memset(sweep->have_rim, 0, sizeof(sweep->have_rim));
	sweep->have_cells = false;

	/* A rim outside the octant is never fetched. */
	for (int i = 0; i <= PAGE_SIDE; i++)
		sweep->layer_rim[i] = sweep->offset_rim[0][i] = sweep->offset_rim[1][i] = NAN;

	sweep->have_peaks[BOTH_BACK] = is_our_corner(sweep, &sector->corner_peak);
	sweep->peaks[0][0] = (float) sector->corner_peak.value;
	sweep->have_rim[BOTH_BACK] = is_our_corner(sweep, &sector->corner_cell);
	if (sweep->have_rim[BOTH_BACK])
		sweep->layer_rim[0] = sweep->offset_rim[0][0] = sector->corner_cell.value;
}

static void
sweep_blocks(PageSweep *sweep, CellBox box)
{
	const Envelope *envelope = &sweep->sector->horizon.envelope;
	CellBox page = sweep->page;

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
				sweep_block(sweep, l, j);
	}
}

static void
keep_rim(PageSweep *sweep)
{
	PageRim *rim = rims_add(&sweep->sector->rims, sweep->page);

	if (rim == NULL)
		return;
	read_line(sweep, cells_shift(side_cells(sweep, LAYER_BACK), PAGE_SIDE, 0), rim->cells);
	for (int j = 0; j < PAGE_SIDE_BLOCKS; j++)
		rim->peaks[j] = peak_of(sweep, PAGE_SIDE_BLOCKS - 1, j);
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
	PageSweep sweep;

	if (may_matter(sector, box, top, &sweep.bounds))
	{
		start_page(&sweep, sector, box);
		sweep_blocks(&sweep, box);
		if (sweep.have_cells && box.x1 == sweep.page.x1)
			keep_rim(&sweep);
	}
	return top > -INFINITY;
}
