/*
 * metric.c
 *		Evaluating and bounding ground distances.
 *
 * Bounds over a box come from interval arithmetic: each operation of the formula is done on the
 * ranges of its operands.
 */
#include <math.h>
#include <string.h>

#include "engine/common/metric.h"

/* This share of d^2 covers the rounding by which a bound and a cell's own value may differ. */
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

/* Evaluates one polynomial of a bend by Horner's rule. */
static double
bend_at(const float *terms, double u, double v)
{
	double sum = 0;

	for (int i = BEND_DEGREE; i >= 0; i--)
	{
		double factor = 0;

		for (int j = BEND_DEGREE - i; j >= 0; j--)
			factor = factor * v + *terms++;
		sum = sum * u + factor;
	}
	return sum;
}

void
metric_straighten(const Metric *metric, double dx, double dy, double plane[2])
{
	double u = metric_clamp(dx * metric->u_scale);
	double v = metric_clamp(dy * metric->v_scale);

	plane[0] = metric->bent ? dx + bend_at(metric->bend[0], u, v) : dx;
	plane[1] = metric->bent ? dy + bend_at(metric->bend[1], u, v) : dy;
}

void
metric_unstraighten(const Metric *metric, const double plane[2], double place[2])
{
	place[0] = plane[0];
	place[1] = plane[1];

	/* Newton's method, with derivatives taken over one cell. */
	for (int i = 0; i < 12 && metric->bent; i++)
	{
		double here[2];
		double right[2];
		double down[2];
		double area;

		metric_straighten(metric, place[0], place[1], here);
		metric_straighten(metric, place[0] + 1, place[1], right);
		metric_straighten(metric, place[0], place[1] + 1, down);
		for (int axis = 0; axis < 2; axis++)
		{
			right[axis] -= here[axis];
			down[axis] -= here[axis];
			here[axis] -= plane[axis];
		}
		area = right[0] * down[1] - right[1] * down[0];
		if (fabs(here[0]) + fabs(here[1]) < BEND_TOLERANCE || !(area > 0.01))
			break;
		place[0] -= (here[0] * down[1] - here[1] * down[0]) / area;
		place[1] -= (here[1] * right[0] - here[0] * right[1]) / area;
	}
}

CellBox
metric_fitted_box(const Metric *metric)
{
	int32_t columns = (int32_t) fmin(1 / metric->u_scale, MAX_LAYERS);
	int32_t rows = (int32_t) fmin(1 / metric->v_scale, MAX_LAYERS);

	return (CellBox){-columns, -rows, columns + 1, rows + 1};
}

double
metric_azimuth(const Metric *metric, double dx, double dy)
{
	double plane[2];
	double azimuth;

	if (dx == 0 && dy == 0)
		return 0;
	metric_straighten(metric, dx, dy, plane);
	azimuth = atan2(metric->east[0] * plane[0] + metric->east[1] * plane[1],
					metric->north[0] * plane[0] + metric->north[1] * plane[1]) /
			  RADIANS_IN_A_DEGREE;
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

static inline Span
span_scaled(int32_t first, int32_t end, double scale)
{
	return (Span){metric_clamp(first * scale), metric_clamp((end - 1) * scale)};
}

/* This does the same operations as bend_at(), so rounding takes no cell outside the bounds. */
void
metric_bend_spans(const Metric *metric, CellBox box, Span moves[2])
{
	Span u = span_scaled(box.x0, box.x1, metric->u_scale);
	Span v = span_scaled(box.y0, box.y1, metric->v_scale);

	for (int axis = 0; axis < 2; axis++)
	{
		const float *terms = metric->bend[axis];

		moves[axis] = (Span){0, 0};
		for (int i = BEND_DEGREE; i >= 0 && metric->bent; i--)
		{
			Span factor = {0, 0};

			for (int j = BEND_DEGREE - i; j >= 0; j--, terms++)
				factor = span_sum(span_product(factor, v), (Span){*terms, *terms});
			moves[axis] = span_sum(span_product(moves[axis], u), factor);
		}
	}
}

MetricBounds
metric_bounds(const Metric *metric, CellBox box)
{
	Span u = span_scaled(box.x0, box.x1, metric->u_scale);
	Span v = span_scaled(box.y0, box.y1, metric->v_scale);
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

/* The least d^2 in a column or row.  It is nearly a parabola there, so Newton's method finds it. */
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

/* How many columns or rows, on one side of the observer, have a point within the distance. */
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
