/*
 * geodesic_course.c
 *		Where a geodesic meets the edges of the grid.
 *
 * On the chart (common/chart.h) the geodesic is the single direction t.  In each layer it passes
 * between two grid points, the first of which is the last whose own direction is not past t.  From
 * one layer to the next, it crosses the rows whose points have changed sides.
 */
#include "engine/single_lines/walk.h"

/* An azimuth along a row or column is rounded to a t of less than this, which then counts as 0. */
#define ALONG_AXIS 1e-12

/*
 * No geodesic in a fitted box crosses more rows than this; the limit guards the room for
 * candidates.
 */
#define MOST_ROWS_IN_A_LAYER (MOST_CANDIDATES / BLOCK_SIDE - 1)

/* Where the line passes a layer. */
typedef struct LayerPassage
{
	ChartLayer terms;
	int32_t offset;
	ChartPoint below; /* the grid point at that offset */
	ChartPoint above; /* and the one at the next offset */
} LayerPassage;

/* Where the line meets a layer.  Each stretch starts where another ends, so the last is kept. */
static ChartCrossing
cross(GeodesicWalk *line, int32_t layer)
{
	if (line->known.layer != layer)
		line->known = chart_cross(&line->chart, line->t, layer);
	return line->known;
}

static CellBox
cover(LineWalk *walk, LineStretch *stretch)
{
	GeodesicWalk *line = (GeodesicWalk *) walk;
	ChartCrossing first = cross(line, stretch->first - 1);
	ChartCrossing last = cross(line, stretch->last);

	/* A tenth of a cell allows for the crossings' tolerance, and for taking edges as straight. */
	stretch->far = (Span){GREATER(first.far - 0.1, 0.25), GREATER(last.far + 0.1, 0.25)};
	return cells_intersect(chart_cells_between(&line->chart, first, last), walk->octant.extent);
}

/* Finds where the line passes a layer, searching from an offset that is near. */
static inline void
find_passage(const GeodesicWalk *line, int32_t layer, int32_t near, LayerPassage *at)
{
	int32_t least = GREATER(near - MOST_ROWS_IN_A_LAYER, -(int32_t) line->chart.most_offset);
	int32_t most = LESSER(near + MOST_ROWS_IN_A_LAYER, (int32_t) line->chart.most_offset);

	at->terms = chart_layer(&line->chart, layer);
	at->offset = near;
	at->below = chart_point(&at->terms, near);
	at->above = chart_point(&at->terms, near + 1);
	while (at->above.t <= line->t && at->offset < most)
	{
		at->below = at->above;
		at->above = chart_point(&at->terms, ++at->offset + 1);
	}
	while (at->below.t > line->t && at->offset > least)
	{
		at->above = at->below;
		at->below = chart_point(&at->terms, --at->offset);
	}
}

static inline ChartPoint
point_near(const LayerPassage *at, int32_t offset)
{
	if (offset == at->offset || offset == at->offset + 1)
		return offset == at->offset ? at->below : at->above;
	return chart_point(&at->terms, offset);
}

/* Meets an edge whose ends lie on either side of the line, or its first end on it. */
static inline __attribute__((always_inline)) void
meet_edge(GeodesicWalk *line, int32_t layer, int32_t offset, bool in_layer, ChartPoint near,
		  ChartPoint next)
{
	CellBox extent = line->walk.octant.extent;
	double near_aside = near.far * (near.t - line->t);
	double weight = near_aside / (near_aside - next.far * (next.t - line->t));

	if (cells_contain(extent, layer, offset) && weight >= 0 && weight <= 1 &&
		(weight == 0 || cells_contain(extent, layer + !in_layer, offset + in_layer)))
		walk_meet(&line->walk, (EdgeCrossing){layer, offset, in_layer, weight,
											  near.far + (next.far - near.far) * weight});
}

static void
cross_edges(LineWalk *walk)
{
	GeodesicWalk *line = (GeodesicWalk *) walk;
	int32_t first = walk->stretch->first;
	LayerPassage passages[2];

	find_passage(line, first - 1, (int32_t) floor(cross(line, first - 1).offset),
				 &passages[(first - 1) & 1]);
	for (int32_t layer = first; layer <= walk->stretch->last; layer++)
	{
		const LayerPassage *before = &passages[(layer - 1) & 1];
		LayerPassage *now = &passages[layer & 1];
		int32_t step;

		find_passage(line, layer, before->offset, now);
		step = now->offset > before->offset ? 1 : -1;
		for (int32_t passed = before->offset; passed != now->offset; passed += step)
		{
			int32_t row = passed + (step > 0);
			ChartPoint near = point_near(before, row);
			ChartPoint next = point_near(now, row);

			/* A point on the line is met in its layer, and the observer's own cell never. */
			if (near.t != line->t && next.t != line->t && (layer > 1 || row != 0))
				meet_edge(line, layer - 1, row, false, near, next);
		}
		if (!walk->to_target || layer < walk->last_layer)
			meet_edge(line, layer, now->offset, true, now->below, now->above);
	}
}

static bool
may_reach(LineWalk *walk, int32_t layer)
{
	ChartCrossing before;

	if (layer >= walk->octant.extent.x1)
		return false;
	before = cross((GeodesicWalk *) walk, layer - 1);
	return !walk_is_too_far(walk, walk_distance(walk, layer - 1, before.offset) * (1 - 1e-3));
}

void
geodesic_walk_start(GeodesicWalk *line, double dx, double dy)
{
	static const LineCourse course = {cover, cross_edges, may_reach};
	LineWalk *walk = &line->walk;
	double plane[2] = {dx, dy};
	const Octant *octant = &line->chart.octant;

	if (walk->to_target)
		metric_straighten(&walk->view->metric, dx, dy, plane);
	chart_init(&line->chart, walk->view, chart_octant_holding(walk->view, plane));
	walk->course = &course;
	walk->octant = *octant;
	walk->in_metres = !walk->to_target;
	line->known = (ChartCrossing){0, 0, 0};
	if (walk->to_target)
	{
		double layer = octant->steep ? dy * octant->y_sign : dx * octant->x_sign;
		ChartLayer terms = chart_layer(&line->chart, layer);
		ChartPoint target =
			chart_point(&terms, octant->steep ? dx * octant->x_sign : dy * octant->y_sign);

		line->t = target.t;
		walk->whole_way = target.far;
		walk->last_layer = (int32_t) layer;
	}
	else
	{
		line->t = fabs(octant->steep ? dx / dy : dy / dx);
		line->t = line->t < ALONG_AXIS ? 0 : line->t;
	}
}
