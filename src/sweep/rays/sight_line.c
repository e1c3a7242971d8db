/*
 * sight_line.c
 *		Walking a line through its octant, layer by layer.
 */
#include <math.h>

#include "sweep/common/octant.h"
#include "sweep/rays/sight_line.h"

/* Nearer to a grid point than this is through it; a line to a cell misses by 1 / MAX_LAYERS. */
#define THROUGH_POINT 1e-9
#define LAYERS_BETWEEN_POLLS 4096

typedef struct Walk
{
	const SightLines *lines;
	const View *view;
	Octant octant;
	double run; /* the line passes through this layer and offset */
	double rise;
	bool to_target;	  /* and ends there; else at the greatest distance */
	double whole_way; /* how_far() the target is */
	double length;	  /* and how many metres */
	double steepest;
	Crest crest;
} Walk;

static void
start_walk(Walk *walk, const SightLines *lines, double dx, double dy)
{
	const View *view = lines->view;
	bool steep = fabs(dy) > fabs(dx);

	*walk = (Walk){.lines = lines, .view = view, .steepest = -INFINITY};
	walk->octant = (Octant){.x = view->x, .y = view->y, .steep = steep};
	walk->octant.x_sign = dx < 0 ? -1 : 1;
	walk->octant.y_sign = dy < 0 ? -1 : 1;
	walk->octant.extent = octant_from_grid(&walk->octant, view->window);
	walk->run = fabs(steep ? dy : dx);
	walk->rise = fabs(steep ? dx : dy);
}

/* Something that is known at each grid point. */
typedef double (*PointValue)(const Walk *walk, int32_t x, int32_t y);

static double
relief_at(const Walk *walk, int32_t x, int32_t y)
{
	const View *view = walk->view;

	return view_relief(view, elevations_at(walk->lines->elevations, x, y),
					   metric_squared(&view->metric, x - view->x, y - view->y));
}

static double
top_at(const Walk *walk, int32_t x, int32_t y)
{
	return elevations_at(walk->lines->elevations, x, y) * walk->view->z_factor;
}

static double
ground_at(const Walk *walk, int32_t x, int32_t y)
{
	return elevations_at(walk->lines->elevations->ground, x, y) * walk->view->z_factor;
}

/* At a place of which one coordinate, at least, is whole. */
static inline double
interpolate(const Walk *walk, PointValue value_at, double layer, double offset)
{
	int32_t l = (int32_t) layer;
	int32_t j = (int32_t) offset;
	double weight = (layer - l) + (offset - j);
	CellBox near = octant_to_grid(&walk->octant, cells_square(l, j, 1));
	CellBox far = octant_to_grid(&walk->octant, cells_square(l + (layer > l), j + (offset > j), 1));
	double value = value_at(walk, near.x0, near.y0);

	return weight > 0 ? value * (1 - weight) + value_at(walk, far.x0, far.y0) * weight : value;
}

static Crest
place_in_grid(const Walk *walk, double layer, double offset)
{
	const Octant *octant = &walk->octant;

	return (Crest){true, octant->x_sign * (octant->steep ? offset : layer),
				   octant->y_sign * (octant->steep ? layer : offset), 0};
}

static double
distance_at(const Walk *walk, double layer, double offset)
{
	Crest place = place_in_grid(walk, layer, offset);

	return metric_distance(&walk->view->metric, place.dx, place.dy);
}

/* Along a line to a target, straight in the grid, layers measure how far; else metres do. */
static double
how_far(const Walk *walk, double layer, double offset)
{
	return walk->to_target && walk->view->model != MODEL_CELLS ? layer
															   : distance_at(walk, layer, offset);
}

static bool
is_too_far(const Walk *walk, double distance)
{
	return !walk->to_target && distance > walk->view->limits.max_distance * (1 + 1e-12);
}

double
sight_line_fresnel_radius(double length, double share_of_way)
{
	return sqrt(GREATER(length * share_of_way * (1 - share_of_way), 0.0));
}

static void
report_obstacle(const Walk *walk, double layer, double offset, double far, double relief)
{
	Crest place = place_in_grid(walk, layer, offset);
	Obstacle obstacle = {place.dx,
						 place.dy,
						 far / walk->whole_way,
						 relief,
						 interpolate(walk, top_at, layer, offset),
						 interpolate(walk, ground_at, layer, offset)};

	walk->lines->sink->accept(walk->lines->sink, &obstacle);
}

static void
meet(Walk *walk, double layer, double offset)
{
	double far = how_far(walk, layer, offset);
	double relief = interpolate(walk, relief_at, layer, offset);

	if (walk->lines->sink && !isnan(relief))
		report_obstacle(walk, layer, offset, far, relief);
	if (walk->lines->fresnel > 0)
		relief +=
			walk->lines->fresnel * sight_line_fresnel_radius(walk->length, far / walk->whole_way);
	if (relief / far > walk->steepest && !is_too_far(walk, far))
	{
		walk->steepest = relief / far;
		walk->crest = place_in_grid(walk, layer, offset);
		walk->crest.relief = relief;
	}
}

static double
snap(double coordinate)
{
	return fabs(coordinate - round(coordinate)) < THROUGH_POINT ? round(coordinate) : coordinate;
}

/* The crossings after the layer before, up to this one. */
static void
cross_lines(Walk *walk, int32_t layer, bool at_target)
{
	double offset = snap(walk->rise * layer / walk->run);
	double before = snap(walk->rise * (layer - 1) / walk->run);
	double whole = floor(offset);

	if (walk->view->model == MODEL_GRIDLINES && whole > before && whole < offset)
		meet(walk, whole * walk->run / walk->rise, whole);
	if (!at_target)
		meet(walk, layer, offset);
}

/* The cells of this layer whose interior the line enters. */
static void
cross_cells(Walk *walk, int32_t layer, bool at_target)
{
	double least = snap(walk->rise * (layer - 0.5) / walk->run + 0.5);
	double most = snap(walk->rise * (layer + 0.5) / walk->run + 0.5);

	for (int32_t offset = (int32_t) least; offset < (at_target ? walk->rise : most); offset++)
		meet(walk, layer, offset);
}

/* Can anything that the line meets from this layer on be in the window and in range? */
static bool
may_reach(const Walk *walk, int32_t layer)
{
	double offset = walk->rise * (layer - 1) / walk->run;

	/* The centre of a cell that the line enters is less than a step off it each way. */
	double margin = walk->view->model == MODEL_CELLS
						? sqrt(walk->view->metric.a[0][0]) + sqrt(walk->view->metric.c[0])
						: 0;

	return offset <= walk->octant.extent.y1 &&
		   !is_too_far(walk, distance_at(walk, layer - 1, offset) - 2 * margin);
}

static void
walk_layers(Walk *walk, int32_t last)
{
	for (int32_t layer = GREATER(walk->octant.extent.x0, 1); layer <= last; layer++)
	{
		bool at_target = walk->to_target && layer == last;

		if (layer % LAYERS_BETWEEN_POLLS == 0)
			walk->lines->host->poll(walk->lines->host, 0);
		if (!walk->to_target && !may_reach(walk, layer))
			break;
		if (walk->view->model == MODEL_CELLS)
			cross_cells(walk, layer, at_target);
		else
			cross_lines(walk, layer, at_target);
	}
}

double
sight_line_to(const SightLines *lines, int32_t x, int32_t y, Crest *crest)
{
	Walk walk;

	start_walk(&walk, lines, x - lines->view->x, y - lines->view->y);
	walk.to_target = true;
	walk.whole_way = how_far(&walk, walk.run, walk.rise);
	walk.length = distance_at(&walk, walk.run, walk.rise);
	walk_layers(&walk, (int32_t) walk.run);
	*crest = walk.crest;
	return crest->found ? walk.steepest * walk.whole_way : -INFINITY;
}

Crest
sight_line_towards(const SightLines *lines, double azimuth)
{
	double step[2];
	Walk walk;

	metric_direction(&lines->view->metric, azimuth, step);
	start_walk(&walk, lines, step[0], step[1]);
	if (!cells_empty(lines->view->window))
		walk_layers(&walk, walk.octant.extent.x1);
	return walk.crest;
}
