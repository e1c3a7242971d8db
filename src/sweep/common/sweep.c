/*
 * sweep.c
 *		From what an algorithm decides to what the caller asked for.
 */
#include <math.h>

#include "sweep/common/sweep.h"

/* The value for one reported cell, or NaN if the pitch limits hide it. */
static double
measure_cell(const Sweep *sweep, double stored, double squared, double horizon)
{
	const View *view = sweep->view;
	double relief = view_relief(view, stored, squared);
	double distance = sqrt(fabs(squared));
	double pitch;

	if (sweep_wants_horizons(sweep))
	{
		double height = view_required_height(view, relief, horizon, distance);

		return sweep->measure == MEASURE_HEIGHT ? height : stored * view->z_factor + height;
	}
	if (sweep->measure != MEASURE_PITCH && !view_limits_pitch(view))
		return stored;
	pitch = view_pitch(view, relief, distance);
	if (!view_allows_pitch(view, pitch))
		return NAN;
	return sweep->measure == MEASURE_PITCH ? pitch : stored;
}

static void
measure_block(Sweep *sweep, Finding *finding, const double *horizons)
{
	const View *view = sweep->view;
	const ElevationPage *page = sweep->elevations->page(sweep->elevations, finding->x, finding->y);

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
										horizons ? horizons[row * BLOCK_SIDE + column] : 0);

			if (isnan(value))
				finding->cells.rows[row] &= ~(1U << column);
			else if (sweep->measure != MEASURE_SEEN)
				finding->values[finding->count++] = value;
		}
	}
}

static bool
mask_is_empty(const BlockMask *mask)
{
	uint32_t any = 0;

	for (int row = 0; row < BLOCK_SIDE; row++)
		any |= mask->rows[row];
	return any == 0;
}

void
sweep_report(Sweep *sweep, int32_t x, int32_t y, const BlockMask *cells, const double *horizons)
{
	Finding finding;

	if (mask_is_empty(cells))
		return;
	finding.x = x;
	finding.y = y;
	finding.cells = *cells;
	finding.count = 0;
	view_keep_in_range(sweep->view, x, y, &finding.cells);
	if (mask_is_empty(&finding.cells))
		return;
	if (sweep->measure != MEASURE_SEEN || view_limits_pitch(sweep->view))
		measure_block(sweep, &finding, horizons);
	if (!mask_is_empty(&finding.cells))
		sweep->sink->accept(sweep->sink, &finding);
}

static void
report_own_cell(Sweep *sweep)
{
	const View *view = sweep->view;
	int column = view->x - block_start(view->x);
	int row = view->y - block_start(view->y);
	BlockMask cells = {{0}};
	double horizons[BLOCK_CELLS] = {0};

	if (!cells_contain(view->window, view->x, view->y) ||
		isnan(elevations_at(sweep->elevations, view->x, view->y)))
		return;
	cells.rows[row] = 1U << column;
	horizons[row * BLOCK_SIDE + column] = -INFINITY;
	sweep_report(sweep, view->x - column, view->y - row, &cells, horizons);
}

void
sweep_run(const Algorithm *algorithm, Sweep *sweep, int part)
{
	size_t least = algorithm->least_memory(sweep->view, sweep->measure);

	if (cells_empty(sweep->view->window))
		return;
	if (sweep->host->memory < least)
		sweep->host->lack_memory(sweep->host, least);
	if (part == 0)
		report_own_cell(sweep);
	algorithm->sweep_part(sweep, part);
}
