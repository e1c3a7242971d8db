/*
 * ray.c
 *		Where a ray crosses the grid's lines, and what each crossing weighs.
 */
#include <math.h>

#include "engine/common/view.h"
#include "engine/parallel_rays/ray.h"

/* Bounds are loosened by this share, far more than floats round, so skipping changes no result. */
#define BOUND_SLACK 1e-5

static double
offset_at(const ParallelRay *ray, int32_t layer)
{
	return snap_to_grid(ray->rise * layer / ray->run);
}

double
ray_distance(const ParallelRay *ray, double layer)
{
	double offset = ray->rise * layer / ray->run;

	return metric_distance(&ray->zone->metric, ray->sign[0] * (ray->axis ? offset : layer),
						   ray->sign[1] * (ray->axis ? layer : offset));
}

/* The greatest distance in metres, widened so that a cell exactly at it is in range. */
static double
range_of(const ParallelRay *ray)
{
	return ray->options->max_distance * (1 + 1e-12);
}

/* The last layer, up to "most", that is no farther than a distance. */
static int32_t
last_layer_within(const ParallelRay *ray, double distance, int32_t most)
{
	int32_t within = 0;
	int32_t beyond = most + 1;

	while (isfinite(distance) && beyond - within > 1)
	{
		int32_t middle = within + (beyond - within) / 2;

		if (ray_distance(ray, middle) <= distance)
			within = middle;
		else
			beyond = middle;
	}
	return beyond - 1;
}

/* After how many layers the rays from all cells of the zone have left a box. */
static int32_t
layers_to_leave(const ParallelRay *ray, CellBox limits)
{
	CellBox box = ray->zone->box;
	double room[2] = {ray->sign[0] > 0 ? (double) limits.x1 - box.x0 : (double) box.x1 - limits.x0,
					  ray->sign[1] > 0 ? (double) limits.y1 - box.y0 : (double) box.y1 - limits.y0};
	double layers = room[ray->axis];

	if (ray->rise > 0)
		layers = fmin(layers, room[!ray->axis] * ray->run / ray->rise + 1);
	return (int32_t) fmax(fmin(layers, MAX_LAYERS), 0);
}

/* How the length of a step towards an azimuth changes across the zone. */
static Ramp
scale_towards(const Zone *zone, double azimuth, const double step[2])
{
	double east = sin(azimuth * RADIANS_IN_A_DEGREE);
	double north = cos(azimuth * RADIANS_IN_A_DEGREE);
	Ramp scale = {1, {0, 0}};

	for (int axis = 0; axis < 2; axis++)
		for (int i = 0; i < 2; i++)
			scale.per_step[axis] +=
				(east * zone->east_drift[axis][i] + north * zone->north_drift[axis][i]) * step[i];
	return scale;
}

ParallelRay
ray_towards(const RayOptions *options, const Zone *zone, double azimuth, CellBox limits)
{
	ParallelRay ray = {.options = options, .zone = zone, .layers_only = options->layers_only};
	double step[2];
	int32_t most;

	metric_direction(&zone->metric, azimuth, step);
	ray.axis = fabs(step[1]) > fabs(step[0]);
	ray.run = fabs(step[ray.axis]);
	ray.rise = fabs(step[!ray.axis]) > ray.run * THROUGH_POINT ? fabs(step[!ray.axis]) : 0;
	for (int axis = 0; axis < 2; axis++)
		ray.sign[axis] = step[axis] < 0 ? -1 : 1;
	ray.scale = scale_towards(zone, azimuth, step);

	/*
	 * Take one layer more, since a line on the way to the first layer out of range may be in range.
	 */
	most = layers_to_leave(&ray, limits);
	ray.last_layer =
		last_layer_within(&ray, range_of(&ray) / (1 - ramp_spread(&ray.scale, zone)), most);
	ray.last_layer = LESSER(ray.last_layer + 1, most);
	return ray;
}

void
ray_widen(ParallelRay *ray, double sector)
{
	/* The area within the range is the same whatever the scale, so no cell needs a correction. */
	ray->scale = (Ramp){1, {0, 0}};
	ray->last_layer = last_layer_within(ray, range_of(ray), ray->last_layer);
	ray->sector = sector;
	ray->sector_end = ray_distance(ray, ray->last_layer + 1) > range_of(ray)
						  ? ray->options->max_distance
						  : ray_distance(ray, ray->last_layer + 0.5);
}

/* Turns a range of layers and one of offsets, with both ends included, into columns and rows. */
static CellBox
to_grid(const ParallelRay *ray, const int32_t layers[2], const int32_t offsets[2])
{
	const int32_t *columns = ray->axis ? offsets : layers;
	const int32_t *rows = ray->axis ? layers : offsets;

	return (CellBox){ray->sign[0] > 0 ? columns[0] : -columns[1],
					 ray->sign[1] > 0 ? rows[0] : -rows[1],
					 (ray->sign[0] > 0 ? columns[1] : -columns[0]) + 1,
					 (ray->sign[1] > 0 ? rows[1] : -rows[0]) + 1};
}

CellBox
ray_cells_passed(const ParallelRay *ray, CellBox observers, int32_t first, int32_t last)
{
	CellBox box =
		to_grid(ray, (int32_t[]){first - 1, last},
				(int32_t[]){(int32_t) offset_at(ray, first), (int32_t) ceil(offset_at(ray, last))});

	return (CellBox){observers.x0 + box.x0, observers.y0 + box.y0, observers.x1 + box.x1 - 1,
					 observers.y1 + box.y1 - 1};
}

static double
target_height_of(const ParallelRay *ray)
{
	return ray->options->target_height - CLEARANCE;
}

/* The square of the metres in one step along an axis of the grid. */
static double
squared_step(const ParallelRay *ray, int axis)
{
	return axis ? ray->zone->metric.c[0] : ray->zone->metric.a[0][0];
}

SlopeBound
ray_bound(const ParallelRay *ray, int32_t first, int32_t last)
{
	const RayOptions *options = ray->options;
	double near = ray_distance(ray, GREATER(first - 1, 1));
	double far = ray_distance(ray, last);
	double height = options->observer_height - (ray->sector > 0 ? options->target_height : 0);
	double of_height = height / (height > 0 ? far : near);
	double of_curve =
		options->sag *
		(options->sag > 0 ? near : far + (squared_step(ray, 0) + squared_step(ray, 1)) / near);

	return (SlopeBound){
		{(float) (options->z_factor / near * (1 + BOUND_SLACK)),
		 (float) (options->z_factor / far * (1 - BOUND_SLACK))},
		(float) (of_height + of_curve - (fabs(of_height) + fabs(of_curve)) * BOUND_SLACK)};
}

/*
 * The obstacle so many metres away, a share of the way from one grid point to the next along an
 * axis, as seen from an eye "height" metres above the ground.
 */
static RayCrossing
cross(const ParallelRay *ray, double distance, int axis, double share, double height)
{
	const RayOptions *options = ray->options;

	/*
	 * The earth's curve lowers the two grid points, and the obstacle is interpolated between them.
	 */
	double squared = distance * distance + share * (1 - share) * squared_step(ray, axis);
	double nearness = 1 / distance;

	return (RayCrossing){{(float) ((1 - share) * options->z_factor * nearness),
						  (float) (share * options->z_factor * nearness)},
						 (float) ((height + options->sag * squared) * nearness),
						 (float) distance};
}

static int32_t
point_at(const ParallelRay *ray, int32_t layer, int32_t offset, int32_t row_size)
{
	return ray->sign[0] * (ray->axis ? offset : layer) +
		   ray->sign[1] * (ray->axis ? layer : offset) * row_size;
}

static void
weigh_target(const ParallelRay *ray, int32_t layer, double distance, double share, RayStep *step)
{
	double inner = ray_distance(ray, layer - 0.5);
	double outer = layer < ray->last_layer ? ray_distance(ray, layer + 0.5) : ray->sector_end;

	step->second_is_nearer = share > 0.5;
	step->whole_weight = step->layer.weights[0] + step->layer.weights[1];
	step->area = (float) (ray->sector / 2 * (outer * outer - inner * inner));
	step->target_drop = cross(ray, distance, !ray->axis, share,
							  ray->options->observer_height - target_height_of(ray))
							.drop;
}

/*
 * Disables a crossing if it is beyond the range of every cell of the zone.  Returns true if it is
 * in range of some cells and not of others.
 */
static bool
cut_to_range(const ParallelRay *ray, double distance, RayCrossing *crossing)
{
	double spread = ramp_spread(&ray->scale, ray->zone);

	if (distance * (1 + spread) <= range_of(ray))
		crossing->distance = 0;
	else if (distance * (1 - spread) > range_of(ray))
		crossing->drop = INFINITY;
	else
		return true;
	return false;
}

/* Plans the step to a layer.  Returns whether the range ends there for only some of the cells. */
static bool
plan_step(const ParallelRay *ray, int32_t layer, int32_t row_size, RayStep *step)
{
	double height = ray->options->observer_height;
	double offset = offset_at(ray, layer);
	int32_t whole = (int32_t) offset;
	double distance = ray_distance(ray, layer);
	bool ragged;

	step->points[0] = point_at(ray, layer, whole, row_size);
	step->points[1] = point_at(ray, layer, whole + (offset > whole), row_size);
	step->layer = cross(ray, distance, !ray->axis, offset - whole, height);
	ragged = cut_to_range(ray, distance, &step->layer);
	if (ray->sector > 0)
		weigh_target(ray, layer, distance, offset - whole, step);

	step->has_line = !ray->layers_only && whole < offset && whole > offset_at(ray, layer - 1);
	if (step->has_line)
	{
		double along = whole * ray->run / ray->rise;

		distance = ray_distance(ray, along);
		step->line = cross(ray, distance, ray->axis, along - (layer - 1), height);
		ragged |= cut_to_range(ray, distance, &step->line);
	}
	return ragged;
}

static void
plan_stride(const ParallelRay *ray, int32_t first, int32_t last, int32_t row_size,
			RayStride *stride)
{
	CellBox passed = ray_cells_passed(ray, cells_square(0, 0, 1), first, last);

	stride->bound = ray_bound(ray, first, last);
	stride->square = passed.x0 - (STRIDE_SQUARE - (passed.x1 - passed.x0)) / 2 +
					 (passed.y0 - (STRIDE_SQUARE - (passed.y1 - passed.y0)) / 2) * row_size;
	stride->point_before = point_at(ray, first - 1, (int32_t) offset_at(ray, first), row_size);
	stride->ragged = false;
	stride->step_count = last - first + 1;
	for (int i = 0; i < stride->step_count; i++)
		stride->ragged |= plan_step(ray, first + i, row_size, &stride->steps[i]);
}

void
ray_plan_leg(const ParallelRay *ray, int32_t first, int32_t last, int32_t row_size, RayLeg *leg)
{
	ASSERT(first >= 1 && last - first < LEG_LAYERS);
	leg->scale = ramp_for_cells(&ray->scale, ray->zone);
	leg->max_distance = (float) ray->options->max_distance;
	leg->stride_count = 0;
	for (int32_t layer = first; layer <= last; layer += STRIDE_LAYERS)
		plan_stride(ray, layer, LESSER(layer + STRIDE_LAYERS - 1, last), row_size,
					&leg->strides[leg->stride_count++]);
}
