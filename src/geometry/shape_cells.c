/*
 * shape_cells.c
 *		Walking along an edge, and scanning a polygon with a list of its active edges.
 */
#include <stdlib.h>

#include "geometry/shape_cells.h"

#define MOST_TO_INSERT 16

static double
edge_span(const Edge *edge, int axis)
{
	return edge->to[axis] - edge->from[axis];
}

/* The share of the edge at which it reaches a grid line; infinity if it runs alongside. */
static double
share_at_line(const Edge *edge, int axis, double line)
{
	double span = edge_span(edge, axis);

	return fabs(span) > EDGE_TOLERANCE ? (line - edge->from[axis]) / span : INFINITY;
}

EdgeWalk
edge_walk(Edge edge, CellBox clip)
{
	/* Stretches that the margin cuts short are outside the box, so none inside depends on it. */
	const double limits[2][2] = {{clip.x0 - 1.0, clip.x1 + 1.0}, {clip.y0 - 1.0, clip.y1 + 1.0}};
	EdgeWalk walk = {edge, clip, 0, 1, {0, 0}};

	for (int axis = 0; axis < 2; axis++)
	{
		double first = share_at_line(&edge, axis, limits[axis][0]);
		double second = share_at_line(&edge, axis, limits[axis][1]);

		if (isfinite(first))
		{
			walk.share = GREATER(walk.share, LESSER(first, second));
			walk.end = LESSER(walk.end, GREATER(first, second));
		}
		else if (edge.from[axis] < limits[axis][0] || edge.from[axis] > limits[axis][1])
			walk.end = 0;
	}
	for (int axis = 0; axis < 2 && walk.share < walk.end; axis++)
	{
		double start = edge.from[axis] + walk.share * edge_span(&edge, axis);

		walk.lines[axis] = edge_span(&edge, axis) > 0 ? floor(start) + 1 : ceil(start) - 1;
	}
	return walk;
}

bool
edge_next_cell(EdgeWalk *walk, double xy[2], double *share)
{
	const Edge *edge = &walk->edge;
	double length = GREATER(fabs(edge_span(edge, 0)), fabs(edge_span(edge, 1)));

	while (walk->share < walk->end)
	{
		double at_column = share_at_line(edge, 0, walk->lines[0]);
		double at_row = share_at_line(edge, 1, walk->lines[1]);
		int axis = at_row < at_column;
		double start = walk->share;
		double stop = GREATER(LESSER(LESSER(at_column, at_row), walk->end), start);

		walk->lines[axis] += edge_span(edge, axis) > 0 ? 1 : -1;
		walk->share = stop;
		*share = (start + stop) / 2;
		for (int i = 0; i < 2; i++)
			xy[i] = edge->from[i] + *share * edge_span(edge, i);
		if (((stop - start) * length > 2 * EDGE_TOLERANCE || stop - start >= 0.5) &&
			cells_contain(walk->clip, cell_holding(xy[0]), cell_holding(xy[1])))
			return true;
	}
	return false;
}

static int
compare_tops(const void *first, const void *second)
{
	double a = ((const Edge *) first)->from[1];
	double b = ((const Edge *) second)->from[1];

	return (a > b) - (a < b);
}

static int
compare_columns(const void *first, const void *second)
{
	int32_t a = *(const int32_t *) first;
	int32_t b = *(const int32_t *) second;

	return (a > b) - (a < b);
}

static void
swap_edges(Edge *a, Edge *b)
{
	Edge kept = *a;

	*a = *b;
	*b = kept;
}

/* Most polygons have few edges and most rows two crossings, for which qsort() is slow. */
static void
sort_edges(Edge *edges, size_t count)
{
	if (count > MOST_TO_INSERT)
		qsort(edges, count, sizeof(Edge), compare_tops);
	else
		for (size_t i = 1; i < count; i++)
			for (size_t j = i; j > 0 && compare_tops(&edges[j - 1], &edges[j]) > 0; j--)
				swap_edges(&edges[j - 1], &edges[j]);
}

static void
sort_crossings(int32_t *crossings, size_t count)
{
	int32_t first = crossings[0];

	if (count > 2)
		qsort(crossings, count, sizeof(int32_t), compare_columns);
	else if (count == 2 && first > crossings[1])
	{
		crossings[0] = crossings[1];
		crossings[1] = first;
	}
}

CellBox
polygon_box(const Edge *edges, size_t count)
{
	CellBox box = {0};

	for (size_t i = 0; i < 2 * count; i++)
	{
		const double *vertex = i % 2 ? edges[i / 2].to : edges[i / 2].from;
		int32_t x = first_centre_from(vertex[0]);
		int32_t y = first_centre_from(vertex[1]);

		box = i == 0 ? (CellBox){x, y, x, y}
					 : (CellBox){LESSER(box.x0, x), LESSER(box.y0, y), GREATER(box.x1, x),
								 GREATER(box.y1, y)};
	}
	return box;
}

PolygonWalk
polygon_walk(Edge *edges, size_t count, int32_t *crossings, CellBox clip)
{
	size_t kept = 0;

	/* Only the edges that cross a row of the box are kept and sorted. */
	for (size_t i = 0; i < count; i++)
	{
		Edge *edge = &edges[i];

		if (edge->from[1] > edge->to[1])
			*edge = (Edge){{edge->to[0], edge->to[1]}, {edge->from[0], edge->from[1]}};
		if (GREATER(first_centre_from(edge->from[1]), clip.y0) <
			LESSER(first_centre_from(edge->to[1]), clip.y1))
			swap_edges(&edges[kept++], edge);
	}
	sort_edges(edges, kept);
	return (PolygonWalk){.edges = edges, .count = kept, .clip = clip, .crossings = crossings};
}

/* Finds where the next row that has any edges crosses them; false if there is none. */
static bool
cross_next_row(PolygonWalk *walk)
{
	Edge *edges = walk->edges;
	int32_t y = walk->clip.y0;

	if (walk->active == walk->count)
		return false;
	if (walk->active == walk->waiting)
		y = GREATER(y, first_centre_from(edges[walk->waiting].from[1]));
	if (y >= walk->clip.y1)
		return false;
	while (walk->waiting < walk->count && first_centre_from(edges[walk->waiting].from[1]) <= y)
		walk->waiting++;

	walk->crossing_count = walk->next_crossing = 0;
	for (size_t i = walk->active; i < walk->waiting; i++)
	{
		const Edge *edge = &edges[i];
		double share = GREATER((y + 0.5 - edge->from[1]) / edge_span(edge, 1), 0.0);

		walk->crossings[walk->crossing_count++] =
			first_centre_from(edge->from[0] + share * edge_span(edge, 0));
		if (first_centre_from(edge->to[1]) <= y + 1)
			swap_edges(&edges[walk->active++], &edges[i]);
	}
	sort_crossings(walk->crossings, walk->crossing_count);
	walk->clip.y0 = y + 1;
	return true;
}

bool
polygon_next_run(PolygonWalk *walk, CellBox *run)
{
	do
	{
		while (walk->next_crossing + 1 < walk->crossing_count)
		{
			const int32_t *ends = &walk->crossings[walk->next_crossing];

			walk->next_crossing += 2;
			*run = (CellBox){GREATER(ends[0], walk->clip.x0), walk->clip.y0 - 1,
							 LESSER(ends[1], walk->clip.x1), walk->clip.y0};
			if (!cells_empty(*run))
				return true;
		}
	} while (cross_next_row(walk));
	return false;
}
