/*
 * sweep.c
 *		From what an algorithm decides to what the caller asked for.
 *
 * An algorithm finds only which cells are visible, or the horizon at each.  Everything else is done
 * here, once for all algorithms: the limits of range and pitch, the caller's filter, and the values
 * of the outputs.
 */
#include <math.h>

#include "engine/common/sweep.h"

/* The value for one reported cell, or NaN if it is to be left out. */
static double
measure_cell(const Sweep *sweep, double stored, double squared, double horizon)
{
	const View *view = sweep->view;
	double relief = view_relief(view, stored, squared);
	double distance = sqrt(fabs(squared));
	double pitch;

	if (isnan(stored))
		return NAN;
	if (sweep->measure == MEASURE_HORIZON)
		return horizon;
	if (sweep_measures_hidden_cells(sweep))
	{
		double height = view_required_height(view, relief, horizon, distance);

		return sweep->measure == MEASURE_HEIGHT ? height : stored * view->z_factor + height;
	}
	if (!target_clears(relief, sweep->counted_height, horizon))
		return NAN;
	if (sweep->measure != MEASURE_PITCH && !view_limits_pitch(view))
		return stored;
	pitch = view_pitch(view, relief, distance);
	if (!view_allows_pitch(view, pitch))
		return NAN;
	return sweep->measure == MEASURE_PITCH ? pitch : stored;
}

/* Gives each cell of a finding its value, and removes the cells that have none. */
static void
measure_block(Sweep *sweep, Finding *finding, const double *horizons)
{
	const View *view = sweep->view;
	Elevations *ground = sweep->elevations->ground;
	const ElevationPage *page = ground->page(ground, finding->x, finding->y);

	if (page == NULL)
		finding->cells = (BlockMask){{0}};
	for (int row = 0; row < BLOCK_SIDE; row++)
	{
		uint32_t cells = finding->cells.rows[row];
		int first = cell_in_page(finding->x, finding->y + row);
		MetricRow terms;

		if (cells == 0)
			continue;
		terms = metric_row(&view->metric, finding->y + row - view->y);
		while (cells)
		{
			int column = take_lowest_bit(&cells);
			double squared =
				metric_squared_in_row(&view->metric, &terms, finding->x + column - view->x);
			double value = measure_cell(sweep, elevation_in_page(page, first + column), squared,
										horizons ? horizons[row * BLOCK_SIDE + column] : -INFINITY);

			if (isnan(value))
				finding->cells.rows[row] &= ~(1U << column);
			else if (sweep->measure != MEASURE_SEEN)
				finding->values[finding->count++] = value;
		}
	}
}

bool
sweep_wants_cells(const Sweep *sweep, CellBox box)
{
	if (sweep->filter == NULL)
		return true;
	for (int32_t page_y = page_start(box.y0); page_y < box.y1; page_y += PAGE_SIDE)
		for (int32_t page_x = page_start(box.x0); page_x < box.x1; page_x += PAGE_SIDE)
		{
			CellBox part = cells_intersect(box, cells_square(page_x, page_y, PAGE_SIDE));
			const PageMask *wanted = sweep->filter->page(sweep->filter, page_x, page_y);

			for (int32_t y = block_start(part.y0); wanted && y < part.y1; y += BLOCK_SIDE)
				for (int32_t x = block_start(part.x0); x < part.x1; x += BLOCK_SIDE)
					if (!block_mask_is_empty(&wanted->blocks[block_in_page(x, y)]))
						return true;
		}
	return false;
}

static void
keep_wanted(CellFilter *filter, Finding *finding)
{
	const PageMask *wanted = filter->page(filter, finding->x, finding->y);
	int block = block_in_page(finding->x, finding->y);

	for (int row = 0; row < BLOCK_SIDE; row++)
		finding->cells.rows[row] &= wanted ? wanted->blocks[block].rows[row] : 0;
}

void
sweep_report(Sweep *sweep, int32_t x, int32_t y, const BlockMask *cells, const double *horizons)
{
	Finding finding;

	if (block_mask_is_empty(cells))
		return;
	ASSERT(x == block_start(x) && y == block_start(y));
	ASSERT(horizons != NULL || !sweep_measures_hidden_cells(sweep));
	finding.x = x;
	finding.y = y;
	finding.cells = *cells;
	finding.count = 0;
	if (sweep->filter)
		keep_wanted(sweep->filter, &finding);
	view_keep_in_range(sweep->view, x, y, &finding.cells);
	if (block_mask_is_empty(&finding.cells))
		return;
	if (horizons || sweep->measure != MEASURE_SEEN || view_limits_pitch(sweep->view))
		measure_block(sweep, &finding, horizons);
	if (!block_mask_is_empty(&finding.cells))
		sweep->sink->accept(sweep->sink, &finding);
}

/* The observer's own cell is in no octant.  Nothing can hide it, but the limits apply to it. */
static void
report_own_cell(Sweep *sweep)
{
	const View *view = sweep->view;
	int column = view->x - block_start(view->x);
	int row = view->y - block_start(view->y);
	BlockMask cells = {{0}};
	double horizons[BLOCK_CELLS] = {0};

	if (!cells_contain(view->targets, view->x, view->y) ||
		isnan(elevations_at(sweep->elevations, view->x, view->y)))
		return;
	cells.rows[row] = 1U << column;
	horizons[row * BLOCK_SIDE + column] = -INFINITY;
	sweep_report(sweep, view->x - column, view->y - row, &cells, horizons);
}

void
sweep_run(const Algorithm *algorithm, Sweep *sweep, int part)
{
	size_t least = algorithm->least_memory(sweep->view);

	ASSERT(part >= 0 && part < algorithm->parts);
	ASSERT(sweep->view->z_factor > 0 && sweep->view->target_height >= 0);
	if (cells_empty(sweep->view->targets))
		return;
	if (sweep->host->memory < least)
		sweep->host->lack_memory(sweep->host, least);
	sweep->counted_height = counted_height(sweep->view->target_height);
	if (part == 0 && sweep->slice.least == 0)
		report_own_cell(sweep);
	algorithm->sweep_part(sweep, part);
}
