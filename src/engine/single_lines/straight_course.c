/*
 * straight_course.c
 *		Where a line that is straight on the grid meets its obstacles, in each terrain model.
 */
#include "engine/single_lines/walk.h"

static inline double
offset_at(const StraightWalk *line, double layer)
{
	return line->rise * layer / line->run;
}

static CellBox
cover(LineWalk *walk, LineStretch *stretch)
{
	const StraightWalk *line = (const StraightWalk *) walk;

	/* No row is crossed before the first layer. */
	stretch->far = (Span){GREATER(stretch->first - 1, 1), stretch->last};
	return (CellBox){stretch->first - 1, (int32_t) offset_at(line, stretch->first - 1),
					 stretch->last + 1, (int32_t) offset_at(line, stretch->last) + 2};
}

/* Meets each layer and, in the gridlines model, any row of points on the way to that layer. */
static void
cross_lines(LineWalk *walk)
{
	const StraightWalk *line = (const StraightWalk *) walk;
	bool rows_count = walk->view->model != MODEL_LAYERS;
	double before = snap_to_grid(offset_at(line, walk->stretch->first - 1));

	for (int32_t layer = walk->stretch->first; layer <= walk->stretch->last; layer++)
	{
		double offset = snap_to_grid(offset_at(line, layer));
		int32_t whole = (int32_t) offset;

		if (rows_count && whole > before && whole < offset)
		{
			double at = whole * line->run / line->rise;

			walk_meet(walk, (EdgeCrossing){(int32_t) at, whole, false, at - (int32_t) at, at});
		}
		if (!walk->to_target || layer < walk->last_layer)
			walk_meet(walk, (EdgeCrossing){layer, whole, true, offset - whole, layer});
		before = offset;
	}
}

/* For the cells model: meets the centre of each cell whose interior the line enters. */
static void
cross_cells(LineWalk *walk)
{
	const StraightWalk *line = (const StraightWalk *) walk;

	for (int32_t layer = walk->stretch->first; layer <= walk->stretch->last; layer++)
	{
		bool at_target = walk->to_target && layer == walk->last_layer;
		double least = snap_to_grid(offset_at(line, layer - 0.5) + 0.5);
		double most = at_target ? line->rise : snap_to_grid(offset_at(line, layer + 0.5) + 0.5);

		for (int32_t offset = (int32_t) least; offset < most; offset++)
			walk_meet(walk, (EdgeCrossing){layer, offset, true, 0, 0});
	}
}

/* Can anything that the line meets from this layer on be in the window and in range? */
static bool
may_reach(LineWalk *walk, int32_t layer)
{
	const Metric *metric = &walk->view->metric;
	double offset = offset_at((const StraightWalk *) walk, layer - 1);

	/* The centre of a cell that the line enters is less than a step off it each way. */
	double margin =
		walk->view->model == MODEL_CELLS ? sqrt(metric->a[0][0]) + sqrt(metric->c[0]) : 0;

	return offset <= walk->octant.extent.y1 &&
		   !walk_is_too_far(walk, walk_distance(walk, layer - 1, offset) - 2 * margin);
}

void
straight_walk_start(StraightWalk *line, double dx, double dy)
{
	static const LineCourse lines = {cover, cross_lines, may_reach};
	static const LineCourse cells = {cover, cross_cells, may_reach};
	LineWalk *walk = &line->walk;
	const View *view = walk->view;
	bool steep = fabs(dy) > fabs(dx);

	walk->course = view->model == MODEL_CELLS ? &cells : &lines;
	walk->octant = (Octant){.x = view->x, .y = view->y, .steep = steep};
	walk->octant.x_sign = dx < 0 ? -1 : 1;
	walk->octant.y_sign = dy < 0 ? -1 : 1;
	walk->octant.extent = octant_from_grid(&walk->octant, view->window);
	line->run = fabs(steep ? dy : dx);
	line->rise = fabs(steep ? dx : dy);

	/* Centres of cells lie beside the line, so their layers do not measure how far they are. */
	walk->in_metres = !walk->to_target || view->model == MODEL_CELLS;
	if (walk->to_target)
	{
		walk->last_layer = (int32_t) line->run;
		walk->whole_way = walk->in_metres ? walk->length : line->run;
	}
}
