/*
 * metric_fit.c
 *		Fitting the distance polynomials to sampled geodesics, by least squares.
 *
 * The constant terms stay as the observer's own neighbourhood set them, so that
 * short distances lose nothing to the fit.
 */
#include <math.h>

#include "sweep/common/metric.h"

/* A has the terms u^i v^j with 0 < i + j < METRIC_TERMS; B and C the powers of v. */
#define UNKNOWNS (METRIC_TERMS * (METRIC_TERMS + 1) / 2 - 1 + 2 * (METRIC_TERMS - 1))

/* Lists each unknown coefficient, and what a unit of it adds to a sample's d^2. */
static void
list_terms(Metric *metric, const MetricSample *sample, double *unknowns[UNKNOWNS],
		   double effects[UNKNOWNS])
{
	double u = sample->dx * metric->u_scale;
	double v = sample->dy * metric->v_scale;
	double v_power = 1;
	int count = 0;

	for (int j = 0; j < METRIC_TERMS; j++)
	{
		double power = v_power;

		for (int i = 0; i + j < METRIC_TERMS; i++)
		{
			if (i + j > 0)
			{
				unknowns[count] = &metric->a[i][j];
				effects[count++] = power * sample->dx * sample->dx;
			}
			power *= u;
		}
		if (j > 0)
		{
			unknowns[count] = &metric->b[j];
			effects[count++] = v_power * sample->dx * sample->dy;
			unknowns[count] = &metric->c[j];
			effects[count++] = v_power * sample->dy * sample->dy;
		}
		v_power *= v;
	}
}

/* Solves normal equations in place; they are positive definite, so need no pivoting. */
static void
solve(double system[UNKNOWNS][UNKNOWNS + 1])
{
	for (int pivot = 0; pivot < UNKNOWNS; pivot++)
		for (int row = 0; row < UNKNOWNS; row++)
		{
			double factor = system[row][pivot] / system[pivot][pivot];

			if (row != pivot)
				for (int column = pivot; column <= UNKNOWNS; column++)
					system[row][column] -= factor * system[pivot][column];
		}
	for (int row = 0; row < UNKNOWNS; row++)
		system[row][UNKNOWNS] /= system[row][row];
}

static double
worst_error(const Metric *metric, const MetricSample *samples, int count)
{
	double worst = 0;

	for (int i = 0; i < count; i++)
	{
		const MetricSample *sample = &samples[i];
		double error = fabs(metric_distance(metric, sample->dx, sample->dy) / sample->distance - 1);

		if (!isfinite(error))
			return INFINITY;
		worst = GREATER(worst, error);
	}
	return worst;
}

double
metric_fit(Metric *metric, const MetricSample *samples, int count)
{
	double system[UNKNOWNS][UNKNOWNS + 1] = {{0}};
	double *unknowns[UNKNOWNS];
	double widest = 0;
	double tallest = 0;

	if (count <= UNKNOWNS)
		return INFINITY;
	for (int i = 0; i < count; i++)
	{
		widest = GREATER(widest, fabs(samples[i].dx));
		tallest = GREATER(tallest, fabs(samples[i].dy));
	}
	metric->u_scale = 1 / widest;
	metric->v_scale = 1 / tallest;

	for (int i = 0; i < count; i++)
	{
		double squared = samples[i].distance * samples[i].distance;
		double equation[UNKNOWNS + 1];

		list_terms(metric, &samples[i], unknowns, equation);
		equation[UNKNOWNS] = squared - metric_squared(metric, samples[i].dx, samples[i].dy);
		for (int column = 0; column <= UNKNOWNS; column++)
			equation[column] /= squared; /* it is the relative error that counts */
		for (int row = 0; row < UNKNOWNS; row++)
			for (int column = 0; column <= UNKNOWNS; column++)
				system[row][column] += equation[row] * equation[column];
	}
	solve(system);
	for (int row = 0; row < UNKNOWNS; row++)
		*unknowns[row] += system[row][UNKNOWNS];
	return worst_error(metric, samples, count);
}
