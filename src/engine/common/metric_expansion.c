/*
 * metric_expansion.c
 *		Distances near a cell, to a known error, for a fraction of the arithmetic.
 *
 * The full formula for d^2 takes dozens of operations on doubles.  Over one block, its Taylor
 * expansion to the second order is nearly as good, and can be stepped along with two additions of
 * floats.  The default sweep needs a guaranteed bound on the difference, in order to know which
 * cells floats can decide.  That bound is worked out here.
 */
#include <math.h>

#include "engine/common/metric.h"

/* This share of d^2 is far more than doubles lose in working it out. */
#define ROUNDING 1e-14

typedef struct ValueAndSlope
{
	double value;
	double slope;
} ValueAndSlope;

/* The value and the derivative of a polynomial, by Horner's rule. */
static inline ValueAndSlope
tangent_of(const double terms[METRIC_TERMS], double at)
{
	ValueAndSlope tangent = {terms[METRIC_TERMS - 1] * at + terms[METRIC_TERMS - 2],
							 terms[METRIC_TERMS - 1]};

	for (int i = METRIC_TERMS - 3; i >= 0; i--)
		tangent =
			(ValueAndSlope){tangent.value * at + terms[i], tangent.slope * at + tangent.value};
	return tangent;
}

/*
 * Adds the variation of one term c u^i v^j.  Since neither u nor v is ever beyond 1, u^i v^j
 * changes by at most "change", which is i du + j dv, and leaves its tangent plane by at most half
 * the square of that.
 */
static void
add_term(MetricVariation *variation, int polynomial, double coefficient, double change)
{
	variation->from_value[polynomial] += fabs(coefficient) * change;
	variation->from_tangent[polynomial] += fabs(coefficient) * (change * change / 2 + ROUNDING);
}

MetricVariation
metric_variation(const Metric *metric, double radius)
{
	MetricVariation variation = {.radius = radius};
	double u = radius * metric->u_scale;
	double v = radius * metric->v_scale;

	for (int j = 0; j < METRIC_TERMS; j++)
	{
		for (int i = 0; i < METRIC_TERMS; i++)
			add_term(&variation, 0, metric->a[i][j], i * u + j * v);
		add_term(&variation, 1, metric->b[j], j * v);
		add_term(&variation, 2, metric->c[j], j * v);
	}
	return variation;
}

/* The polynomials have a kink where the fitted box ends, because u and v are clamped there. */
static inline bool
is_near_kink(double offset, double scale, double radius)
{
	return fabs(fabs(offset * scale) - 1) <= radius * scale;
}

MetricExpansion
metric_expand(const Metric *metric, const MetricVariation *variation, double dx, double dy)
{
	double u = metric_clamp(dx * metric->u_scale);
	double v = metric_clamp(dy * metric->v_scale);
	double u_scale = fabs(u) < 1 ? metric->u_scale : 0;
	double v_scale = fabs(v) < 1 ? metric->v_scale : 0;
	double radius = variation->radius;
	double far[2] = {fabs(dx) + radius, fabs(dy) + radius};
	double squares[3] = {far[0] * far[0], far[0] * far[1], far[1] * far[1]};
	bool kinked =
		is_near_kink(dx, metric->u_scale, radius) || is_near_kink(dy, metric->v_scale, radius);
	ValueAndSlope b = tangent_of(metric->b, v);
	ValueAndSlope c = tangent_of(metric->c, v);
	double values[METRIC_TERMS];
	double slopes[METRIC_TERMS];
	ValueAndSlope a;
	double a_along_y;
	double error;

	for (int i = 0; i < METRIC_TERMS; i++)
	{
		ValueAndSlope term = tangent_of(metric->a[i], v);

		values[i] = term.value;
		slopes[i] = term.slope;
	}
	a = tangent_of(values, u);
	a_along_y = METRIC_POLYNOMIAL(slopes, u) * v_scale;
	a.slope *= u_scale;
	b.slope *= v_scale;
	c.slope *= v_scale;

	/*
	 * With A, B and C replaced by their tangent planes, d^2 is a cubic.  Its terms of the third
	 * degree are left out, and so they count as error too.
	 */
	error = (fabs(a.slope) + fabs(a_along_y) + fabs(b.slope) + fabs(c.slope)) * radius * radius *
			radius;
	for (int i = 0; i < 3; i++)
		error +=
			(variation->from_tangent[i] + (kinked ? 2 * variation->from_value[i] : 0)) * squares[i];
	return (MetricExpansion){
		.value = (a.value * dx + b.value * dy) * dx + c.value * dy * dy,
		.by_step = {(2 * a.value + a.slope * dx) * dx + b.value * dy,
					(b.value + a_along_y * dx + b.slope * dy) * dx +
						(2 * c.value + c.slope * dy) * dy},
		.by_square = {a.value + 2 * a.slope * dx, c.value + b.slope * dx + 2 * c.slope * dy},
		.by_product = b.value + 2 * a_along_y * dx + b.slope * dy,
		.error = error};
}
