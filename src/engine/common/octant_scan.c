/*
 * octant_scan.c
 *		Between an octant's layers and offsets and the grid's pages and blocks.
 */
#include <math.h>
#include <string.h>

#include "engine/common/octant_scan.h"

#define NARROW_BLOCK_SIZE (STORED_BLOCK_HEADER + BLOCK_CELLS * sizeof(float))

/*
 * Maps a block's cells from the grid's order to the octant's: the index of the first cell, and what
 * a step of one column or one row adds to it.
 */
typedef struct BlockOrder
{
	int first;
	int column_step;
	int row_step;
} BlockOrder;

static BlockOrder
block_order_of(const Octant *octant)
{
	int column = octant->steep ? 1 : BLOCK_SIDE;
	int row = octant->steep ? BLOCK_SIDE : 1;

	return (BlockOrder){(BLOCK_SIDE - 1) *
							((octant->x_sign < 0) * column + (octant->y_sign < 0) * row),
						column * octant->x_sign, row * octant->y_sign};
}

/* Counts the octant's cells before a layer: a rectangle, less the corner beyond the diagonal. */
static double
area_before(const OctantScan *scan, int32_t layer)
{
	CellBox box = scan_clip(scan, (CellBox){0, 0, layer, layer});
	double corner = GREATER(box.y1 - box.x0, 0);

	return cells_empty(box) ? 0 : (double) cells_count(box) - corner * (corner - 1) / 2;
}

double
scan_area(const OctantScan *scan)
{
	return GREATER(area_before(scan, scan->octant.extent.x1), 1.0);
}

double
scan_share(const OctantScan *scan, int32_t layer)
{
	return area_before(scan, layer) / scan_area(scan);
}

bool
scan_needs(OctantScan *scan, CellBox box)
{
	Elevations *elevations = scan->sweep->elevations;

	scan_work(scan, 1);
	box = scan_clip(scan, box);
	if (cells_empty(box))
		return false;
	box = octant_to_grid(&scan->octant, box);
	return elevations->top(elevations, box.x0, box.y0) > -INFINITY &&
		   view_needs(scan->sweep->view, box);
}

bool
scan_next_band(OctantScan *scan, CellBox *band)
{
	CellBox whole = scan_clip(scan, scan->octant.extent);
	CellBox found = {0, 0, 0, 0};

	if (cells_empty(whole))
		return false;
	for (int32_t layer = GREATER(band->x1, whole.x0); layer < whole.x1 && cells_empty(found);)
	{
		CellBox page = octant_square(&scan->octant, layer, whole.y0, PAGE_SIDE);

		for (; page.y0 < LESSER(whole.y1, page.x1); page = cells_shift(page, 0, PAGE_SIDE))
			if (scan_needs(scan, page))
				found = cells_enclose(found, page);
		layer = page.x1;
	}
	*band = found;
	return !cells_empty(found);
}

void
scan_release(const OctantScan *scan, CellBox page)
{
	Elevations *elevations = scan->sweep->elevations;
	CellBox grid = octant_to_grid(&scan->octant, page);

	if (!octant_passes_on(&scan->octant, page))
		elevations->release(elevations, grid.x0, grid.y0);
}

bool
scan_fetch(OctantScan *scan, CellBox block, StoredBlock *stored)
{
	Elevations *elevations = scan->sweep->elevations;
	CellBox inside = scan_clip(scan, block);
	CellBox grid = octant_to_grid(&scan->octant, block);
	const ElevationPage *page;

	if (cells_empty(inside))
		return false;
	scan_work(scan, BLOCK_CELLS);
	if (!view_needs(scan->sweep->view, octant_to_grid(&scan->octant, inside)))
		return false;
	page = elevations->page(elevations, grid.x0, grid.y0);
	if (page == NULL || page->peaks[block_in_page(grid.x0, grid.y0)] == -INFINITY)
		return false;
	stored->layer = block.x0;
	stored->offset = block.y0;
	stored->size = page->wide ? sizeof(StoredBlock) : NARROW_BLOCK_SIZE;
	for (size_t row = 0; row < BLOCK_SIDE; row++)
	{
		size_t first = cell_in_page(grid.x0, grid.y0) + row * PAGE_SIDE;

		if (page->wide)
			memcpy(&stored->cells.wide[row * BLOCK_SIDE], &page->storage[first],
				   BLOCK_SIDE * sizeof(double));
		else
			memcpy(&stored->cells.narrow[row * BLOCK_SIDE], (const float *) page->storage + first,
				   BLOCK_SIDE * sizeof(float));
	}
	return true;
}

/* Makes void the cells of a block that lie outside the octant or the window. */
static void
void_outside(const OctantScan *scan, CellBox block, double *reliefs)
{
	CellBox inside = scan_clip(scan, block);

	if (cells_count(inside) == BLOCK_CELLS && block.y1 <= block.x0)
		return;
	for (int32_t layer = block.x0; layer < block.x1; layer++)
		for (int32_t offset = block.y0; offset < block.y1; offset++, reliefs++)
			if (offset > layer || !cells_contain(inside, layer, offset))
				*reliefs = NAN;
}

void
scan_project(const OctantScan *scan, const StoredBlock *stored, double *reliefs, double *distances)
{
	const View *view = scan->sweep->view;
	CellBox block = cells_square(stored->layer, stored->offset, BLOCK_SIDE);
	CellBox steps = view_offsets(view, octant_to_grid(&scan->octant, block));
	BlockOrder order = block_order_of(&scan->octant);
	bool wide = stored->size != NARROW_BLOCK_SIZE;

	ASSERT(stored->size == NARROW_BLOCK_SIZE || stored->size == sizeof(StoredBlock));
	for (int row = 0; row < BLOCK_SIDE; row++)
	{
		MetricRow terms = metric_row(&view->metric, steps.y0 + row);
		int first = order.first + row * order.row_step;
		double squares[BLOCK_SIDE];

		for (int i = 0; i < BLOCK_SIDE; i++)
			squares[i] = metric_squared_in_row(&view->metric, &terms, steps.x0 + i);
		for (int i = 0; i < BLOCK_SIDE; i++)
		{
			int cell = row * BLOCK_SIDE + i;

			reliefs[first + i * order.column_step] = view_relief(
				view, wide ? stored->cells.wide[cell] : stored->cells.narrow[cell], squares[i]);
		}
		for (int i = 0; distances && i < BLOCK_SIDE; i++)
			distances[first + i * order.column_step] = sqrt(fabs(squares[i]));
	}
	void_outside(scan, block, reliefs);
}

void
scan_report(OctantScan *scan, CellBox block, const BlockMask *cells, const double *horizons)
{
	const Octant *octant = &scan->octant;
	uint32_t axis = octant->owns_axis ? 0 : bit_span(-block.y0, 1 - block.y0);
	BlockMask owned;

	for (int layer = 0; layer < BLOCK_SIDE; layer++)
	{
		int32_t diagonal = block.x0 + layer - block.y0;

		owned.rows[layer] = cells->rows[layer] & ~axis;
		if (!octant->owns_diagonal)
			owned.rows[layer] &= ~bit_span(diagonal, diagonal + 1);
	}
	scan_work(scan, BLOCK_CELLS);
	octant_report(scan->sweep, octant, block, owned, horizons);
}
