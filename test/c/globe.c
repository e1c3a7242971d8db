/*
 * globe.c
 *		Following a great circle in short steps, and meeting each row and column on the way.
 */
#include <math.h>

#include "globe.h"

#define STEPS_IN_A_CELL 2
#define LATTICE 9

static void
to_sphere(const Globe *globe, double dx, double dy, double *longitude, double *latitude)
{
	double up = dx * globe->step[0][1] + dy * globe->step[1][1];

	*longitude = dx * globe->step[0][0] + dy * globe->step[1][0];
	*latitude =
		globe->mercator ? atan(sinh(asinh(tan(globe->latitude)) + up)) : globe->latitude + up;
}

double
globe_distance(const Globe *globe, double dx, double dy)
{
	double longitude;
	double latitude;

	to_sphere(globe, dx, dy, &longitude, &latitude);
	return 2 * GLOBE_RADIUS *
		   asin(sqrt(pow(sin((latitude - globe->latitude) / 2), 2) +
					 cos(latitude) * cos(globe->latitude) * pow(sin(longitude / 2), 2)));
}

double
globe_azimuth(const Globe *globe, double dx, double dy)
{
	double longitude;
	double latitude;

	to_sphere(globe, dx, dy, &longitude, &latitude);
	return atan2(sin(longitude) * cos(latitude),
				 sin(latitude - globe->latitude) +
					 2 * sin(globe->latitude) * cos(latitude) * pow(sin(longitude / 2), 2)) /
		   RADIANS_IN_A_DEGREE;
}

void
globe_travel(const Globe *globe, double azimuth, double distance, double place[2])
{
	const double(*step)[2] = globe->step;
	double arc = distance / GLOBE_RADIUS;
	double north = sin(arc) * cos(azimuth * RADIANS_IN_A_DEGREE);
	double sine = sin(globe->latitude) * cos(arc) + cos(globe->latitude) * north;
	double across = atan2(sin(arc) * sin(azimuth * RADIANS_IN_A_DEGREE),
						  cos(globe->latitude) * cos(arc) - sin(globe->latitude) * north);
	double up =
		globe->mercator ? atanh(sine) - atanh(sin(globe->latitude)) : asin(sine) - globe->latitude;
	double area = step[0][0] * step[1][1] - step[0][1] * step[1][0];

	place[0] = (across * step[1][1] - up * step[1][0]) / area;
	place[1] = (up * step[0][0] - across * step[0][1]) / area;
}

bool
globe_fit(const Globe *globe, double columns, double rows, Metric *metric)
{
	double wide = GLOBE_RADIUS * cos(globe->latitude);
	double tall = globe->mercator ? wide : GLOBE_RADIUS;
	MetricSample samples[LATTICE * LATTICE];
	int count = 0;

	for (int i = 0; i < LATTICE * LATTICE; i++)
	{
		double dx = columns * sin((i % LATTICE - LATTICE / 2) * M_PI / (LATTICE - 1));
		double dy = rows * sin((i / LATTICE - LATTICE / 2) * M_PI / (LATTICE - 1));

		if (dx != 0 || dy != 0)
			samples[count++] =
				(MetricSample){dx, dy, globe_distance(globe, dx, dy), globe_azimuth(globe, dx, dy)};
	}
	metric_init(metric, (double[]){wide * globe->step[0][0], wide * globe->step[1][0]},
				(double[]){tall * globe->step[0][1], tall * globe->step[1][1]});
	return metric_fit_geodesics(metric, samples, count) == 1;
}

static double
relief_at(const Globe *globe, const ReferenceScene *scene, int dx, int dy)
{
	ReferenceScene tops = *scene;

	tops.cells = scene->tops ? scene->tops : scene->cells;
	return reference_ground(&tops, scene->x + dx, scene->y + dy) * scene->z_factor - scene->eye -
		   scene->sag * pow(globe_distance(globe, dx, dy), 2);
}

/* The horizon from the column (axis 0) or row that a step crosses, if it does. */
static double
horizon_of_step(const Globe *globe, const ReferenceScene *scene, const int end[2],
				const double from[3], const double to[3], int axis)
{
	int line = (int) floor(fmax(from[axis], to[axis]));
	double part = (line - from[axis]) / (to[axis] - from[axis]);
	double across = from[!axis] + (to[!axis] - from[!axis]) * part;
	double reliefs[2];

	if (!(fmin(from[axis], to[axis]) < line))
		return NAN;
	if (fabs(across - round(across)) < 1e-9)
		across = round(across);
	for (int k = 0; k < 2; k++)
	{
		int beside = (int) (k ? ceil(across) : floor(across));
		int dx = axis == 0 ? line : beside;
		int dy = axis == 1 ? line : beside;

		/* Moving the line does not turn its own ends into obstacles. */
		if ((dx == 0 && dy == 0) || (dx == end[0] && dy == end[1]))
			return NAN;
		reliefs[k] = relief_at(globe, scene, dx, dy);
	}
	return (reliefs[0] + (reliefs[1] - reliefs[0]) * (across - floor(across))) /
		   (from[2] + (to[2] - from[2]) * part);
}

double
globe_horizon(const Globe *globe, const ReferenceScene *scene, int x, int y, double shift)
{
	int end[2] = {x - scene->x, y - scene->y};
	double cells = hypot(end[0], end[1]);
	double azimuth = globe_azimuth(globe, end[0], end[1]);
	double length = globe_distance(globe, end[0], end[1]);
	int steps = (int) ceil(cells * STEPS_IN_A_CELL);
	double from[3] = {0, 0, 0}; /* column, row and share of the way */
	double horizon = -INFINITY;

	for (int i = 0; i <= steps && steps > 0; i++)
	{
		double to[3] = {0, 0, (double) i / steps};

		globe_travel(globe, azimuth, length * to[2], to);
		to[0] -= shift * end[1] / cells;
		to[1] += shift * end[0] / cells;
		for (int axis = 0; axis < 2 && i > 0; axis++)
			horizon = fmax(horizon, horizon_of_step(globe, scene, end, from, to, axis));
		for (int k = 0; k < 3; k++)
			from[k] = to[k];
	}
	return horizon;
}
