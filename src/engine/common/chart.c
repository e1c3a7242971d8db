/*
 * chart.c
 *		Turning a metric's polynomials into an octant's, and following geodesics on them.
 */
#include <math.h>
#include <string.h>

#include "engine/common/chart.h"

/* This many cells cover the rounding error of a polynomial. */
#define CHART_SLACK 1e-6
#define CROSSING_TOLERANCE 0.01

/* The factors that turn a metric's term in u^i v^j into a term in layers and offsets. */
typedef struct ChartPowers
{
	double u[CHART_TERMS];
	double v[CHART_TERMS];
} ChartPowers;

static ChartPowers
powers_of(const Octant *octant, const Metric *metric)
{
	ChartPowers powers = {{1}, {1}};

	for (int i = 1; i < CHART_TERMS; i++)
	{
		powers.u[i] = powers.u[i - 1] * metric->u_scale * octant->x_sign;
		powers.v[i] = powers.v[i - 1] * metric->v_scale * octant->y_sign;
	}
	return powers;
}

/* The coefficient, in a chart's polynomial, of the given powers of the grid's x and y. */
static inline double *
term_of(const Octant *octant, ChartPolynomial polynomial, int x_power, int y_power)
{
	return octant->steep ? &polynomial[x_power][y_power] : &polynomial[y_power][x_power];
}

/*
 * Rewrites one of the two polynomials of the metric's bend for an octant.  Returns a bound on its
 * second derivatives in the fitted box.
 */
static double
turn_bend(const Octant *octant, const Metric *metric, const ChartPowers *powers, int axis,
		  ChartPolynomial polynomial)
{
	const float *terms = metric->bend[axis];
	double sign = axis == 0 ? octant->x_sign : octant->y_sign;
	double sum = 0;

	for (int i = BEND_DEGREE; i >= 0; i--)
		for (int j = BEND_DEGREE - i; j >= 0; j--, terms++)
		{
			double growth = i * metric->u_scale + j * metric->v_scale;

			*term_of(octant, polynomial, i, j) = *terms * sign * powers->u[i] * powers->v[j];
			sum += fabsf(*terms) * (growth * growth - i * metric->u_scale * metric->u_scale -
									j * metric->v_scale * metric->v_scale);
		}
	*term_of(octant, polynomial, axis == 0, axis == 1) = 1;
	return sum;
}

void
chart_init(Chart *chart, const View *view, Octant octant)
{
	const Metric *metric = &view->metric;
	ChartPowers powers = powers_of(&octant, metric);
	double far = turn_bend(&octant, metric, &powers, octant.steep, chart->far);
	double side = turn_bend(&octant, metric, &powers, !octant.steep, chart->side);

	chart->octant = octant;
	chart->octant.extent = octant_from_grid(&octant, view->window);
	chart->octant.extent.x0 = GREATER(chart->octant.extent.x0, 0);
	chart->curvature = GREATER(far, side);
	chart->most_offset = octant_transpose(&octant, metric_fitted_box(metric)).y1 - 1;
}

void
chart_squared_distance(const Chart *chart, const Metric *metric, ChartPolynomial squared)
{
	const Octant *octant = &chart->octant;
	ChartPowers powers = powers_of(octant, metric);

	memset(squared, 0, sizeof(ChartPolynomial));
	for (int j = 0; j < METRIC_TERMS; j++)
	{
		for (int i = 0; i + j < METRIC_TERMS; i++)
			*term_of(octant, squared, i + 2, j) = metric->a[i][j] * powers.u[i] * powers.v[j];
		*term_of(octant, squared, 1, j + 1) =
			metric->b[j] * powers.v[j] * octant->x_sign * octant->y_sign;
		*term_of(octant, squared, 0, j + 2) = metric->c[j] * powers.v[j];
	}
}

Octant
chart_octant_holding(const View *view, const double plane[2])
{
	return (Octant){.x = view->x,
					.y = view->y,
					.x_sign = plane[0] < 0 ? -1 : 1,
					.y_sign = plane[1] < 0 ? -1 : 1,
					.steep = fabs(plane[1]) > fabs(plane[0])};
}

static inline double
clamp_offset(const Chart *chart, double offset)
{
	return LESSER(GREATER(offset, -chart->most_offset), chart->most_offset);
}

ChartCrossing
chart_cross(const Chart *chart, double t, int32_t layer)
{
	ChartLayer terms = chart_layer(chart, layer);
	double aside[CHART_TERMS]; /* how far a point of the layer is beside the geodesic */
	double offset = clamp_offset(chart, t * layer);
	double step = INFINITY;

	for (int i = 0; i < CHART_TERMS; i++)
		aside[i] = terms.side[i] - t * terms.far[i];

	/* Newton's method, which squares the error with each step. */
	for (int i = 0; i < 20 && step * step * chart->curvature > CROSSING_TOLERANCE / 100; i++)
	{
		double value = aside[BEND_DEGREE];
		double slope = 0;

		for (int k = BEND_DEGREE - 1; k >= 0; k--)
		{
			slope = slope * offset + value;
			value = value * offset + aside[k];
		}
		step = clamp_offset(chart, offset - value / GREATER(slope, 0.05)) - offset;
		offset += step;
	}
	return (ChartCrossing){layer, offset, CHART_POLYNOMIAL(terms.far, offset)};
}

CellBox
chart_cells_between(const Chart *chart, ChartCrossing first, ChartCrossing last)
{
	double depth = last.layer - first.layer;
	double length = GREATER(depth, fabs(last.offset - first.offset));

	/*
	 * On the projection, a straight chord of the grid strays from the geodesic by at most curvature
	 * * length^2 / 8 along each axis.  "bow" is that in offsets, with room for the places where the
	 * projection squeezes the grid most.
	 */
	double bow = 2 * chart->curvature * length * length + CROSSING_TOLERANCE;

	return (CellBox){
		first.layer, (int32_t) floor(clamp_offset(chart, LESSER(first.offset, last.offset) - bow)),
		last.layer + 1,
		(int32_t) floor(clamp_offset(chart, GREATER(first.offset, last.offset) + bow)) + 2};
}

void
chart_spans(const Chart *chart, const ChartLayer layers[2], int32_t depth, int32_t first_offset,
			int32_t last_offset, Span *far, Span *t)
{
	double width = last_offset - first_offset;

	/* Inside the box, the polynomials leave the range of their corner values by at most this. */
	double bulge = chart->curvature * ((double) depth * depth + width * width) / 8 + CHART_SLACK;

	*far = *t = (Span){INFINITY, -INFINITY};
	for (int corner = 0; corner < 4; corner++)
	{
		ChartPoint point =
			chart_point(&layers[corner / 2], corner % 2 ? last_offset : first_offset);

		*far = (Span){LESSER(far->least, point.far), GREATER(far->most, point.far)};
		*t = (Span){LESSER(t->least, point.t), GREATER(t->most, point.t)};
	}
	*far = (Span){far->least - bulge, far->most + bulge};
	if (far->least > 2 * CHART_LEAST_FAR)
	{
		double turn = bulge * (1 + GREATER(-t->least, t->most)) / far->least;

		*t = (Span){t->least - turn, t->most + turn};
	}
	else
	{
		far->least = CHART_LEAST_FAR;
		*t = (Span){-INFINITY, INFINITY};
	}
}
