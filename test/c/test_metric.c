/*
 * test_metric.c
 *		Fitted distances against great circles, and the bounds against the distances.
 */
#include <math.h>

#include "check.h"
#include "engine/common/metric.h"

#define RADIUS 6371000.0
#define REACH 200000.0
#define SAMPLES_EACH_WAY 4

/* A north-up grid in longitude and latitude, in radians. */
typedef struct Globe
{
	double latitude; /* of the observer */
	double step;
	int32_t columns; /* the columns and rows within reach, each way */
	int32_t rows;
	Metric metric;
	double fit_error;
} Globe;

static double
great_circle(const Globe *globe, double dx, double dy)
{
	double across = sin(dx * globe->step / 2);
	double along = sin(dy * globe->step / 2);
	double shrink = cos(globe->latitude) * cos(globe->latitude - dy * globe->step);

	return 2 * RADIUS * asin(sqrt(along * along + shrink * across * across));
}

static Globe
random_globe(void)
{
	Globe globe = {.latitude = random_between(-75, 75) * RADIANS_IN_A_DEGREE};
	MetricSample samples[(2 * SAMPLES_EACH_WAY + 1) * (2 * SAMPLES_EACH_WAY + 1)];
	double east[2] = {0, 0};
	double north[2] = {0, 0};
	int count = 0;

	globe.step = random_int(3, 30) / 3600.0 * RADIANS_IN_A_DEGREE;
	east[0] = RADIUS * globe.step * cos(globe.latitude);
	north[1] = -RADIUS * globe.step;
	globe.columns = (int32_t) (REACH / east[0]);
	globe.rows = (int32_t) (REACH / -north[1]);
	for (int i = -SAMPLES_EACH_WAY; i <= SAMPLES_EACH_WAY; i++)
		for (int j = -SAMPLES_EACH_WAY; j <= SAMPLES_EACH_WAY; j++)
		{
			double dx = (double) i * globe.columns / SAMPLES_EACH_WAY;
			double dy = (double) j * globe.rows / SAMPLES_EACH_WAY;

			if (i != 0 || j != 0)
				samples[count++] = (MetricSample){dx, dy, great_circle(&globe, dx, dy), 0};
		}
	metric_init(&globe.metric, east, north);
	globe.fit_error = metric_fit(&globe.metric, samples, count);
	return globe;
}

/* Odd seeds give a globe, and even ones a plane of oblong, sheared and rotated cells. */
static Metric
random_metric(int seed)
{
	double angle = random_between(0, 7);
	double other = angle + random_between(0.6, 2.5);
	double wide = random_between(100, 900);
	double tall = random_between(100, 900);
	Metric metric;

	if (seed % 2)
		return random_globe().metric;
	metric_init(&metric, (double[]){wide * cos(angle), tall * cos(other)},
				(double[]){wide * sin(angle), tall * sin(other)});
	return metric;
}

static void
fit_follows_great_circles(int seed)
{
	Globe globe = random_globe();

	(void) seed;
	CHECK(globe.fit_error < 1e-5, "the fit is off by %g", globe.fit_error);
	for (int i = 0; i < 1000; i++)
	{
		int shrink = 1 << random_int(0, 7);
		int dx = random_int(-globe.columns, globe.columns) / shrink;
		int dy = random_int(-globe.rows, globe.rows) / shrink;
		double expected = great_circle(&globe, dx, dy);
		double found = metric_distance(&globe.metric, dx, dy);

		CHECK(fabs(found - expected) <= 1e-5 * expected, "(%d, %d) is %g m away, not %g", dx, dy,
			  found, expected);
	}
}

static void
fit_admits_failure(int seed)
{
	Metric metric = random_metric(2 * seed);
	MetricSample samples[80];

	for (int i = 0; i < 80; i++)
	{
		samples[i].dx = random_between(-100, 100);
		samples[i].dy = random_between(-100, 100);
		samples[i].distance =
			metric_distance(&metric, samples[i].dx, samples[i].dy) * random_between(0.9, 1.1);
	}
	CHECK(isinf(metric_fit(&metric, samples, 5)), "five samples are taken to be enough");
	CHECK(metric_fit(&metric, samples, 80) > 0.03, "noise is said to fit");
}

static CellBox
random_box_within(CellBox box)
{
	box.x0 = random_int(box.x0, box.x1 - 1);
	box.y0 = random_int(box.y0, box.y1 - 1);
	box.x1 = random_int(box.x0 + 1, box.x1);
	box.y1 = random_int(box.y0 + 1, box.y1);
	return box;
}

static void
bounds_really_bound(int seed)
{
	Metric metric = random_metric(seed);

	for (int i = 0; i < 200; i++)
	{
		CellBox outer =
			random_box_within(cells_grow(cells_square(0, 0, 1), 1 << random_int(2, 14)));
		CellBox inner = random_box_within(outer);
		MetricBounds bounds = metric_bounds(&metric, outer);
		Span span = metric_squared_span(&bounds, inner);

		/* Try the box's corners first, and then cells inside it. */
		for (int j = 0; j < 20; j++)
		{
			CellBox at = random_box_within(inner);
			int dx = j < 4 ? (j % 2 ? inner.x0 : inner.x1 - 1) : at.x0;
			int dy = j < 4 ? (j / 2 ? inner.y0 : inner.y1 - 1) : at.y0;
			double squared = metric_squared(&metric, dx, dy);

			CHECK(squared >= span.least && squared <= span.most, "%.17g is not in [%.17g, %.17g]",
				  squared, span.least, span.most);
		}
	}
}

/* The least distance to the cells just outside a box's sides, for each side. */
static void
nearest_beyond(const Metric *metric, CellBox box, double nearest[4])
{
	for (int side = 0; side < 4; side++)
		nearest[side] = INFINITY;
	for (int32_t y = box.y0 - 50; y < box.y1 + 50; y++)
	{
		nearest[0] = fmin(nearest[0], metric_distance(metric, box.x0 - 1, y));
		nearest[1] = fmin(nearest[1], metric_distance(metric, box.x1, y));
	}
	for (int32_t x = box.x0 - 50; x < box.x1 + 50; x++)
	{
		nearest[2] = fmin(nearest[2], metric_distance(metric, x, box.y0 - 1));
		nearest[3] = fmin(nearest[3], metric_distance(metric, x, box.y1));
	}
}

static void
reach_is_tight(int seed)
{
	Metric metric = random_metric(seed);
	double distance = random_between(5000, REACH);
	double cell = fmax(metric_distance(&metric, 1, 0), metric_distance(&metric, 0, 1));
	CellBox reach = metric_reach(&metric, distance);
	double outside[4];
	double edge[4];

	nearest_beyond(&metric, reach, outside);
	nearest_beyond(&metric, cells_grow(reach, -1), edge);
	for (int side = 0; side < 4; side++)
	{
		CHECK(outside[side] > distance, "side %d leaves out a cell in range", side);

		/* The circle may dip into a row between two centres. */
		CHECK(edge[side] <= hypot(distance, cell), "side %d lies too far out", side);
	}
	CHECK(metric_reach(&metric, 1e15).x1 == MAX_LAYERS + 1, "the reach has no limit");
}

static void
azimuths_and_directions_agree(int seed)
{
	Metric metric = random_metric(seed);

	for (int azimuth = 0; azimuth < 360; azimuth += 15)
	{
		double step[2];

		metric_direction(&metric, azimuth, step);
		CHECK(metric_azimuth(&metric, step[0], step[1]) == azimuth, "%d comes back otherwise",
			  azimuth);
		CHECK(fabs(metric_distance(&metric, step[0], step[1]) - 1) < 1e-5, "a step is no metre");
	}
	if (seed % 2)
		CHECK(metric_azimuth(&metric, 0, -1) == 0 && metric_azimuth(&metric, 1, 0) == 90,
			  "azimuths do not run clockwise from north");
}

static const Test metric_tests[] = {
	{"metric_fit_follows_great_circles", fit_follows_great_circles, 20},
	{"metric_fit_admits_failure", fit_admits_failure, 3},
	{"metric_bounds_really_bound", bounds_really_bound, 20},
	{"metric_reach_is_tight", reach_is_tight, 30},
	{"metric_azimuths_and_directions_agree", azimuths_and_directions_agree, 6},
	{NULL, NULL, 0}};

ADD_TESTS(metric_tests)
