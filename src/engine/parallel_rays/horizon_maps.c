/*
 * horizon_maps.c
 *		From the horizons of rays to the visible area, the horizon's angle, and the share of the
 *		sky.
 */
#include <math.h>

#include "engine/parallel_rays/horizon_maps.h"

/* A steeper slope than this is upright as far as floats can tell, and its square still fits one. */
#define STEEPEST 1e9f

static inline float
tame_slope(float slope)
{
	return LESSER(GREATER(slope, -STEEPEST), STEEPEST);
}

/*
 * The arctangent, to 2e-7 radians.  Unlike atanf() it can be vectorised, and gives the same bits on
 * every processor.
 */
static inline float
angle_of(float slope)
{
	/*
	 * The angle is counted from the nearest of 0, 45 and 90 degrees.  That leaves a tangent of at
	 * most 0.42, for which the Taylor series x - x^3/3 + ... can stop at x^15.
	 */
	float size = fabsf(slope);
	float start_sine = size > (float) (M_SQRT2 - 1) ? 1.0F : 0.0F;
	float start_cosine = size < (float) (M_SQRT2 + 1) ? 1.0F : 0.0F;
	float left = (size * start_cosine - start_sine) / (start_cosine + size * start_sine);
	float sum = 0;

	for (int odd = 15; odd > 0; odd -= 2)
		sum = 1 / (float) odd - left * left * sum;
	return copysignf((float) M_PI_4 * (1 + start_sine - start_cosine) + left * sum, slope);
}

void
map_visible_area(Mapper *mapper)
{
	ZoneWalker *walker = mapper->walker;
	ZoneObservers *observers = &walker->observers;
	const Metric *metric = &walker->zone->metric;
	int32_t directions = mapper->map->directions;
	double own = fabs(metric->east[0] * metric->north[1] - metric->east[1] * metric->north[0]);

	FOR_EACH_CELL (walker, column, row, cell)
		mapper->values[cell] = own;
	for (int32_t i = 0; i < directions; i++)
	{
		ParallelRay ray = mapper_ray(mapper, (i + 0.5) * 360 / directions);

		/*
		 * A place between two grid points is lower than a crest's own points, so rays see up to 1%
		 * too little.  Over the layers alone they see about as much too much.  So every other ray
		 * ignores the lines of the other axis.
		 */
		ray.layers_only |= i % 2 == 1;
		ray_widen(&ray, 2 * M_PI / directions);
		FOR_EACH_CELL (walker, column, row, cell)
		{
			observers->horizon[cell] = -INFINITY;
			observers->area[cell] = 0;
		}
		walker->done = (double) i / directions;
		walker_follow(walker, &ray, GOAL_AREA);
		FOR_EACH_CELL (walker, column, row, cell)
			mapper->values[cell] += observers->area[cell];
	}
}

/*
 * Raises the horizons to the endless level ground, at void_elevation, that lies beyond the ray's
 * end.  From a height h above it, its slope at a distance d is -h / d - sag * d.  That is greatest,
 * -2 sqrt(h * sag), where it curves out of sight, unless that is nearer than where it begins.
 */
static void
look_beyond(Mapper *mapper, const ParallelRay *ray)
{
	const RayOptions *options = &mapper->map->options;
	ZoneObservers *observers = &mapper->walker->observers;
	double nearest = ray_distance(ray, ray->last_layer + 1);

	FOR_EACH_CELL (mapper->walker, column, row, cell)
	{
		double ground = (double) observers->ground[cell] + observers->ground_residual[cell];
		double height =
			ground * options->z_factor + options->observer_height - mapper->map->void_elevation;
		double slope = height > options->sag * nearest * nearest
						   ? -2 * sqrt(height * options->sag)
						   : -height / nearest - options->sag * nearest;

		observers->horizon[cell] = GREATER((float) slope, observers->horizon[cell]);
	}
}

void
map_horizon(Mapper *mapper)
{
	const TerrainMap *map = mapper->map;
	ZoneWalker *walker = mapper->walker;
	float *horizon = walker->observers.horizon;
	ParallelRay ray = mapper_ray(mapper, map->azimuth);
	CellRamp scale = ramp_for_cells(&ray.scale, walker->zone);

	FOR_EACH_CELL (walker, column, row, cell)
		horizon[cell] = -INFINITY;
	walker_follow(walker, &ray, GOAL_HORIZON);
	if (!isnan(map->void_elevation) && isinf(map->options.max_distance))
		look_beyond(mapper, &ray);

	FOR_EACH_CELL (walker, column, row, cell)
	{
		float slope = tame_slope(horizon[cell] / RAMP_AT(scale, (float) column, row));
		float angle = angle_of(slope) * (float) (1 / RADIANS_IN_A_DEGREE);

		mapper->values[cell] = slope > -STEEPEST ? LESSER(GREATER(angle, -90.0F), 90.0F) : -90.0F;
	}
}

/* A step that is steeper than this, the tangent of 65 degrees, is a wall and no part of a slope. */
#define WALL_SLOPE 2.1445069205095586

/* Returns the metres by which a step of so many cells must rise or fall to be a wall. */
static double
wall_height(const Mapper *mapper, int dx, int dy)
{
	return WALL_SLOPE * metric_distance(&mapper->walker->zone->metric, dx, dy);
}

/* Is a neighbour of the middle cell beyond a wall?  "walls" is as for rise_along(). */
static inline bool
is_walled_off(double elevation, double middle, double walls[3][3], int side, int way)
{
	return fabs(elevation - middle) > walls[side + 1][way + 1];
}

/*
 * The ground's rise for one step along an axis, by Horn's method, which ST_Slope uses too: the
 * central differences of three neighbouring lines, weighted 1, 2 and 1.  Voids are left out, and so
 * is whatever lies beyond a wall.  "walls" has the wall_height() for each step across and along.
 */
static double
rise_along(const double *middle, ptrdiff_t along, ptrdiff_t across, double walls[3][3])
{
	double sum = 0;
	double weights = 0;

	for (int side = -1; side <= 1; side++)
	{
		const double *point = middle + side * across;
		double ends[2] = {point[-along], point[along]};
		double rise;

		if (is_walled_off(*point, *middle, walls, side, 0))
			continue;
		for (int end = 0; end < 2; end++)
			if (is_walled_off(ends[end], *middle, walls, side, 2 * end - 1) ||
				is_walled_off(ends[end], *point, walls, 0, 2 * end - 1))
				ends[end] = NAN;
		rise = (ends[1] - ends[0]) / 2;
		if (isnan(rise))
			rise = isnan(ends[1]) ? *point - ends[0] : ends[1] - *point;
		if (!isnan(rise))
		{
			sum += rise * (side ? 1 : 2);
			weights += side ? 1 : 2;
		}
	}
	return weights > 0 ? sum / weights : 0;
}

/* Sets the mapper's two scratch arrays to the ground's rise in metres for a step in x and in y. */
static void
find_gradients(Mapper *mapper)
{
	enum
	{
		WIDTH = ZONE_SIDE + 2,
		BAND = 8
	};
	ZoneWalker *walker = mapper->walker;
	CellBox cells = walker->cells;
	CellBox zone = walker->zone->box;
	float rounded[(BAND + 2) * WIDTH];
	float residual[(BAND + 2) * WIDTH];
	double ground[(BAND + 2) * WIDTH];
	double walls[2][3][3];

	for (int dy = -1; dy <= 1; dy++)
		for (int dx = -1; dx <= 1; dx++)
			walls[0][dy + 1][dx + 1] = walls[1][dx + 1][dy + 1] = wall_height(mapper, dx, dy);
	for (int y = cells.y0; y < cells.y1; y += BAND)
	{
		CellBox band = {cells.x0, y, cells.x1, LESSER(y + BAND, cells.y1)};
		bool has_residuals = box_reader_copy(&walker->reader, walker->reader.elevations->ground,
											 cells_shift(cells_grow(band, 1), zone.x0, zone.y0),
											 (SplitHeights){rounded, residual}, WIDTH) > 0;

		for (int row = 0; row < band.y1 - y + 2; row++)
			for (int i = row * WIDTH; i < row * WIDTH + band.x1 - band.x0 + 2; i++)
				ground[i] = ((double) rounded[i] + (has_residuals ? residual[i] : 0)) *
							mapper->map->options.z_factor;
		for (int row = y; row < band.y1; row++)
			for (int column = band.x0; column < band.x1; column++)
			{
				const double *middle = &ground[(row - y + 1) * WIDTH + column - band.x0 + 1];

				mapper->scratch[0][row * ZONE_SIDE + column] =
					(float) rise_along(middle, 1, WIDTH, walls[0]);
				mapper->scratch[1][row * ZONE_SIDE + column] =
					(float) rise_along(middle, WIDTH, 1, walls[1]);
			}
	}
}

/*
 * The slope of the ground at a cell, in the direction in which a metre is "step" columns and rows.
 */
static inline float
ground_slope(const Mapper *mapper, int cell, const float step[2])
{
	return tame_slope(mapper->scratch[0][cell] * step[0] + mapper->scratch[1][cell] * step[1]);
}

static void
step_towards(const Mapper *mapper, double azimuth, float step[2])
{
	double exact[2];

	metric_direction(&mapper->walker->zone->metric, azimuth, exact);
	step[0] = (float) exact[0];
	step[1] = (float) exact[1];
}

/*
 * Adds the share of the sky that is open in one direction above a horizon angle h.  That is
 * 1 - sin h of its solid angle, and cos^2 h of the light that it sheds on a level surface.
 */
static void
add_open_sky(Mapper *mapper, const ParallelRay *ray)
{
	ZoneWalker *walker = mapper->walker;
	float *horizon = walker->observers.horizon;
	CellRamp scale = ramp_for_cells(&ray->scale, walker->zone);
	bool of_light = mapper->map->kind == MAP_SKY_LEVEL;

	FOR_EACH_CELL (walker, column, row, cell)
		horizon[cell] = 0;
	walker_follow(walker, ray, GOAL_HORIZON);
	FOR_EACH_CELL (walker, column, row, cell)
	{
		float rise = LESSER(horizon[cell], STEEPEST);
		float run = RAMP_AT(scale, (float) column, row);
		float sine = rise / sqrtf(rise * rise + run * run);

		mapper->values[cell] += 1 - (of_light ? sine * sine : sine);
	}
}

/*
 * Adds one direction's term of Dozier and Frew's sky view factor, for ground of slope S and aspect
 * A under a horizon angle h:
 *
 *		cos S cos^2 h + sin S cos(azimuth - A) (pi/2 - h - sin h cos h)
 *
 * It is divided here by cos S, which tilt_with_ground() multiplies back in.  What is left, tan S
 * cos(azimuth - A), is the ground's slope downwards in that direction.
 */
static void
add_radiation(Mapper *mapper, const ParallelRay *ray, double azimuth)
{
	ZoneWalker *walker = mapper->walker;
	float *horizon = walker->observers.horizon;
	CellRamp scale = ramp_for_cells(&ray->scale, walker->zone);
	float step[2];

	step_towards(mapper, azimuth, step);
	FOR_EACH_CELL (walker, column, row, cell)
		horizon[cell] = GREATER(ground_slope(mapper, cell, step), 0.0F);
	walker_follow(walker, ray, GOAL_HORIZON);
	FOR_EACH_CELL (walker, column, row, cell)
	{
		float nearness = 1 / RAMP_AT(scale, (float) column, row);
		float slope = LESSER(horizon[cell], STEEPEST) * nearness;
		float squared_cosine = 1 / (1 + slope * slope);
		float open = (float) M_PI_2 - angle_of(slope) - slope * squared_cosine;

		mapper->values[cell] += squared_cosine - ground_slope(mapper, cell, step) * nearness * open;
	}
}

/* Multiplies each value by cos S, the cosine of the ground's slope. */
static void
tilt_with_ground(Mapper *mapper)
{
	const Zone *zone = mapper->walker->zone;
	float steps[2][2];
	CellRamp scales[2];

	for (int i = 0; i < 2; i++)
	{
		ParallelRay ray = mapper_ray(mapper, 90.0 * i);

		step_towards(mapper, 90.0 * i, steps[i]);
		scales[i] = ramp_for_cells(&ray.scale, zone);
	}
	FOR_EACH_CELL (mapper->walker, column, row, cell)
	{
		float north =
			ground_slope(mapper, cell, steps[0]) / RAMP_AT(scales[0], (float) column, row);
		float east = ground_slope(mapper, cell, steps[1]) / RAMP_AT(scales[1], (float) column, row);

		mapper->values[cell] /= sqrtf(1 + north * north + east * east);
	}
}

void
map_sky_view(Mapper *mapper)
{
	ZoneWalker *walker = mapper->walker;
	int32_t directions = mapper->map->directions;
	bool radiative = mapper->map->kind == MAP_SKY_RADIATIVE;

	if (radiative)
		find_gradients(mapper);
	FOR_EACH_CELL (walker, column, row, cell)
		mapper->values[cell] = 0;
	for (int32_t i = 0; i < directions; i++)
	{
		double azimuth = i * 360.0 / directions;
		ParallelRay ray = mapper_ray(mapper, azimuth);

		walker->done = (double) i / directions;
		if (radiative)
			add_radiation(mapper, &ray, azimuth);
		else
			add_open_sky(mapper, &ray);
	}
	FOR_EACH_CELL (walker, column, row, cell)
		mapper->values[cell] /= directions;
	if (radiative)
		tilt_with_ground(mapper);
}
