/*
 * horizon_reader.c
 *		Putting a patch together from its page, the neighbouring pages, and what was kept of them.
 */
#include "engine/horizon/horizon_reader.h"

/* The cells of a neighbour that adjoin the page or, for the side OWN, the page itself. */
static CellBox
side_cells(const PatchReader *reader, int side)
{
	CellBox box = reader->page;

	if (side & LAYER_BACK)
		box.x1 = box.x0--;
	if (side & OFFSET_BACK)
		box.y1 = box.y0--;
	return box;
}

/* The last cell of the layer before this page is the corner cell that the next page needs. */
static PageCorner
corner_for_next(const PatchReader *reader, double value)
{
	return (PageCorner){cells_square(reader->page.x0 - 1, reader->page.y1 - 1, 1), value};
}

static bool
is_our_corner(const PatchReader *reader, const PageCorner *corner)
{
	return cells_contain(corner->cell, reader->page.x0 - 1, reader->page.y0 - 1);
}

/* The kept last layer of a neighbour in the band before, or NULL. */
static const PageRim *
kept_rim(const PatchReader *reader, int side)
{
	if (!(side & LAYER_BACK))
		return NULL;
	return rims_find(&reader->sector->rims,
					 cells_shift(reader->page, -PAGE_SIDE, side & OFFSET_BACK ? -PAGE_SIDE : 0));
}

/* Copies the peaks of a side's blocks into the reader, in octant order. */
static void
read_peaks(PatchReader *reader, int side)
{
	CellBox box = side_cells(reader, side);
	CellBox grid = octant_to_grid(&reader->sector->octant, box);
	CellBox corner = octant_to_grid(&reader->sector->octant, cells_square(box.x0, box.y0, 1));
	int first = block_in_page(corner.x0, corner.y0);
	int layer_step = reader->layer_step % PAGE_SIDE + reader->layer_step / BLOCK_SIDE;
	int offset_step = reader->offset_step % PAGE_SIDE + reader->offset_step / BLOCK_SIDE;
	float peaks[PAGE_BLOCKS];

	reader->elevations->peaks(reader->elevations, grid.x0, grid.y0, peaks);
	for (int l = 0; l * BLOCK_SIDE < box.x1 - box.x0; l++)
		for (int j = 0; j * BLOCK_SIDE < box.y1 - box.y0; j++)
			reader->peaks[l + !(side & LAYER_BACK)][j + !(side & OFFSET_BACK)] =
				peaks[first + l * layer_step + j * offset_step];
}

void
reader_fetch_peaks(PatchReader *reader, int side)
{
	const PageRim *rim = kept_rim(reader, side);

	if (rim == NULL)
		read_peaks(reader, side);
	else if (side == LAYER_BACK)
		memcpy(&reader->peaks[0][1], rim->peaks, sizeof(rim->peaks));
	else
		reader->peaks[0][0] = rim->peaks[PAGE_SIDE_BLOCKS - 1];
	reader->have_peaks[side] = true;
	if (side == LAYER_BACK)
		reader->sector->corner_peak = corner_for_next(reader, reader->peaks[0][PAGE_SIDE_BLOCKS]);
}

static const ElevationPage *
fetch_page(const PatchReader *reader, CellBox grid)
{
	const ElevationPage *page = reader->elevations->page(reader->elevations, grid.x0, grid.y0);

	reader->sector->met_wide_page |= page && page->wide;
	return page;
}

/* Copies cells that are "step" apart in a page.  A page that is NULL gives voids. */
static inline void
copy_line(const ElevationPage *page, int first, int step, int count, double *out)
{
	const float *floats = page && !page->wide ? (const float *) page->storage + first : NULL;

	if (floats)
		for (ptrdiff_t i = 0; i < count; i++)
			out[i] = floats[i * step];
	else
		for (int i = 0; i < count; i++)
			out[i] = page ? page->storage[first + i * step] : NAN;
}

/* Reads a line of cells of one page, which have the same layer or the same offset. */
static void
read_line(const PatchReader *reader, CellBox line, double *out)
{
	CellBox first = octant_to_grid(&reader->sector->octant, cells_square(line.x0, line.y0, 1));
	const ElevationPage *page = fetch_page(reader, first);
	int step = line.x1 - line.x0 > 1 ? reader->layer_step : reader->offset_step;

	copy_line(page, cell_in_page(first.x0, first.y0), step, (int) cells_count(line), out);
}

/* Fetches the whole of one side's rim at once, so a small cache need not juggle four pages. */
static void
fetch_rim(PatchReader *reader, int side)
{
	CellBox line = side_cells(reader, side);
	const PageRim *rim = kept_rim(reader, side);

	if (rim && side == LAYER_BACK)
		memcpy(&reader->layer_rim[1], rim->cells, sizeof(rim->cells));
	else if (rim)
		reader->layer_rim[0] = rim->cells[PAGE_SIDE - 1];
	else if (side == OFFSET_BACK)
		for (int back = 0; back < RIM_OFFSETS; back++)
			read_line(reader, cells_shift(line, 0, -back), &reader->offset_rim[back][1]);
	else
		read_line(reader, line, &reader->layer_rim[side == LAYER_BACK]);
	reader->offset_rim[0][0] = reader->layer_rim[0];
	reader->have_rim[side] = true;
	if (side == LAYER_BACK)
		reader->sector->corner_cell = corner_for_next(reader, reader->layer_rim[PAGE_SIDE]);
}

const ElevationPage *
reader_fetch_cells(PatchReader *reader)
{
	/* Exact peaks come with the cells, and may beat the bounds held so far. */
	reader->have_peaks[OWN] &= reader->have_cells;
	reader->have_cells = true;
	return fetch_page(reader, reader->grid);
}

static inline int
place_of(const PatchReader *reader, int l, int j)
{
	return reader->first_cell + l * reader->layer_step + j * reader->offset_step;
}

/*
 * Copies 16 cells of layer l from offset j on, both counted from the page's first cell.  A negative
 * layer is in the rim, which must have been fetched.
 */
static inline void
copy_in_layer(const PatchReader *reader, const ElevationPage *page, int l, int j, double *out)
{
	if (l < 0)
		memcpy(out, &reader->layer_rim[j + 1], BLOCK_SIDE * sizeof(double));
	else
		copy_line(page, place_of(reader, l, j), reader->offset_step, BLOCK_SIDE, out);
}

/* The same along an offset, but for 17 cells: it starts in the layer before l. */
static inline void
copy_in_offset(const PatchReader *reader, const ElevationPage *page, int l, int j, double *out)
{
	for (int i = 0; i < PATCH_ROWS && j < 0; i++)
		out[i] = reader->offset_rim[-1 - j][l + i];
	if (j < 0)
		return;
	if (l == 0)
		*out = reader->layer_rim[j + 1];
	else
		*out = page ? elevation_in_page(page, place_of(reader, l - 1, j)) : NAN;
	copy_line(page, place_of(reader, l, j), reader->layer_step, BLOCK_SIDE, out + 1);
}

void
reader_fetch_rims(PatchReader *reader, int l, int j)
{
	int sides = (l == 0 && reader->page.x0 > 1 ? LAYER_BACK : 0) |
				(j == 0 && reader->page.y0 > 0 ? OFFSET_BACK : 0);

	for (int side = LAYER_BACK; side <= BOTH_BACK && sides; side++)
		if ((side & sides) == side && !reader->have_rim[side])
			fetch_rim(reader, side);
}

double
reader_highest_in_rim(const PatchReader *reader, const ElevationPage *page, int l, int j)
{
	double in_layer[BLOCK_SIDE];
	double in_offset[PATCH_ROWS];
	double highest = -INFINITY;

	copy_in_layer(reader, page, l - 1, j, in_layer);
	copy_in_offset(reader, page, l, j - 1, in_offset);
	for (int i = 0; i < BLOCK_SIDE; i++)
		highest = GREATER(in_layer[i], GREATER(in_offset[i], highest));
	return GREATER(in_offset[BLOCK_SIDE], highest);
}

static void
load_cells(const PatchReader *reader, const ElevationPage *page, int l, int j, StoredPatch *stored)
{
	if (page)
		kernels()->load_block(page, place_of(reader, l, j), reader->layer_step, reader->offset_step,
							  stored);
	else
		for (int row = 1; row < PATCH_ROWS; row++)
			for (int bit = 0; bit < BLOCK_SIDE; bit++)
				stored_set(stored, row, bit, NAN);
}

static inline void
load_rim_layer(const PatchReader *reader, const ElevationPage *page, int l, int j,
			   StoredPatch *tops)
{
	double cells[BLOCK_SIDE];

	if (l > 0 && page && !tops->wide)
	{
		const float *first = (const float *) page->storage + place_of(reader, l - 1, j);

		for (ptrdiff_t bit = 0; bit < BLOCK_SIDE; bit++)
			tops->floats.rows[0][ROUNDED_FIRST + bit] = first[bit * reader->offset_step];
		return;
	}
	copy_in_layer(reader, page, l - 1, j, cells);
	for (int bit = 0; bit < BLOCK_SIDE; bit++)
		stored_set(tops, 0, bit, cells[bit]);
}

static inline void
load_rim_offsets(const PatchReader *reader, const ElevationPage *page, int l, int j,
				 StoredPatch *tops)
{
	for (int back = 1; back <= RIM_OFFSETS; back++)
	{
		double cells[PATCH_ROWS];

		copy_in_offset(reader, page, l, j - back, cells);
		for (int row = 0; row < PATCH_ROWS; row++)
			stored_set(tops, row, -back, cells[row]);
	}
}

/* The last offsets of one patch are the rim of the next, so they need not be read again. */
static inline void
carry_rim_over(StoredPatch *tops)
{
	for (int row = 0; row < PATCH_ROWS && tops->wide; row++)
		memcpy(&tops->doubles[row][ROUNDED_FIRST - RIM_OFFSETS],
			   &tops->doubles[row][ROUNDED_WIDTH - RIM_OFFSETS], RIM_OFFSETS * sizeof(double));
	for (int row = 0; row < PATCH_ROWS && !tops->wide; row++)
		memcpy(&tops->floats.rows[row][ROUNDED_FIRST - RIM_OFFSETS],
			   &tops->floats.rows[row][ROUNDED_WIDTH - RIM_OFFSETS], RIM_OFFSETS * sizeof(float));
}

void
reader_load_patch(PatchReader *reader, const ElevationPage *page, int l, int j)
{
	Sector *sector = reader->sector;
	Patch *patch = sector->patch;
	StoredPatch *tops = &patch->tops;
	bool follows = cells_contain(sector->swept, patch->layer, patch->offset - 1) &&
				   tops->wide == sector->met_wide_page;

	ASSERT(l % BLOCK_SIDE == 0 && j % BLOCK_SIDE == 0);
	ASSERT(page == NULL || !page->wide || sector->met_wide_page);
	tops->wide = sector->met_wide_page;
	if (follows)
		carry_rim_over(tops);
	else
		load_rim_offsets(reader, page, l, j, tops);
	load_rim_layer(reader, page, l, j, tops);
	load_cells(reader, page, l, j, tops);
	sector->swept = cells_square(patch->layer, patch->offset, BLOCK_SIDE);
}

const StoredPatch *
reader_load_bases(const PatchReader *reader, int l, int j)
{
	Sector *sector = reader->sector;
	Elevations *ground = reader->elevations->ground;
	Patch *patch = sector->patch;
	const ElevationPage *page;

	if (ground == reader->elevations || sweep_measures_hidden_cells(sector->sweep) ||
		block_mask_is_empty(&patch->targets))
		return &patch->tops;
	page = ground->page(ground, reader->grid.x0, reader->grid.y0);
	patch->ground.wide = page && page->wide;
	load_cells(reader, page, l, j, &patch->ground);
	return &patch->ground;
}

void
reader_start(PatchReader *reader, Sector *sector, CellBox box)
{
	const Octant *octant = &sector->octant;
	CellBox grid = octant_to_grid(octant, box);
	CellBox first;

	reader->sector = sector;
	reader->elevations = sector->sweep->elevations;
	reader->grid = page_holding(grid.x0, grid.y0);
	reader->page = octant_from_grid(octant, reader->grid);
	first = octant_to_grid(octant, cells_square(reader->page.x0, reader->page.y0, 1));
	reader->first_cell = cell_in_page(first.x0, first.y0);
	reader->layer_step = octant->steep ? octant->y_sign * PAGE_SIDE : octant->x_sign;
	reader->offset_step = octant->steep ? octant->x_sign : octant->y_sign * PAGE_SIDE;
	memset(reader->have_peaks, 0, sizeof(reader->have_peaks));
	memset(reader->have_rim, 0, sizeof(reader->have_rim));
	reader->have_cells = false;

	for (int l = 0; l <= PAGE_SIDE_BLOCKS; l++)
		for (int j = 0; j <= PAGE_SIDE_BLOCKS; j++)
			reader->peaks[l][j] = INFINITY;

	/* A rim that lies outside the octant is never fetched, and stays void. */
	for (int i = 0; i <= PAGE_SIDE; i++)
		reader->layer_rim[i] = reader->offset_rim[0][i] = reader->offset_rim[1][i] = NAN;

	reader->have_peaks[BOTH_BACK] = is_our_corner(reader, &sector->corner_peak);
	if (reader->have_peaks[BOTH_BACK])
		reader->peaks[0][0] = (float) sector->corner_peak.value;
	reader->have_rim[BOTH_BACK] = is_our_corner(reader, &sector->corner_cell);
	if (reader->have_rim[BOTH_BACK])
		reader->layer_rim[0] = reader->offset_rim[0][0] = sector->corner_cell.value;
}

void
reader_keep_rim(PatchReader *reader)
{
	PageRim *rim = rims_add(&reader->sector->rims, reader->page);

	if (rim == NULL)
		return;
	read_line(reader, cells_shift(side_cells(reader, LAYER_BACK), PAGE_SIDE, 0), rim->cells);
	for (int j = 0; j < PAGE_SIDE_BLOCKS; j++)
		rim->peaks[j] = reader_peak(reader, PAGE_SIDE_BLOCKS - 1, j);
}
