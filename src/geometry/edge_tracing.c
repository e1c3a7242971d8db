/*
 * edge_tracing.c
 *		Cutting an edge to a window, and following its course through a transformation.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "assertions.h"
#include "geometry/edge_tracing.h"
#include "geometry/longitudes.h"

/* An edge that strays by no more than so many cells stays straight, as ST_Transform leaves it. */
#define STRAIGHT_TOLERANCE 1.0

/* Other edges are followed to within so many cells, or this share of their length if it is more. */
#define FOLLOWING_TOLERANCE 1e-5
#define RELATIVE_TOLERANCE 1e-9

/* An edge that is shorter than this in both SRIDs bends by centimetres, and is not tested. */
#define SHORT_METRES 1000.0

/* A piece that is still not straight after so many halvings has a jump in it. */
#define MOST_HALVINGS 32

/* Far outside its domain a projection may give noise, which no number of pieces would follow. */
#define MOST_PIECES (1 << 18)

/* The ends, the middle and the quarters.  An edge that is bent like an S has a straight middle. */
#define SAMPLES 5

/* A stretch of an edge in its own SRID.  Each end has x, y and Z. */
typedef struct EdgeStretch
{
	double ends[2][3];
} EdgeStretch;

/* The tracing of one line or ring. */
typedef struct PathTrace
{
	EdgeTracer *tracer;
	Rectangle window;
	bool is_ring;
	const char *failure;

	bool has_started;
	double start[2];
	double pen[3]; /* where the last edge ended, in the DEM's SRID */

	EdgeStretch edge; /* the whole of the edge in hand */
	int pieces;		  /* how many of its pieces have been tried */
} PathTrace;

void
edge_list_reserve(EdgeList *list, size_t more)
{
	if (list->count + more <= list->capacity)
		return;
	list->capacity = Max(add_size(list->count, more), mul_size(list->capacity, 2));
	list->edges = repalloc_huge(list->edges, mul_size(list->capacity, sizeof(Edge)));
	list->z = repalloc_huge(list->z, mul_size(list->capacity, sizeof(list->z[0])));
}

void
edge_tracer_transform(const EdgeTracer *tracer, double (*places)[2], size_t count)
{
	if (tracer->bulk)
		bulk_transform_apply(tracer->bulk, places, count);
	else
		reprojection_apply(&tracer->to_grid, places, count);
}

/* Transforms places evenly spaced along a stretch.  Returns false if one of them fails. */
static bool
sample(const EdgeTracer *tracer, const double from[2], const double to[2], double near,
	   double course[SAMPLES][2])
{
	for (int i = 0; i < SAMPLES; i++)
		for (int axis = 0; axis < 2; axis++)
			course[i][axis] = i == SAMPLES - 1
								  ? to[axis]
								  : from[axis] + (to[axis] - from[axis]) * i / (SAMPLES - 1);
	edge_tracer_transform(tracer, course, SAMPLES);
	for (int i = 0; i < SAMPLES; i++)
	{
		if (isnan(course[i][0]))
			return false;
		course[i][0] +=
			longitude_shift(course[i][0], i ? course[i - 1][0] : near, tracer->grid->full_circle);
	}
	return true;
}

/* The way from one place of the DEM's SRID to another, in columns and rows. */
static void
way_in_cells(const Grid *grid, const double from[2], const double to[2], double way[2])
{
	const double(*step)[2] = grid->place.step;
	double dx = to[0] - from[0];
	double dy = to[1] - from[1];

	way[0] = (dx * step[1][1] - dy * step[1][0]) / grid_cell_area(&grid->place);
	way[1] = (dy * step[0][0] - dx * step[0][1]) / grid_cell_area(&grid->place);
}

/* The share of the way along a course's chord at which the chord comes closest to a place. */
static double
share_of_chord(const Grid *grid, double course[SAMPLES][2], const double place[2])
{
	double chord[2];
	double way[2];
	double squared;

	way_in_cells(grid, course[0], course[SAMPLES - 1], chord);
	way_in_cells(grid, course[0], place, way);
	squared = chord[0] * chord[0] + chord[1] * chord[1];
	return squared > 0 ? (way[0] * chord[0] + way[1] * chord[1]) / squared : 0;
}

/* Samples that crowd at the chord's ends lie on both sides of a jump, and so are not straight. */
static bool
is_straight(const Grid *grid, double course[SAMPLES][2], double tolerance)
{
	double chord[2];

	way_in_cells(grid, course[0], course[SAMPLES - 1], chord);
	for (int i = 1; i < SAMPLES - 1; i++)
	{
		double even = (double) i / (SAMPLES - 1);
		double share = fmin(fmax(share_of_chord(grid, course, course[i]), even - 0.2), even + 0.2);
		double way[2];

		way_in_cells(grid, course[0], course[i], way);
		if (!(hypot(way[0] - share * chord[0], way[1] - share * chord[1]) <= tolerance))
			return false;
	}
	return true;
}

static bool
is_short(const double from[2], const double to[2], double metres)
{
	return (fabs(to[0] - from[0]) + fabs(to[1] - from[1])) * metres <= SHORT_METRES;
}

bool
edge_stays_straight(const EdgeTracer *tracer, const Edge *given, const Edge *placed)
{
	double course[SAMPLES][2];

	if (is_short(given->from, given->to, tracer->source_metres) &&
		is_short(placed->from, placed->to, tracer->grid_metres))
		return true;
	return sample(tracer, given->from, given->to, placed->from[0], course) &&
		   is_straight(tracer->grid, course, STRAIGHT_TOLERANCE);
}

static void
draw_to(PathTrace *trace, const double place[2], double z)
{
	EdgeList *list = &trace->tracer->list;

	edge_list_reserve(list, 1);
	list->edges[list->count] = (Edge){{trace->pen[0], trace->pen[1]}, {place[0], place[1]}};
	list->z[list->count][0] = trace->pen[2];
	list->z[list->count++][1] = z;
	memcpy(trace->pen, (double[3]){place[0], place[1], z}, sizeof(trace->pen));
}

/* A line may have gaps, but a ring is joined up. */
static void
move_to(PathTrace *trace, const double place[2], double z)
{
	if (!trace->has_started)
		memcpy(trace->start, place, sizeof(trace->start));
	else if (trace->is_ring && !is_same_place(trace->pen, place))
		draw_to(trace, place, z);
	memcpy(trace->pen, (double[3]){place[0], place[1], z}, sizeof(trace->pen));
	trace->has_started = true;
}

static void
find_middle(const EdgeStretch *stretch, double middle[3])
{
	for (int i = 0; i < 3; i++)
		middle[i] = stretch->ends[0][i] / 2 + stretch->ends[1][i] / 2;
}

static EdgeStretch
with_end(EdgeStretch stretch, int end, const double place[3])
{
	memcpy(stretch.ends[end], place, sizeof(stretch.ends[end]));
	return stretch;
}

/* Draws a stretch in as many straight pieces as the tolerance, in cells, calls for. */
static void /* NOLINTNEXTLINE(misc-no-recursion) */
follow(PathTrace *trace, EdgeStretch stretch, double tolerance, int halvings)
{
	const EdgeTracer *tracer = trace->tracer;
	double course[SAMPLES][2];
	double middle[3];

	if (trace->failure)
		return;
	if (!sample(tracer, stretch.ends[0], stretch.ends[1], trace->pen[0], course) ||
		++trace->pieces > MOST_PIECES)
	{
		trace->failure = "It leads through places that have no coordinates in the DEM's SRID";
		return;
	}
	for (int i = 1; i < SAMPLES && halvings == 0; i++)
	{
		double way[2];

		way_in_cells(tracer->grid, course[i - 1], course[i], way);
		tolerance = fmax(tolerance, RELATIVE_TOLERANCE * hypot(way[0], way[1]));
	}

	/* A short jump is where PROJ changes from one datum shift to another, and is bridged. */
	if (is_straight(tracer->grid, course, tolerance) ||
		(halvings == MOST_HALVINGS &&
		 is_short(course[0], course[SAMPLES - 1], tracer->grid_metres)))
	{
		move_to(trace, course[0], stretch.ends[0][2]);
		draw_to(trace, course[SAMPLES - 1], stretch.ends[1][2]);
	}
	else if (halvings < MOST_HALVINGS)
	{
		find_middle(&stretch, middle);
		follow(trace, with_end(stretch, 1, middle), tolerance, halvings + 1);
		follow(trace, with_end(stretch, 0, middle), tolerance, halvings + 1);
	}
	else if (trace->is_ring)
		trace->failure = "It lies across the edge of the DEM's projection";
}

/*
 * If the edge in hand stays straight as a whole, draws a stretch of it on that straight line, so
 * that the window has no say in its cells.  Otherwise returns false.
 */
static bool
draw_on_chord(PathTrace *trace, const EdgeStretch *stretch)
{
	const EdgeTracer *tracer = trace->tracer;
	const EdgeStretch *edge = &trace->edge;
	double whole[SAMPLES][2];
	double part[SAMPLES][2];
	double shift;

	if (!sample(tracer, edge->ends[0], edge->ends[1], trace->pen[0], whole) ||
		!is_straight(tracer->grid, whole, STRAIGHT_TOLERANCE))
		return false;
	if (is_same_place(stretch->ends[0], edge->ends[0]) &&
		is_same_place(stretch->ends[1], edge->ends[1]))
	{
		move_to(trace, whole[0], edge->ends[0][2]);
		draw_to(trace, whole[SAMPLES - 1], edge->ends[1][2]);
		return true;
	}

	/* On an edge of half a turn or more, a longitude would not say where on the chord it is. */
	if ((tracer->grid->full_circle > 0 &&
		 fabs(whole[SAMPLES - 1][0] - whole[0][0]) >= tracer->grid->full_circle / 2) ||
		!sample(tracer, stretch->ends[0], stretch->ends[1], whole[SAMPLES / 2][0], part))
		return false;
	shift = longitude_shift(part[0][0], trace->pen[0], tracer->grid->full_circle);
	for (int end = 0; end < 2; end++)
	{
		double share = share_of_chord(tracer->grid, whole, part[end ? SAMPLES - 1 : 0]);
		double place[2] = {whole[0][0] + share * (whole[SAMPLES - 1][0] - whole[0][0]) + shift,
						   whole[0][1] + share * (whole[SAMPLES - 1][1] - whole[0][1])};

		(end ? draw_to : move_to)(trace, place,
								  edge->ends[0][2] + share * (edge->ends[1][2] - edge->ends[0][2]));
	}
	return true;
}

static void
draw_stretch(PathTrace *trace, const EdgeStretch *stretch, bool on_border)
{
	if (on_border && is_same_place(stretch->ends[0], stretch->ends[1]))
		return;
	if (reprojection_changes_nothing(&trace->tracer->to_grid))
	{
		move_to(trace, stretch->ends[0], stretch->ends[0][2]);
		draw_to(trace, stretch->ends[1], stretch->ends[1][2]);
	}
	else if (on_border)
		follow(trace, *stretch, STRAIGHT_TOLERANCE, 0);
	else if (!draw_on_chord(trace, stretch))
		follow(trace, *stretch, FOLLOWING_TOLERANCE, 0);
}

/*
 * Finds where a stretch, whose ends lie on opposite sides of a limit on one axis, crosses it.
 * Halving keeps the precision that interpolating between two huge coordinates would lose.
 */
static void
find_crossing(EdgeStretch stretch, int axis, double limit, double crossing[3])
{
	bool rises = stretch.ends[0][axis] < stretch.ends[1][axis];

	for (;;)
	{
		find_middle(&stretch, crossing);
		if (crossing[axis] == limit || crossing[axis] == stretch.ends[0][axis] ||
			crossing[axis] == stretch.ends[1][axis])
			break;
		stretch = with_end(stretch, (crossing[axis] > limit) == rises, crossing);
	}
	crossing[axis] = limit;
}

/* Cuts a stretch by the window's four sides in turn, from this one on, and draws what is left. */
static void /* NOLINTNEXTLINE(misc-no-recursion) */
cut(PathTrace *trace, EdgeStretch stretch, int side, bool on_border)
{
	int axis = side % 2;
	double limit;
	double beyond[2];

	if (side == 4)
	{
		draw_stretch(trace, &stretch, on_border);
		return;
	}
	limit = trace->window.corners[side / 2][axis];
	for (int end = 0; end < 2; end++)
		beyond[end] = side / 2 ? stretch.ends[end][axis] - limit : limit - stretch.ends[end][axis];
	if (beyond[0] <= 0 && beyond[1] <= 0)
		cut(trace, stretch, side + 1, on_border);
	else if (beyond[0] < 0 || beyond[1] < 0)
	{
		double crossing[3];

		find_crossing(stretch, axis, limit, crossing);
		cut(trace, with_end(stretch, 1, crossing), side, on_border);
		cut(trace, with_end(stretch, 0, crossing), side, on_border);
	}
	else if (trace->is_ring)
	{
		stretch.ends[0][axis] = stretch.ends[1][axis] = limit;
		cut(trace, stretch, side + 1, true);
	}
}

const char *
edge_trace_path(EdgeTracer *tracer, const WkbPath *path, double (*vertices)[2], Rectangle window,
				double near)
{
	PathTrace trace = {
		.tracer = tracer, .window = window, .is_ring = path->kind >= PATH_SHELL, .pen = {near}};

	/* A point is an edge from itself to itself, and a ring's last edge closes it. */
	uint32 edges = trace.is_ring ? path->count : Max(path->count - 1, 1);

	ASSERT(path->count > 0);
	for (uint32 i = 0; i < edges && trace.failure == NULL; i++)
	{
		CHECK_FOR_INTERRUPTS();
		for (uint32 end = 0; end < 2; end++)
		{
			uint32 vertex = (i + end) % path->count;

			memcpy(trace.edge.ends[end], vertices[vertex], sizeof(vertices[vertex]));
			trace.edge.ends[end][2] = wkb_vertex(path, vertex).z;
		}
		trace.pieces = 0;
		cut(&trace, trace.edge, 0, false);
	}
	if (trace.failure || !trace.is_ring || !trace.has_started)
		return trace.failure;
	if (!reprojection_changes_nothing(&tracer->to_grid) &&
		longitude_shift(trace.pen[0], trace.start[0], tracer->grid->full_circle) != 0)
		return "It goes round a pole";
	move_to(&trace, trace.start, 0);
	return NULL;
}
