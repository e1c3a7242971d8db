/*
 * distances.c
 *		Measuring the ground around an observer.
 *
 * PROJ turns a few dozen places into longitudes and latitudes.  The nearest
 * four give the scale and the direction of north; the rest bend the metric.
 */
#include "postgres.h"

#include <math.h>

#include "geometry/distances.h"
#include "geometry/ellipsoid.h"

/* These are in metres.  A DEM in degrees needs no transformation, so its fit starts wider. */
#define NEAR_STEP 100.0
#define PROJECTED_RADIUS (2.4 * PROMISED_RADIUS)
#define GEOGRAPHIC_RADIUS (2 * PROJECTED_RADIUS)
#define LEAST_RADIUS 1000.0

#define FIT_TOLERANCE 2e-4

/*
 * Samples lie at these shares of the radius.  They are denser towards the edge, where a polynomial
 * would stray most.
 */
static const double lattice[] = {-1, -0.85, -0.45, 0, 0.45, 0.85, 1};
static const double geodesic_lattice[] = {-1, -0.92, -0.71, -0.38, 0, 0.38, 0.71, 0.92, 1};

#define MOST_PLACES (lengthof(geodesic_lattice) * lengthof(geodesic_lattice))

/* Nothing beyond a fit of geodesics can be used, so it shrinks in smaller steps. */
#define GEODESIC_SHRINKING 0.88
#define LEAST_GEODESIC_RADIUS 100.0

/* Axes in which a point on the ellipsoid has coordinates east, north and up. */
typedef struct LocalFrame
{
	Ellipsoid ellipsoid;
	double eccentricity_squared;
	double longitude;
	double latitude;
	double origin[3];
} LocalFrame;

static void
to_local(const LocalFrame *frame, const double radians[2], double local[3])
{
	double sine = sin(radians[1]);
	double normal =
		frame->ellipsoid.semi_major / sqrt(1 - frame->eccentricity_squared * sine * sine);
	double from_axis = normal * cos(radians[1]);
	double outwards = from_axis * cos(radians[0] - frame->longitude);
	double along_axis = normal * (1 - frame->eccentricity_squared) * sine;

	local[0] = from_axis * sin(radians[0] - frame->longitude);
	local[1] = along_axis * cos(frame->latitude) - outwards * sin(frame->latitude);
	local[2] = along_axis * sin(frame->latitude) + outwards * cos(frame->latitude);
	for (int i = 0; i < 3; i++)
		local[i] -= frame->origin[i];
}

static LocalFrame
frame_at(const Crs *crs, const double radians[2])
{
	/* A datum shift has moved the places onto WGS 84; a sphere's angles pass unchanged. */
	bool shifted = crs->degrees_srid == WGS84_SRID && crs->facts.flattening > 0;
	double flattening = shifted ? EARTH_FLATTENING : crs->facts.flattening;
	LocalFrame frame = {{shifted ? EARTH_SEMI_MAJOR : crs->facts.semi_major, flattening},
						flattening * (2 - flattening),
						radians[0],
						radians[1],
						{0, 0, 0}};
	double origin[3];

	to_local(&frame, radians, origin);
	memcpy(frame.origin, origin, sizeof(origin));
	return frame;
}

/* The circular arc that leaves the origin level and meets the place: a geodesic to 1e-6. */
static double
ground_distance(const LocalFrame *frame, const double radians[2])
{
	double local[3];
	double level;
	double dip;

	to_local(frame, radians, local);
	level = hypot(local[0], local[1]);
	dip = atan2(-local[2], level);
	return hypot(level, local[2]) * (dip > 0 ? dip / sin(dip) : 1);
}

/* "per_unit" holds the metres east, then north, for a unit of x and of y. */
static void
start_metric(Metric *metric, const Georeference *grid, double per_unit[2][2])
{
	double per_step[2][2];

	for (int compass = 0; compass < 2; compass++)
		for (int axis = 0; axis < 2; axis++)
			per_step[compass][axis] = per_unit[compass][0] * grid->step[axis][0] +
									  per_unit[compass][1] * grid->step[axis][1];
	metric_init(metric, per_step[0], per_step[1]);
}

static bool
measure_nearby(const Crs *crs, const double xy[2], LocalFrame *frame, double per_unit[2][2])
{
	bool geographic = crs->facts.kind == CRS_GEOGRAPHIC;
	double step = NEAR_STEP / crs->facts.unit / (geographic ? EARTH_SEMI_MAJOR : 1);
	double places[5][2] = {{xy[0] - step, xy[1]},
						   {xy[0] + step, xy[1]},
						   {xy[0], xy[1] - step},
						   {xy[0], xy[1] + step},
						   {xy[0], xy[1]}};
	double area;

	if (!crs_to_radians(crs, places, lengthof(places)) || fabs(places[4][1]) > M_PI_2 * (1 + 1e-9))
		return false;
	*frame = frame_at(crs, places[4]);
	for (size_t axis = 0; axis < 2; axis++)
	{
		double before[3];
		double after[3];

		to_local(frame, places[2 * axis], before);
		to_local(frame, places[2 * axis + 1], after);
		for (int compass = 0; compass < 2; compass++)
			per_unit[compass][axis] = (after[compass] - before[compass]) / (2 * step);
	}
	area = per_unit[0][0] * per_unit[1][1] - per_unit[0][1] * per_unit[1][0];
	return isfinite(area) && area != 0;
}

/* Lays a lattice over the box around a radius.  Returns its size, or 0 if it leaves the planet. */
static int
lay_samples(const Crs *crs, const Georeference *grid, const double xy[2], const Metric *metric,
			double radius, const double *steps, size_t step_count, MetricSample *samples,
			double (*places)[2])
{
	double to_east[2];
	double to_north[2];
	int count = 0;

	metric_direction(metric, 90, to_east);
	metric_direction(metric, 0, to_north);
	for (size_t i = 0; i < step_count * step_count; i++)
	{
		double dx = steps[i % step_count] * radius * hypot(to_east[0], to_north[0]);
		double dy = steps[i / step_count] * radius * hypot(to_east[1], to_north[1]);

		if (dx == 0 && dy == 0)
			continue;
		samples[count] = (MetricSample){dx, dy, 0, 0};
		for (int k = 0; k < 2; k++)
			places[count][k] = xy[k] + dx * grid->step[0][k] + dy * grid->step[1][k];
		count++;
	}
	return crs_to_radians(crs, places, count) ? count : 0;
}

static bool
fit_within(const Crs *crs, const Georeference *grid, const double xy[2], const LocalFrame *frame,
		   double radius, Metric *metric)
{
	MetricSample samples[MOST_PLACES];
	double places[MOST_PLACES][2];
	int count =
		lay_samples(crs, grid, xy, metric, radius, lattice, lengthof(lattice), samples, places);

	for (int i = 0; i < count; i++)
		samples[i].distance = ground_distance(frame, places[i]);
	return metric_fit(metric, samples, count) <= FIT_TOLERANCE;
}

/* Returns 1 if the geodesics fit, and otherwise a guess at the share of the radius that would. */
static double
fit_geodesics_within(const Crs *crs, const Georeference *grid, const double xy[2],
					 const LocalFrame *frame, double radius, Metric *metric)
{
	MetricSample samples[MOST_PLACES];
	double places[MOST_PLACES][2];
	int count = lay_samples(crs, grid, xy, metric, radius, geodesic_lattice,
							lengthof(geodesic_lattice), samples, places);

	for (int i = 0; i < count; i++)
		if (fabs(places[i][1]) >= M_PI_2 ||
			!ellipsoid_geodesic(frame->ellipsoid, (double[]){frame->longitude, frame->latitude},
								places[i], &samples[i].distance, &samples[i].azimuth))
			return 0;
	return metric_fit_geodesics(metric, samples, count);
}

/* Rounding the place hides the rounding by which tiles' origins differ. */
static void
round_place(const Crs *crs, const Georeference *grid, const double xy[2], double rounded[2])
{
	double cell =
		fmin(hypot(grid->step[0][0], grid->step[0][1]), hypot(grid->step[1][0], grid->step[1][1]));
	double quantum =
		ldexp(1, ilogb(fmin(cell, crs->facts.kind == CRS_GEOGRAPHIC ? 1e-3 : 100)) - 8);

	for (int k = 0; k < 2; k++)
		rounded[k] = rint(xy[k] / quantum) * quantum;
}

bool
distances_nearby(const Crs *crs, const Georeference *grid, const double xy[2], Metric *metric)
{
	double per_unit[2][2] = {{crs->facts.unit, 0}, {0, crs->facts.unit}};
	LocalFrame frame;

	if (crs->facts.kind != CRS_PLANE && !measure_nearby(crs, xy, &frame, per_unit))
		return false;
	start_metric(metric, grid, per_unit);
	return true;
}

double
distances_fit(const Crs *crs, const Georeference *grid, const double xy[2], Metric *metric)
{
	double per_unit[2][2] = {{crs->facts.unit, 0}, {0, crs->facts.unit}};
	double radius = crs->facts.kind == CRS_GEOGRAPHIC ? GEOGRAPHIC_RADIUS : PROJECTED_RADIUS;
	double rounded[2];
	LocalFrame frame;

	if (crs->facts.kind == CRS_PLANE)
	{
		start_metric(metric, grid, per_unit);
		return INFINITY;
	}
	round_place(crs, grid, xy, rounded);
	if (!measure_nearby(crs, rounded, &frame, per_unit))
		return 0;

	/* Near a pole or the edge of a projection, only a smaller box fits. */
	while (radius > LEAST_RADIUS)
	{
		start_metric(metric, grid, per_unit);
		if (fit_within(crs, grid, rounded, &frame, radius, metric))
			return radius;
		radius /= 2;
	}
	start_metric(metric, grid, per_unit);
	return NEAR_STEP;
}

double
distances_fit_geodesics(const Crs *crs, const Georeference *grid, const double xy[2],
						Metric *metric)
{
	double scale = crs_is_on_earth(crs) ? 1 : crs->facts.semi_major / EARTH_SEMI_MAJOR;
	double radius = GEOGRAPHIC_RADIUS * scale;
	double per_unit[2][2];
	double rounded[2];
	LocalFrame frame;

	round_place(crs, grid, xy, rounded);
	if (!measure_nearby(crs, rounded, &frame, per_unit))
		return 0;
	while (radius > LEAST_GEODESIC_RADIUS * scale)
	{
		double share;

		start_metric(metric, grid, per_unit);
		share = fit_geodesics_within(crs, grid, rounded, &frame, radius, metric);
		if (share == 1)
			return radius;

		/* Whole steps keep rounding in the guess out of the radius. */
		radius *= pow(GEODESIC_SHRINKING, ceil(log(fmax(share, 0.5)) / log(GEODESIC_SHRINKING)));
	}
	return 0;
}

void
distances_of_cell(const Crs *crs, const Georeference *grid, const double xy[2], double sides[2])
{
	Metric metric;
	bool is_on_planet = distances_nearby(crs, grid, xy, &metric);

	for (int axis = 0; axis < 2; axis++)
		sides[axis] = is_on_planet ? metric_distance(&metric, axis == 0, axis == 1)
								   : hypot(grid->step[axis][0], grid->step[axis][1]) *
										 crs_unit_in_metres(crs);
}
