/*
 * metric_fit.c
 *		Fitting a metric's polynomials to sampled geodesics, by least squares.
 *
 * The constant terms stay as the observer's own neighbourhood set them, so that
 * short distances lose nothing to the fit.
 */
#include <math.h>

#include "engine/common/metric.h"

/* A has the terms u^i v^j with 0 < i + j < METRIC_TERMS; B and C the powers of v. */
#define UNKNOWNS (METRIC_TERMS * (METRIC_TERMS + 1) / 2 - 1 + 2 * (METRIC_TERMS - 1))

/* A bend has no terms of degree 0 or 1. */
#define BEND_UNKNOWNS (BEND_TERMS - 3)

/*
 * The relative error allowed in a distance.  At 200 km it makes a centimetre of the earth's curve.
 */
#define GEODESIC_DISTANCE_TOLERANCE 2e-6

/*
 * A term of a bend that moves no cell by this many cells is noise, and is dropped.  Without that
 * noise, a meridian passes exactly through the points of its column.
 */
#define NEGLIGIBLE_TERM 2e-5

/*
 * The algorithms rely on these limits of distortion.  A geodesic turns by at most 30 degrees on the
 * grid.  On the plane, a cell keeps at least this share of its area, and its edges bow by at most
 * so many cells.  The fitted box reaches some cells from the observer in each direction.
 */
#define TANGENT_OF_MOST_TURN 0.577
#define LEAST_AREA 0.2
#define MOST_EDGE_BOW 0.004
#define LEAST_CELLS_EACH_WAY 4

/* The normal equations of a least-squares fit, with up to two right-hand sides. */
typedef struct NormalEquations
{
	int unknowns;
	int columns;
	double rows[GREATER(UNKNOWNS, BEND_UNKNOWNS)][GREATER(UNKNOWNS, BEND_UNKNOWNS) + 2];
} NormalEquations;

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

/* Adds one sample's equation: the effect of each unknown, followed by the right-hand sides. */
static void
add_equation(NormalEquations *system, const double *restrict equation)
{
	for (int row = 0; row < system->unknowns; row++)
		for (int column = 0; column < system->columns; column++)
			system->rows[row][column] += equation[row] * equation[column];
}

/*
 * Solves the equations in place by Gauss-Jordan elimination.  They are positive definite, so they
 * need no pivoting.
 */
static void
solve(NormalEquations *system)
{
	for (int pivot = 0; pivot < system->unknowns; pivot++)
		for (int row = 0; row < system->unknowns; row++)
		{
			double factor = system->rows[row][pivot] / system->rows[pivot][pivot];

			if (row != pivot)
				for (int column = pivot; column < system->columns; column++)
					system->rows[row][column] -= factor * system->rows[pivot][column];
		}
	for (int row = 0; row < system->unknowns; row++)
		for (int column = system->unknowns; column < system->columns; column++)
			system->rows[row][column] /= system->rows[row][row];
}

/* The greatest relative error of the metric's distance at any sample. */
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
	NormalEquations system = {.unknowns = UNKNOWNS, .columns = UNKNOWNS + 1};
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
		add_equation(&system, equation);
	}
	solve(&system);
	for (int row = 0; row < UNKNOWNS; row++)
		*unknowns[row] += system.rows[row][UNKNOWNS];
	return worst_error(metric, samples, count);
}

/* Where a sample truly lies on the azimuthal equidistant plane, in columns and rows. */
static void
place_on_plane(const Metric *metric, const MetricSample *sample, double plane[2])
{
	metric_direction(metric, sample->azimuth, plane);
	plane[0] *= sample->distance;
	plane[1] *= sample->distance;
}

/* Lists where each unknown stands among a bend's terms, and what a unit of it adds at (u, v). */
static void
list_bend_terms(double u, double v, int places[BEND_UNKNOWNS], double effects[BEND_UNKNOWNS])
{
	double u_power = 1;
	int place = BEND_TERMS - 1;
	int count = 0;

	for (int i = 0; i <= BEND_DEGREE; i++)
	{
		double power = u_power;

		for (int j = 0; i + j <= BEND_DEGREE; j++, place--)
		{
			if (i + j > 1)
			{
				places[count] = place;
				effects[count++] = power;
			}
			power *= v;
		}
		u_power *= u;
	}
}

static void
fit_bend(Metric *metric, const MetricSample *samples, int count)
{
	NormalEquations system = {.unknowns = BEND_UNKNOWNS, .columns = BEND_UNKNOWNS + 2};
	int places[BEND_UNKNOWNS] = {0};

	for (const MetricSample *sample = samples; sample < samples + count; sample++)
	{
		double equation[BEND_UNKNOWNS + 2];

		list_bend_terms(sample->dx * metric->u_scale, sample->dy * metric->v_scale, places,
						equation);
		place_on_plane(metric, sample, &equation[BEND_UNKNOWNS]);
		equation[BEND_UNKNOWNS] -= sample->dx;
		equation[BEND_UNKNOWNS + 1] -= sample->dy;
		add_equation(&system, equation);
	}
	solve(&system);
	for (int row = 0; row < BEND_UNKNOWNS; row++)
		for (int axis = 0; axis < 2; axis++)
		{
			double term = system.rows[row][BEND_UNKNOWNS + axis];

			metric->bend[axis][places[row]] =
				fabs(term) > NEGLIGIBLE_TERM && fabs(term) < MAX_LAYERS ? (float) term : 0;
		}
	metric->bent = true;
}

/*
 * Finds what one step along an axis of the grid comes to on the plane, measured on the observer's
 * side of a sample.  Returns false if that edge of a cell bows too much there.
 */
static bool
measure_step(const Metric *metric, const MetricSample *sample, int axis, const double here[2],
			 double step[2])
{
	double inwards = (axis == 0 ? sample->dx : sample->dy) > 0 ? -1 : 1;
	double at[2][2];

	for (int k = 0; k < 2; k++)
		metric_straighten(metric, sample->dx + (axis == 0) * inwards * (k + 1) / 2,
						  sample->dy + (axis == 1) * inwards * (k + 1) / 2, at[k]);
	step[0] = (at[1][0] - here[0]) * inwards;
	step[1] = (at[1][1] - here[1]) * inwards;
	return hypot(here[0] + at[1][0] - 2 * at[0][0], here[1] + at[1][1] - 2 * at[0][1]) / 2 <=
		   MOST_EDGE_BOW;
}

/*
 * How many cells the bend misplaces a sample by.  It is infinite if the grid is too distorted
 * there.
 */
static double
bend_error(const Metric *metric, const MetricSample *sample)
{
	double here[2];
	double error[2];
	double right[2];
	double down[2];
	double ahead[2]; /* where the geodesic is heading on the grid */
	double area;

	metric_straighten(metric, sample->dx, sample->dy, here);
	if (!measure_step(metric, sample, 0, here, right) ||
		!measure_step(metric, sample, 1, here, down))
		return INFINITY;
	area = right[0] * down[1] - right[1] * down[0];
	place_on_plane(metric, sample, error);
	error[0] -= here[0];
	error[1] -= here[1];
	ahead[0] = here[0] * down[1] - here[1] * down[0];
	ahead[1] = here[1] * right[0] - here[0] * right[1];
	if (!(area >= LEAST_AREA &&
		  fabs(ahead[0] * here[1] - ahead[1] * here[0]) <=
			  TANGENT_OF_MOST_TURN * (ahead[0] * here[0] + ahead[1] * here[1])))
		return INFINITY;
	return hypot(error[0] * down[1] - error[1] * down[0],
				 error[1] * right[0] - error[0] * right[1]) /
		   area;
}

/*
 * The share of the box's size on which a fit would keep its tolerance, if its error is now "excess"
 * times that tolerance and grows with the power "order" of the size.
 */
static double
share_that_fits(double excess, int order)
{
	if (excess <= 1)
		return 1;
	return isfinite(excess) ? LESSER(pow(excess, -1.0 / order), 0.99) : 0.8;
}

double
metric_fit_geodesics(Metric *metric, const MetricSample *samples, int count)
{
	double distance_error =
		count > 2 * BEND_UNKNOWNS ? metric_fit(metric, samples, count) : INFINITY;
	double worst = 0;

	if (isinf(distance_error) ||
		GREATER(metric->u_scale, metric->v_scale) * LEAST_CELLS_EACH_WAY > 1)
		return 0;
	fit_bend(metric, samples, count);
	for (int i = 0; i < count && isfinite(worst); i++)
	{
		double error = bend_error(metric, &samples[i]);

		worst = error <= worst ? worst : error;
	}
	return fmin(share_that_fits(distance_error / GEODESIC_DISTANCE_TOLERANCE, METRIC_TERMS),
				share_that_fits(worst / BEND_TOLERANCE, BEND_DEGREE + 1));
}
