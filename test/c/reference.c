/*
 * reference.c
 *		Walking one sight line past every obstacle.
 *
 * Where a line crosses the grid is worked out in integers, so that passing
 * exactly through a grid point or a cell's corner is never a matter of rounding.
 */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "reference.h"

#define MARGIN 1e-6 /* the metres by which a target must clear the horizon */
#define DEGREES (180 / 3.14159265358979323846)

/* What lies exactly on a limit may be rounded to just past it. */
#define MARGIN_SLACK 0x1p-33
#define DISTANCE_SLACK 5e-13
#define AZIMUTH_SLACK 1e-7
#define PITCH_SLACK 1e-9

ReferenceScene
reference_scene(const double *cells, int width, int height)
{
	return (ReferenceScene){.cells = cells,
							.width = width,
							.height = height,
							.z_factor = 1,
							.east = {1, 0},
							.north = {0, -1},
							.max_distance = INFINITY,
							.end_azimuth = 360,
							.min_pitch = -90,
							.max_pitch = 90};
}

static double
value_in(const ReferenceScene *scene, const double *values, int x, int y)
{
	double stored;

	if (x < 0 || y < 0 || x >= scene->width || y >= scene->height)
		return NAN;
	stored = values[(int64_t) y * scene->width + x];
	return isfinite(stored) ? stored : NAN;
}

double
reference_ground(const ReferenceScene *scene, int x, int y)
{
	return value_in(scene, scene->cells, x, y);
}

static double
metres(const double steps[2], int dx, int dy)
{
	return steps[0] * dx + steps[1] * dy;
}

static double
distance_squared(const ReferenceScene *scene, int dx, int dy)
{
	double east = metres(scene->east, dx, dy);
	double north = metres(scene->north, dx, dy);

	return east * east + north * north;
}

/* How far a grid point, given from the observer, lies above the eye's level. */
static double
value_above_eye(const ReferenceScene *scene, const double *values, int dx, int dy)
{
	return value_in(scene, values, scene->x + dx, scene->y + dy) * scene->z_factor - scene->eye -
		   scene->sag * distance_squared(scene, dx, dy);
}

/* The same for the top that blocks at that grid point. */
static inline double
above_eye(const ReferenceScene *scene, int dx, int dy)
{
	if (scene->obstacles)
		return value_in(scene, scene->obstacles, scene->x + dx, scene->y + dy);
	return value_above_eye(scene, scene->tops ? scene->tops : scene->cells, dx, dy);
}

void
reference_obstacles(const ReferenceScene *scene, double *obstacles)
{
	for (int y = 0; y < scene->height; y++)
		for (int x = 0; x < scene->width; x++)
			*obstacles++ = above_eye(scene, x - scene->x, y - scene->y);
}

static int
sign(int value)
{
	return (value > 0) - (value < 0);
}

/* Voids are NaN, which never compares as higher. */
static double
higher(double horizon, double candidate)
{
	return candidate > horizon ? candidate : horizon;
}

/* What the Fresnel zone adds to an obstacle so far along a line of that length. */
static double
fresnel_lift(const ReferenceScene *scene, double along, double length)
{
	return along < length ? scene->fresnel * sqrt(along * (length - along) / length) : 0;
}

/* The horizon at (dx, dy) from the column lines that are crossed, or from the row lines. */
static inline double
horizon_of_lines(const ReferenceScene *scene, int dx, int dy, bool columns)
{
	int along = columns ? dx : dy;
	int across = columns ? dy : dx;
	int lines = abs(along);
	double length = sqrt(distance_squared(scene, dx, dy));
	double horizon = -INFINITY;

	for (int line = 1; line < lines; line++)
	{
		int64_t travelled = (int64_t) line * abs(across);
		int rest = (int) (travelled % lines);
		int on = line * sign(along);
		int near = (int) (travelled / lines) * sign(across);
		int far = near + sign(across);
		double z = columns ? above_eye(scene, on, near) : above_eye(scene, near, on);

		if (rest > 0)
		{
			double other = columns ? above_eye(scene, on, far) : above_eye(scene, far, on);

			z = (z * (lines - rest) + other * rest) / lines;
		}
		if (scene->fresnel > 0)
			z += fresnel_lift(scene, length * line / lines, length);
		horizon = higher(horizon, z * lines / line);
	}
	return horizon;
}

/* Steps from cell to cell through whichever side the line meets first; at a corner, both. */
static double
horizon_of_cells(const ReferenceScene *scene, int dx, int dy)
{
	double length = sqrt(distance_squared(scene, dx, dy));
	double steepest = -INFINITY;
	int x = 0;
	int y = 0;

	for (;;)
	{
		int64_t to_column = (2 * (int64_t) abs(x) + 1) * abs(dy);
		int64_t to_row = (2 * (int64_t) abs(y) + 1) * abs(dx);
		double along;
		double z;

		if (to_column <= to_row)
			x += sign(dx);
		if (to_row <= to_column)
			y += sign(dy);
		if (x == dx && y == dy)
			break;
		along = sqrt(distance_squared(scene, x, y));
		z = above_eye(scene, x, y);
		if (scene->fresnel > 0)
			z += fresnel_lift(scene, along, length);
		steepest = higher(steepest, z / along);
	}
	return isinf(steepest) ? steepest : steepest * length;
}

static double
horizon_at(const ReferenceScene *scene, int dx, int dy)
{
	if (scene->model == REFERENCE_CELLS)
		return horizon_of_cells(scene, dx, dy);
	if (scene->model == REFERENCE_LAYERS)
		return horizon_of_lines(scene, dx, dy, abs(dx) >= abs(dy));
	return higher(horizon_of_lines(scene, dx, dy, true), horizon_of_lines(scene, dx, dy, false));
}

static bool
in_sector(const ReferenceScene *scene, int dx, int dy)
{
	double width = scene->end_azimuth - scene->start_azimuth;
	double azimuth = atan2(metres(scene->east, dx, dy), metres(scene->north, dx, dy)) * DEGREES;

	if (dx == 0 && dy == 0)
		return true;
	return fmod(azimuth + AZIMUTH_SLACK - scene->start_azimuth + 720, 360) <
		   (width < 0 ? width + 360 : width);
}

static bool
allows_pitch(const ReferenceScene *scene, double pitch)
{
	return pitch >= scene->min_pitch - PITCH_SLACK && pitch <= scene->max_pitch + PITCH_SLACK;
}

/* In the observer's own cell, tries the ground, the level of the eye, and all that is above it. */
static double
required_height_under_eye(const ReferenceScene *scene, double ground)
{
	if (allows_pitch(scene, atan2(ground, 0) * DEGREES))
		return 0;
	if ((ground < 0 && allows_pitch(scene, 0)) || allows_pitch(scene, 90))
		return -ground;
	return NAN;
}

static double
required_height(const ReferenceScene *scene, double ground, double horizon, double distance)
{
	double height = higher(0, horizon - ground + MARGIN);

	if (distance == 0)
		return required_height_under_eye(scene, ground);
	if (scene->min_pitch > -90)
		height =
			higher(height, distance * tan((scene->min_pitch - PITCH_SLACK) / DEGREES) - ground);
	if (scene->max_pitch < 90 &&
		ground + height > distance * tan((scene->max_pitch + PITCH_SLACK) / DEGREES))
		return NAN;
	return height;
}

ReferenceAnswer
reference_answer(const ReferenceScene *scene, int x, int y)
{
	int dx = x - scene->x;
	int dy = y - scene->y;
	double distance = sqrt(distance_squared(scene, dx, dy));
	double ground = value_above_eye(scene, scene->cells, dx, dy);
	double target = ground + scene->target_height;
	ReferenceAnswer answer = {false, false, NAN, NAN, NAN};
	double horizon;

	if (isnan(ground) || distance < scene->min_distance * (1 - DISTANCE_SLACK) ||
		distance > scene->max_distance * (1 + DISTANCE_SLACK) || !in_sector(scene, dx, dy))
		return answer;
	horizon = horizon_at(scene, dx, dy);
	answer.in_range = true;
	answer.horizon = horizon;
	answer.pitch = atan2(target, distance) * DEGREES;
	answer.visible = target - horizon > MARGIN + MARGIN_SLACK && allows_pitch(scene, answer.pitch);
	answer.height = required_height(scene, ground, horizon, distance);
	return answer;
}
