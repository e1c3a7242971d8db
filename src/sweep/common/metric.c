/*
 * metric.c
 *		Evaluating and bounding ground distances.
 */
#include <math.h>
#include <string.h>

#include "sweep/common/metric.h"

/* Covers the rounding by which a bound and a cell's own value may differ. */
#define BOUND_SLACK 1e-12

void
metric_init(Metric *metric, const double east[2], const double north[2])
{
	memset(metric, 0, sizeof(*metric));
	memcpy(metric->east, east, sizeof(metric->east));
	memcpy(metric->north, north, sizeof(metric->north));
	metric->a[0][0] = east[0] * east[0] + north[0] * north[0];
	metric->b[0] = 2 * (east[0] * east[1] + north[0] * north[1]);
	metric->c[0] = east[1] * east[1] + north[1] * north[1];
}

double
metric_squared(const Metric *metric, double dx, double dy)
{
	MetricRow row = metric_row(metric, dy);

	return metric_squared_in_row(metric, &row, dx);
}

double
metric_distance(const Metric *metric, double dx, double dy)
{
	return sqrt(fabs(metric_squared(metric, dx, dy)));
}

double
metric_azimuth(const Metric *metric, double dx, double dy)
{
	double east = metric->east[0] * dx + metric->east[1] * dy;
	double north = metric->north[0] * dx + metric->north[1] * dy;
	double azimuth;

	if (dx == 0 && dy == 0)
		return 0;
	azimuth = atan2(east, north) / RADIANS_IN_A_DEGREE;
	if (fabs(azimuth - round(azimuth)) <= AZIMUTH_TOLERANCE)
		azimuth = round(azimuth);
	return azimuth < 0 ? azimuth + 360 : fabs(azimuth);
}

void
metric_direction(const Metric *metric, double azimuth, double step[2])
{
	double east = sin(azimuth * RADIANS_IN_A_DEGREE);
	double north = cos(azimuth * RADIANS_IN_A_DEGREE);
	double area = metric->east[0] * metric->north[1] - metric->east[1] * metric->north[0];

	step[0] = (east * metric->north[1] - north * metric->east[1]) / area;
	step[1] = (north * metric->east[0] - east * metric->north[0]) / area;
}

static inline Span
span_sum(Span a, Span b)
{
	return (Span){a.least + b.least, a.most + b.most};
}

static inline Span
span_product(Span a, Span b)
{
	double p = a.least * b.least;
	double q = a.least * b.most;
	double r = a.most * b.least;
	double s = a.most * b.most;

	return (Span){LESSER(LESSER(p, q), LESSER(r, s)), GREATER(GREATER(p, q), GREATER(r, s))};
}

static inline Span
span_square(Span a)
{
	double nearest = GREATER(GREATER(a.least, -a.most), 0.0);
	double farthest = GREATER(-a.least, a.most);

	return (Span){nearest * nearest, farthest * farthest};
}

static Span
span_polynomial(const double terms[METRIC_TERMS], Span at)
{
	Span sum = {0, 0};

	for (int i = METRIC_TERMS - 1; i >= 0; i--)
		sum = span_sum(span_product(sum, at), (Span){terms[i], terms[i]});
	return sum;
}

MetricBounds
metric_bounds(const Metric *metric, CellBox box)
{
	Span u = {metric_clamp(box.x0 * metric->u_scale), metric_clamp((box.x1 - 1) * metric->u_scale)};
	Span v = {metric_clamp(box.y0 * metric->v_scale), metric_clamp((box.y1 - 1) * metric->v_scale)};
	MetricBounds bounds = {{0, 0}, span_polynomial(metric->b, v), span_polynomial(metric->c, v)};

	for (int i = METRIC_TERMS - 1; i >= 0; i--)
		bounds.a = span_sum(span_product(bounds.a, u), span_polynomial(metric->a[i], v));
	return bounds;
}

Span
metric_squared_span(const MetricBounds *bounds, CellBox box)
{
	Span dx = {box.x0, box.x1 - 1};
	Span dy = {box.y0, box.y1 - 1};
	Span square = span_sum(span_product(bounds->a, span_square(dx)),
						   span_product(bounds->c, span_square(dy)));
	Span sum = span_sum(square, span_product(bounds->b, span_product(dx, dy)));
	double slack = square.most * BOUND_SLACK;

	return (Span){sum.least - slack, sum.most + slack};
}

/* d^2 at a place given along an axis (0 for x, 1 for y) and across it. */
static double
squared_on_axis(const Metric *metric, int axis, double along, double across)
{
	return axis == 0 ? metric_squared(metric, along, across)
					 : metric_squared(metric, across, along);
}

/* The least d^2 in a column or row, by Newton's method: it is nearly a parabola. */
static double
least_squared_across(const Metric *metric, int axis, double along)
{
	double across = 0;
	double least = squared_on_axis(metric, axis, along, across);
	double here = least;

	for (int i = 0; i < 6; i++)
	{
		double before = squared_on_axis(metric, axis, along, across - 1);
		double after = squared_on_axis(metric, axis, along, across + 1);
		double bend = before - 2 * here + after;
		double step = bend > 0 ? (before - after) / (2 * bend) : 0;

		if (step == 0)
			break;
		across += step;
		here = squared_on_axis(metric, axis, along, across);
		least = LESSER(least, here);
		if (fabs(step) < 0.01)
			break;
	}
	return least;
}

/* How many columns or rows, one way, have a point within the distance. */
static int32_t
reach_along(const Metric *metric, int axis, int sign, double squared)
{
	int32_t within = 0;
	int32_t beyond = 1;

	while (least_squared_across(metric, axis, sign * beyond) <= squared)
	{
		within = beyond;
		if (within == MAX_LAYERS)
			return within;
		beyond *= 2;
	}
	while (beyond - within > 1)
	{
		int32_t middle = within + (beyond - within) / 2;

		if (least_squared_across(metric, axis, sign * middle) <= squared)
			within = middle;
		else
			beyond = middle;
	}
	return within;
}

CellBox
metric_reach(const Metric *metric, double distance)
{
	double squared = distance * distance * (1 + 1e-9);

	return (CellBox){-reach_along(metric, 0, -1, squared), -reach_along(metric, 1, -1, squared),
					 reach_along(metric, 0, 1, squared) + 1,
					 reach_along(metric, 1, 1, squared) + 1};
}
