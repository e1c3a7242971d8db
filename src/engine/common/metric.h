/*
 * metric.h
 *		Ground distances and azimuths from one observer, in any coordinate system.
 *
 * The earth's curve and the limits of range need the true distance to every cell, and a geodesic
 * calculation for each would take far longer than the sweep.  So true distances are sampled at a
 * few dozen places, and a formula is fitted to them.  For a cell dx columns and dy rows from the
 * observer, the distance d in metres is given by
 *
 *		d^2 = A(u, v) dx^2 + B(v) dx dy + C(v) dy^2
 *
 * where u and v are dx and dy scaled to run from -1 to 1 over the "fitted box", on which the
 * polynomials A, B and C were fitted.  Outside that box they keep their values at its edge, so the
 * distance stays continuous and grows without bound.  In a plane they are constants, and the
 * distance is exact.
 *
 * For the geodesic model a metric also has a "bend": two more polynomials in u and v, which move
 * each cell to its place on an azimuthal equidistant projection around the observer, called "the
 * plane" below.  There the observer's geodesics are straight.  The plane is scaled to columns and
 * rows, so that cells close to the observer do not move.
 */
#ifndef VIEWSHED_METRIC_H
#define VIEWSHED_METRIC_H

#include "engine/common/cells.h"

#define METRIC_TERMS 5 /* coefficients of a polynomial in one variable */
#define BEND_DEGREE 6
#define BEND_TERMS ((BEND_DEGREE + 1) * (BEND_DEGREE + 2) / 2)
#define RADIANS_IN_A_DEGREE 0.017453292519943295

/*
 * The most cells by which a bend may misplace a sample.  The manual promises 0.01 for a sight line,
 * whose two ends can both be misplaced.
 */
#define BEND_TOLERANCE 0.002

/* An azimuth within this many degrees of a whole degree, or of a sector's edge, is on it. */
#define AZIMUTH_TOLERANCE 1e-7

typedef struct Metric
{
	double east[2];						  /* metres east for a step in x and in y */
	double north[2];					  /* and metres north, both at the observer */
	double u_scale;						  /* u is dx times this */
	double v_scale;						  /* v is dy times this */
	double a[METRIC_TERMS][METRIC_TERMS]; /* A's coefficient of u^i v^j */
	double b[METRIC_TERMS];
	double c[METRIC_TERMS];

	bool bent;

	/*
	 * The columns, and the rows, by which a cell moves: coefficients of u^i v^j, ordered by falling
	 * i and then by falling j.  They are set only if "bent".
	 */
	float bend[2][BEND_TERMS];
} Metric;

/* What the cells of one row share: d^2 = (A(u) dx + linear) dx + constant. */
typedef struct MetricRow
{
	double a[METRIC_TERMS];
	double linear;
	double constant;
} MetricRow;

/* A closed range of numbers. */
typedef struct Span
{
	double least;
	double most;
} Span;

/* The range of A, B and C over a box.  It also holds for every box inside that one. */
typedef struct MetricBounds
{
	Span a;
	Span b;
	Span c;
} MetricBounds;

/*
 * Within "radius" cells of any cell: how far A, B and C can be from their values at that cell, and
 * how far from their tangent planes there.
 */
typedef struct MetricVariation
{
	double radius;
	double from_value[3];
	double from_tangent[3];
} MetricVariation;

/* An approximation of d^2 near a cell, as a quadratic in the steps from it along x and y. */
typedef struct MetricExpansion
{
	double value;
	double by_step[2];
	double by_square[2];
	double by_product;
	double error; /* the most that it is off, within the variation's radius */
} MetricExpansion;

/* A place, in columns and rows from the observer, whose true distance in metres is known. */
typedef struct MetricSample
{
	double dx;
	double dy;
	double distance;
	double azimuth; /* degrees, as the geodesic leaves the observer; only for a bend */
} MetricSample;

/*
 * The arithmetic is in macros, which serve doubles and the kernels' vectors alike, so that both
 * round the same.  "u" and "v" are dx and dy, scaled and clamped.
 */
#define METRIC_POLYNOMIAL(terms, at)                                                               \
	(((((terms)[4] * (at) + (terms)[3]) * (at) + (terms)[2]) * (at) + (terms)[1]) * (at) +         \
	 (terms)[0])

#define METRIC_FILL_ROW(row, metric, dy, v)                                                        \
	do                                                                                             \
	{                                                                                              \
		for (int term = 0; term < METRIC_TERMS; term++)                                            \
			(row).a[term] = METRIC_POLYNOMIAL((metric)->a[term], v);                               \
		(row).linear = METRIC_POLYNOMIAL((metric)->b, v) * (dy);                                   \
		(row).constant = METRIC_POLYNOMIAL((metric)->c, v) * (dy) * (dy);                          \
	} while (0)

#define METRIC_SQUARED_IN_ROW(row, dx, u)                                                          \
	((METRIC_POLYNOMIAL((row)->a, u) * (dx) + (row)->linear) * (dx) + (row)->constant)

static inline double
metric_clamp(double scaled)
{
	return LESSER(GREATER(scaled, -1.0), 1.0);
}

static inline MetricRow
metric_row(const Metric *metric, double dy)
{
	double v = metric_clamp(dy * metric->v_scale);
	MetricRow row;

	METRIC_FILL_ROW(row, metric, dy, v);
	return row;
}

static inline double
metric_squared_in_row(const Metric *metric, const MetricRow *row, double dx)
{
	double u = metric_clamp(dx * metric->u_scale);

	return METRIC_SQUARED_IN_ROW(row, dx, u);
}

/* Sets up a flat metric, in which a step in x or y goes so many metres east and north. */
extern void metric_init(Metric *metric, const double east[2], const double north[2]);

/* Fits A, B and C of such a metric to the samples.  Returns the worst relative error left. */
extern double metric_fit(Metric *metric, const MetricSample *samples, int count);

/*
 * Fits the distances and a bend to samples that span a box around the observer.
 * Returns 1 if geodesics can then be followed, to BEND_TOLERANCE, all over that box,
 * and otherwise a guess at the share of its size that would do.
 */
extern double metric_fit_geodesics(Metric *metric, const MetricSample *samples, int count);

/* The fitted box, in columns and rows from the observer. */
extern CellBox metric_fitted_box(const Metric *metric);

/*
 * Where a place on the grid lies on the plane in which sight lines are straight, and the reverse.
 */
extern void metric_straighten(const Metric *metric, double dx, double dy, double plane[2]);
extern void metric_unstraighten(const Metric *metric, const double plane[2], double place[2]);

/* Bounds on how far the bend moves the cells of a box, in columns and in rows. */
extern void metric_bend_spans(const Metric *metric, CellBox box, Span moves[2]);

/*
 * The square of the distance, and the distance in metres, to a place dx columns and dy rows away.
 */
extern double metric_squared(const Metric *metric, double dx, double dy);
extern double metric_distance(const Metric *metric, double dx, double dy);

/* Degrees clockwise from north, in [0, 360), as the line leaves the observer. */
extern double metric_azimuth(const Metric *metric, double dx, double dy);

/* The columns and rows crossed by the first metre towards an azimuth. */
extern void metric_direction(const Metric *metric, double azimuth, double step[2]);

/*
 * Bounds on A, B and C over a box, and from those, bounds on d^2 over it or any part of it.  The
 * boxes are in columns and rows from the observer.
 */
extern MetricBounds metric_bounds(const Metric *metric, CellBox box);
extern Span metric_squared_span(const MetricBounds *bounds, CellBox box);

/* A quadratic for d^2 around the cell at (dx, dy), with a known error within the radius. */
extern MetricVariation metric_variation(const Metric *metric, double radius);
extern MetricExpansion metric_expand(const Metric *metric, const MetricVariation *variation,
									 double dx, double dy);

/*
 * The same quadratic, centred on a cell (dx, dy) further on.  Its error still holds only within the
 * radius of the first centre.
 */
static inline MetricExpansion
metric_move_expansion(MetricExpansion e, double dx, double dy)
{
	double half_steps[2] = {e.by_square[0] * dx + e.by_product * dy / 2,
							e.by_square[1] * dy + e.by_product * dx / 2};

	e.value += (e.by_step[0] + half_steps[0]) * dx + (e.by_step[1] + half_steps[1]) * dy;
	e.by_step[0] += 2 * half_steps[0];
	e.by_step[1] += 2 * half_steps[1];
	return e;
}

/* The box around the observer that holds every cell within so many metres, up to MAX_LAYERS. */
extern CellBox metric_reach(const Metric *metric, double distance);

#endif
