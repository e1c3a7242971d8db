/*
 * shapes.c
 *		From a geometry's paths to edges in the grid.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "server/compat.h"
#include "geometry/shape_cells.h"
#include "geometry/shapes.h"

/* A point, a line, or all the rings of a polygon. */
typedef struct Shape
{
	PathKind kind;
	List *paths;
	size_t count;
	double (*vertices)[2];
} Shape;

static void
add_cell(ShapeTracer *tracer, const double xy[2])
{
	CellBox cell = cells_square(cell_holding(xy[0]), cell_holding(xy[1]), 1);

	if (cells_contain(tracer->clip, cell.x0, cell.y0))
		tracer->accept(tracer, cell);
}

/* A ring that is not closed is, by its last edge. */
static Edge *
find_edges(const ShapeTracer *tracer, const Shape *shape, double turn)
{
	Edge *edges = MemoryContextAllocHuge(CurrentMemoryContext, shape->count * sizeof(Edge));
	size_t first = 0;
	ListCell *cell;

	foreach (cell, shape->paths)
	{
		size_t end = first + ((const WkbPath *) lfirst(cell))->count;

		for (size_t i = first; i < end; i++)
		{
			CHECK_FOR_INTERRUPTS();
			grid_from_world(tracer->grid,
							(double[2]){shape->vertices[i][0] + turn, shape->vertices[i][1]},
							edges[i].from);
		}
		for (size_t i = first; i < end; i++)
			memcpy(edges[i > first ? i - 1 : end - 1].to, edges[i].from, sizeof(edges[i].from));
		first = end;
	}
	return edges;
}

static void
trace_edges(ShapeTracer *tracer, const Shape *shape, Edge *edges)
{
	CellBox clip = tracer->clip;
	double xy[2];
	double share;
	CellBox run;

	if (shape->kind == PATH_SHELL)
	{
		int32 *crossings = palloc(shape->count * sizeof(int32));
		PolygonWalk walk = polygon_walk(edges, shape->count, crossings, clip);

		while (polygon_next_run(&walk, &run))
		{
			CHECK_FOR_INTERRUPTS();
			tracer->accept(tracer, run);
		}
		pfree(crossings);
		return;
	}
	if (shape->count == 1)
		add_cell(tracer, edges[0].from);
	for (size_t i = 0; i + 1 < shape->count; i++)
	{
		EdgeWalk walk = edge_walk(edges[i], clip);

		while (edge_next_cell(&walk, xy, &share))
		{
			CHECK_FOR_INTERRUPTS();
			add_cell(tracer, xy);
		}
	}
}

static NEVER_RETURNS void
refuse_vertex(const ShapeTracer *tracer, const char *problem)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("a geometry in %s has a vertex that %s", tracer->table, problem),
			errhint("Check its coordinates and its SRID, or pass a view without it."));
}

/* Puts the vertices into the DEM's SRID; false if none has a place there. */
static bool
load_vertices(const ShapeTracer *tracer, Shape *shape)
{
	double(*vertices)[2] =
		MemoryContextAllocHuge(CurrentMemoryContext, shape->count * sizeof(*vertices));
	size_t count = 0;
	size_t lost = 0;
	ListCell *cell;

	foreach (cell, shape->paths)
		for (uint32 i = 0; i < ((const WkbPath *) lfirst(cell))->count; i++, count++)
		{
			WkbPoint vertex = wkb_vertex(lfirst(cell), i);

			if (!isfinite(vertex.xy[0]) || !isfinite(vertex.xy[1]))
				refuse_vertex(tracer, "is not finite");
			vertices[count][0] = vertex.xy[0];
			vertices[count][1] = vertex.xy[1];
		}
	bulk_transform_apply(tracer->to_grid, vertices, count);
	for (size_t i = 0; i < count; i++)
		lost += isnan(vertices[i][0]) != 0;
	if (lost > 0 && lost < count)
		refuse_vertex(tracer, "cannot be transformed to the DEM's SRID");
	shape->vertices = vertices;
	return lost == 0;
}

static void
trace_shape(ShapeTracer *tracer, Shape *shape)
{
	double circle = tracer->grid->full_circle;
	double turns[2] = {0, 0};

	if (shape->count == 0)
		return;
	if (!load_vertices(tracer, shape))
		turns[1] = -1;
	else if (circle > 0)
	{
		/* Those of its copies around the planet that come within half a turn of the focus. */
		Area bounds = area_around(shape->vertices, (int) shape->count);

		turns[0] = ceil((tracer->focus_longitude - bounds.corners[1][0]) / circle - 0.5);
		turns[1] = floor((tracer->focus_longitude - bounds.corners[0][0]) / circle + 0.5);
	}
	for (int turn = 0; turn <= Min(turns[1] - turns[0], 2); turn++)
	{
		Edge *edges = find_edges(tracer, shape, (turns[0] + turn) * circle);

		trace_edges(tracer, shape, edges);
		pfree(edges);
	}
	pfree(shape->vertices);
	list_free_deep(shape->paths);
}

void
shapes_trace(ShapeTracer *tracer, const bytea *wkb)
{
	WkbWalk walk = wkb_walk(VARDATA(wkb), VARSIZE(wkb) - VARHDRSZ);
	Shape shape = {0};
	WkbPath path;

	while (wkb_next_path(&walk, &path))
	{
		if (path.kind != PATH_HOLE)
		{
			trace_shape(tracer, &shape);
			shape = (Shape){.kind = path.kind};
		}
		shape.paths = lappend(shape.paths, memcpy(palloc(sizeof(path)), &path, sizeof(path)));
		shape.count += path.count;
	}
	if (walk.fault != WKB_SOUND)
		refuse_vertex(tracer, "cannot be read");
	trace_shape(tracer, &shape);
}
