/*
 * shape_reader.c
 *		Reading a geometry part by part, and choosing how to lay each part on the grid.
 *
 * Nearly all parts are small, and only their vertices need to be transformed.  The others are left
 * to edge_tracing.c.  Either way the edges are first found in the DEM's SRID, and are then copied
 * to the grid for each turn round the planet at which they are wanted.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "utils/memutils.h"

#include "assertions.h"
#include "geometry/edge_tracing.h"
#include "geometry/longitudes.h"
#include "geometry/shape_reader.h"

/* A part that is larger than this in either SRID may hold a place where a projection fails. */
#define VAST_METRES 1e6

/* The window is so many cells wider than the clip, so that its rough border stays outside. */
#define WINDOW_MARGIN 4

/*
 * Shapes are always cut to these cells, which keeps them within GRID_LIMIT on a rotated grid too.
 */
#define FARTHEST_CELLS ((CellBox){-GRID_LIMIT / 2, -GRID_LIMIT / 2, GRID_LIMIT / 2, GRID_LIMIT / 2})

#define ALL_PLACES ((Rectangle){{{-INFINITY, -INFINITY}, {INFINITY, INFINITY}}})

struct ShapeReader
{
	MemoryContext context;
	Crs source;
	double source_circle; /* a turn of longitude in the geometries' SRID, or 0 */
	bool transforms;
	Rectangle farthest; /* FARTHEST_CELLS in the DEM's SRID */
	ShapeScope *scope;
	EdgeTracer tracer;

	/* The window in the geometries' SRID around the latest clip; see find_window(). */
	CellBox window_clip;
	Rectangle window;

	WkbWalk walk;
	bool has_next;
	WkbPath next;

	/* The part in hand: a point, a line, or all the rings of a polygon. */
	WkbPath *paths;
	size_t path_count;
	size_t path_capacity;
	double (*given)[2];	 /* the vertices of all its paths, in their own SRID */
	double (*placed)[2]; /* room for the same in the DEM's */
	size_t vertex_count;
	size_t vertex_capacity;
	Rectangle bounds; /* of "given" */
	ShapePart part;
	size_t first_edges[MOST_TURNS * MOST_TURNS]; /* where each copy starts in the tracer's list */
};

ShapeReader *
shape_reader_create(Postgis *postgis, int32 srid, const Grid *grid, ShapeScope *scope, bool in_bulk)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed shapes", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	ShapeReader *reader = palloc0(sizeof(ShapeReader));
	EdgeTracer *tracer = &reader->tracer;
	Crs own = crs_describe(postgis, grid->srid);

	reader->context = context;
	reader->scope = scope;
	tracer->grid = grid;
	tracer->to_grid = reprojection_try(postgis, srid, grid->srid, grid->full_circle);
	reader->transforms = !reprojection_changes_nothing(&tracer->to_grid);
	reader->source = reader->transforms ? crs_describe(postgis, srid) : own;
	reader->source_circle = crs_full_circle(&reader->source);
	grid_world_bounds(grid, FARTHEST_CELLS, reader->farthest.corners);
	tracer->source_metres = crs_unit_in_metres(&reader->source);
	tracer->grid_metres = crs_unit_in_metres(&own);
	if (in_bulk && tracer->to_grid.operation)
		tracer->bulk = bulk_transform_create(&reader->source, grid);

	/* These arrays grow as needed, and stay in this context when they do. */
	tracer->list = (EdgeList){palloc(0), palloc(0), 0, 0};
	reader->paths = palloc(0);
	reader->given = palloc(0);
	reader->placed = palloc(0);
	MemoryContextSwitchTo(caller);
	return reader;
}

void
shape_reader_destroy(ShapeReader *reader)
{
	MemoryContextDelete(reader->context);
}

void
shape_reader_start(ShapeReader *reader, const void *wkb, size_t size)
{
	reader->walk = wkb_walk(wkb, size);
	reader->has_next = wkb_next_path(&reader->walk, &reader->next);
}

static double
span_of(Rectangle area, int axis)
{
	return area.corners[1][axis] - area.corners[0][axis];
}

static double
middle_x(Rectangle area)
{
	return area.corners[0][0] / 2 + area.corners[1][0] / 2;
}

static bool
is_unbounded(CellBox cells)
{
	return cells_count(cells_intersect(cells, FARTHEST_CELLS)) == cells_count(FARTHEST_CELLS);
}

static void
load_paths(ShapeReader *reader)
{
	reader->path_count = reader->vertex_count = 0;
	do
	{
		if (reader->path_count == reader->path_capacity)
		{
			reader->path_capacity = 2 * reader->path_capacity + 1;
			reader->paths =
				repalloc_huge(reader->paths, mul_size(reader->path_capacity, sizeof(WkbPath)));
		}
		reader->paths[reader->path_count++] = reader->next;
		reader->vertex_count += reader->next.count;
		reader->has_next = wkb_next_path(&reader->walk, &reader->next);
	} while (reader->has_next && reader->next.kind == PATH_HOLE);
	if (reader->vertex_count > reader->vertex_capacity)
	{
		size_t size = mul_size(reader->vertex_count, sizeof(reader->given[0]));

		reader->given = repalloc_huge(reader->given, size);
		reader->placed = repalloc_huge(reader->placed, size);
		reader->vertex_capacity = reader->vertex_count;
	}
}

/* Returns false if a coordinate is not finite. */
static bool
load_vertices(ShapeReader *reader)
{
	double(*vertex)[2] = reader->given;

	for (size_t path = 0; path < reader->path_count; path++)
		for (uint32 i = 0; i < reader->paths[path].count; i++, vertex++)
		{
			WkbPoint point = wkb_vertex(&reader->paths[path], i);

			CHECK_FOR_INTERRUPTS();
			if (!isfinite(point.xy[0]) || !isfinite(point.xy[1]))
				return false;
			memcpy(*vertex, point.xy, sizeof(point.xy));
		}
	reader->bounds = rectangle_around(reader->given, reader->vertex_count);
	return true;
}

static bool
is_vast(Rectangle bounds, double metres)
{
	return fmax(span_of(bounds, 0), span_of(bounds, 1)) * metres > VAST_METRES;
}

/* Puts the vertices into the DEM's SRID.  Returns false if the part has to be cut first. */
static bool
place_vertices(ShapeReader *reader)
{
	const EdgeTracer *tracer = &reader->tracer;
	double circle = tracer->grid->full_circle;
	double(*placed)[2] = reader->placed;

	memcpy(placed, reader->given, reader->vertex_count * sizeof(placed[0]));
	if (!reader->transforms)
	{
		for (int axis = 0; axis < 2; axis++)
			if (reader->bounds.corners[0][axis] < reader->farthest.corners[0][axis] ||
				reader->bounds.corners[1][axis] > reader->farthest.corners[1][axis])
				return false;
		return circle == 0 || span_of(reader->bounds, 0) <= circle / 2;
	}
	if (is_vast(reader->bounds, tracer->source_metres))
		return false;
	edge_tracer_transform(tracer, placed, reader->vertex_count);
	for (size_t i = 0; i < reader->vertex_count; i++)
	{
		if (isnan(placed[i][0]))
			return false;
		placed[i][0] += longitude_shift(placed[i][0], placed[0][0], circle);
	}
	return !is_vast(rectangle_around(placed, reader->vertex_count), tracer->grid_metres);
}

static Edge
edge_between(double (*vertices)[2], size_t from, size_t to)
{
	return (Edge){{vertices[from][0], vertices[from][1]}, {vertices[to][0], vertices[to][1]}};
}

/* Lists straight edges between the placed vertices.  Returns false if one would be wrong. */
static bool
join_vertices(ShapeReader *reader)
{
	EdgeList *list = &reader->tracer.list;
	bool is_polygon = reader->part.kind == PATH_SHELL;
	size_t start = 0;

	edge_list_reserve(list, reader->vertex_count);
	for (const WkbPath *path = reader->paths; path < reader->paths + reader->path_count; path++)
	{
		uint32 edges = is_polygon ? path->count : Max(path->count - 1, 1);

		for (uint32 from = 0; from < edges; from++)
		{
			uint32 to = from + 1 < path->count ? from + 1 : 0;
			Edge given = edge_between(reader->given, start + from, start + to);
			Edge placed = edge_between(reader->placed, start + from, start + to);

			if (reader->transforms && !edge_stays_straight(&reader->tracer, &given, &placed))
				return false;
			list->z[list->count][0] = is_polygon ? 0 : wkb_vertex(path, from).z;
			list->z[list->count][1] = is_polygon ? 0 : wkb_vertex(path, to).z;
			list->edges[list->count++] = placed;
		}
		start += path->count;
	}
	return true;
}

/*
 * Finds the shifts by whole turns that make a range of longitudes meet another, and returns their
 * number.  Of more than MOST_TURNS, it takes the smallest.
 */
static int
shifts_to_meet(Rectangle moved, Rectangle fixed, double circle, double shifts[MOST_TURNS])
{
	double first = ceil((fixed.corners[0][0] - moved.corners[1][0]) / circle);
	double last = floor((fixed.corners[1][0] - moved.corners[0][0]) / circle);
	int count = 0;

	first = fmax(first, fmin(last - (MOST_TURNS - 1), -MOST_TURNS / 2.0));
	for (; count < MOST_TURNS && first + count <= last; count++)
		shifts[count] = (first + count) * circle;
	return count;
}

static Rectangle
bounds_of_edges(const EdgeList *list, size_t first)
{
	/* An edge is two places in a row. */
	return rectangle_around((double(*)[2])(list->edges + first), 2 * (list->count - first));
}

/*
 * Turns the listed edges from "first" on into copies on the grid, one for each turn at which they
 * are wanted.  With "is_in_place" they already lie the right way round.
 */
static void
add_copies(ShapeReader *reader, size_t first, size_t shell_count, bool is_in_place)
{
	const Grid *grid = reader->tracer.grid;
	EdgeList *list = &reader->tracer.list;
	ShapePart *part = &reader->part;
	size_t count = list->count - first;
	double shifts[MOST_TURNS] = {0};
	int turns = count > 0;

	if (turns > 0 && grid->full_circle > 0 && !is_in_place)
	{
		Rectangle wanted;

		if (is_unbounded(part->clip))
		{
			grid_to_world(grid, reader->scope->focus_column, 0, wanted.corners[0]);
			shifts[0] = longitude_shift(middle_x(bounds_of_edges(list, first)),
										wanted.corners[0][0], grid->full_circle);
		}
		else
		{
			grid_world_bounds(grid, cells_grow(part->clip, 1), wanted.corners);
			turns = shifts_to_meet(bounds_of_edges(list, first), wanted, grid->full_circle, shifts);
		}
	}
	list->count = first;
	edge_list_reserve(list, count * turns);
	list->count += count * turns;

	/* The first copy overwrites the edges that all are made from, so it is made last. */
	for (int turn = turns - 1; turn >= 0; turn--)
	{
		size_t start = first + turn * count;

		for (size_t i = 0; i < count; i++)
		{
			Edge edge = list->edges[first + i];
			Edge *copy = &list->edges[start + i];

			CHECK_FOR_INTERRUPTS();
			edge.from[0] += shifts[turn];
			edge.to[0] += shifts[turn];
			grid_from_world(grid, edge.from, copy->from);
			grid_from_world(grid, edge.to, copy->to);
		}
		if (turn > 0)
			memcpy(list->z + start, list->z + first, count * sizeof(list->z[0]));
		ASSERT(part->copy_count < (int) lengthof(part->copies));
		reader->first_edges[part->copy_count] = start;
		part->copies[part->copy_count++] = (ShapeCopy){NULL, NULL, count, shell_count};
	}
}

/* Finds a rectangle of the geometries' SRID that holds the clip.  It is inverted if none does. */
static Rectangle
find_window(const ShapeReader *reader, CellBox clip)
{
	const Grid *grid = reader->tracer.grid;
	Reprojection back;
	Rectangle window;

	if (is_unbounded(clip))
		return reader->transforms ? ALL_PLACES : reader->farthest;
	clip = cells_grow(clip, WINDOW_MARGIN);
	if (!reader->transforms)
	{
		grid_world_bounds(grid, clip, window.corners);
		return window;
	}
	back = reprojection_open(reader->source.postgis, grid->srid, reader->source.srid,
							 reader->source_circle);
	return reprojection_of_cells(&back, grid, clip);
}

static void
trace_in_window(ShapeReader *reader, Rectangle window, double shift)
{
	EdgeList *list = &reader->tracer.list;
	size_t first = list->count;
	size_t shell_count = 0;
	double(*vertices)[2] = reader->placed;
	double near = 0;

	for (size_t i = 0; i < reader->vertex_count; i++)
	{
		vertices[i][0] = reader->given[i][0] + shift;
		vertices[i][1] = reader->given[i][1];
	}
	for (size_t i = 0; i < reader->path_count; vertices += reader->paths[i++].count)
	{
		reader->part.failure =
			edge_trace_path(&reader->tracer, &reader->paths[i], vertices, window, near);
		if (reader->part.failure)
			return;

		/* Holes have to lie the same way round the planet as their shell. */
		if (i == 0)
		{
			shell_count = list->count - first;
			near = middle_x(bounds_of_edges(list, first));
		}
	}
	add_copies(reader, first, shell_count, !reader->transforms && !is_unbounded(reader->part.clip));
}

static void
trace_part(ShapeReader *reader)
{
	ShapePart *part = &reader->part;
	double shifts[MOST_TURNS] = {0};
	int turns = 1;

	if (memcmp(&reader->window_clip, &part->clip, sizeof(CellBox)) != 0)
	{
		reader->window = find_window(reader, part->clip);
		reader->window_clip = part->clip;
	}
	if (!(span_of(reader->window, 0) > 0))
		return;
	if (reader->source_circle > 0 && !is_unbounded(part->clip) &&
		isfinite(span_of(reader->window, 0)))
		turns = shifts_to_meet(reader->bounds, reader->window, reader->source_circle, shifts);
	for (int turn = 0; turn < turns && part->failure == NULL; turn++)
		trace_in_window(reader, reader->window, shifts[turn]);
}

/*
 * A polygon may overshoot a pole in order to cover it.  Any other latitude beyond a pole is a
 * fault, most often that of swapped coordinates.
 */
static bool
runs_off_planet(const ShapeReader *reader)
{
	double pole = reader->source_circle / 4 * (1 + 1e-9);
	double south = reader->bounds.corners[0][1];
	double north = reader->bounds.corners[1][1];

	if (!reader->transforms || pole == 0)
		return false;
	return reader->part.kind == PATH_SHELL ? south > pole || north < -pole
										   : north > pole || south < -pole;
}

static void
lay_part(ShapeReader *reader)
{
	ShapePart *part = &reader->part;

	if (longitudes_may_jump(reader->bounds.corners, part->kind == PATH_SHELL,
							reader->source_circle) &&
		longitudes_mend_jumps(reader->paths, reader->path_count, reader->given,
							  reader->source_circle, reader->placed))
	{
		memcpy(reader->given, reader->placed, reader->vertex_count * sizeof(reader->given[0]));
		reader->bounds = rectangle_around(reader->given, reader->vertex_count);
	}
	if (place_vertices(reader))
	{
		if (join_vertices(reader))
		{
			add_copies(reader, 0, reader->paths[0].count, false);
			return;
		}
		reader->tracer.list.count = 0;
	}
	else if (runs_off_planet(reader))
	{
		part->failure = "It has a latitude beyond a pole";
		return;
	}
	else if (is_unbounded(part->clip) && reader->scope->narrow)
		part->clip = reader->scope->narrow(reader->scope);
	if (!cells_empty(part->clip))
		trace_part(reader);
}

ShapePart *
shape_reader_next(ShapeReader *reader)
{
	ShapePart *part = &reader->part;
	EdgeList *list = &reader->tracer.list;

	if (reader->walk.fault != WKB_SOUND)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a geometry is not made of points, lines and polygons"),
				errhint("ST_Dump and ST_CurveToLine give its parts as such."));
	if (!reader->has_next)
		return NULL;
	load_paths(reader);
	part->kind = reader->paths[0].kind;
	part->z = wkb_vertex(reader->paths, 0).z;
	part->clip = reader->scope->cells;
	part->copy_count = 0;
	part->failure = reader->tracer.to_grid.failure;
	list->count = 0;
	if (!load_vertices(reader))
		part->failure = "It has a vertex that is not finite";
	if (part->failure == NULL)
		lay_part(reader);
	if (part->failure)
		part->copy_count = 0;

	/* The list may have moved while it grew. */
	for (int i = 0; i < part->copy_count; i++)
	{
		part->copies[i].edges = list->edges + reader->first_edges[i];
		part->copies[i].z = list->z + reader->first_edges[i];
	}
	return part;
}

bool
shape_reader_inner_point(const ShapeReader *reader, double xy[2])
{
	double place[2] = {reader->given[0][0], reader->given[0][1]};

	ASSERT(reader->part.kind == PATH_SHELL && reader->part.failure == NULL);
	postgis_point_on_surface(reader->source.postgis, reader->paths, reader->path_count,
							 reader->given, place);
	if (reprojection_apply(&reader->tracer.to_grid, &place, 1))
		return false;
	grid_from_world_near(reader->tracer.grid, place, reader->scope->focus_column, xy);
	return true;
}
