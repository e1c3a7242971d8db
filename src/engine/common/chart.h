/*
 * chart.h
 *		An octant of the map on which the observer's geodesics are straight lines.
 *
 * The algorithms rely on sight lines being straight, but a geodesic curves on the DEM's grid.  On
 * an azimuthal equidistant projection centred on the observer it is straight, and a Metric has
 * polynomials that move each grid point there.  A "chart" is those polynomials rewritten for one
 * octant, in terms of layers and offsets (see octant.h).
 *
 * On the projection, a grid point lies "far" along the octant's axis, and in a direction t that
 * runs from 0 on the axis to 1 on the diagonal.  On the grid the octant's sides curve, so offsets
 * may be negative or exceed the layer.  Within the box that the metric was fitted on, a geodesic
 * still meets each layer once, and t grows with the offset.
 *
 * Sweeps and single lines both take their directions from here, to the bit, and so they agree on
 * which side of a grid point a line passes.
 */
#ifndef VIEWSHED_CHART_H
#define VIEWSHED_CHART_H

#include "engine/common/octant.h"

#define CHART_TERMS (BEND_DEGREE + 1)

/* Points level with or behind the observer count as this many cells far, so that t is defined. */
#define CHART_LEAST_FAR 1e-3

/* A polynomial in the offset and the layer.  The coefficient of offset^i layer^j is [i][j]. */
typedef double ChartPolynomial[CHART_TERMS][CHART_TERMS];

typedef struct Chart
{
	Octant octant; /* its extent is the whole window, from layer 0 on */

	/* Where a grid point lies on the projection: along the octant's axis, and beside that axis. */
	ChartPolynomial far;
	ChartPolynomial side;
	double curvature;	/* no second derivative of those two is greater */
	double most_offset; /* how far offsets go, either way, in the fitted box */
} Chart;

/* A chart's polynomials for one fixed layer, which leaves polynomials in the offset. */
typedef struct ChartLayer
{
	double far[CHART_TERMS];
	double side[CHART_TERMS];
} ChartLayer;

typedef struct ChartPoint
{
	double far;
	double t;
} ChartPoint;

/* Where a geodesic meets a layer. */
typedef struct ChartCrossing
{
	int32_t layer;
	double offset;
	double far;
} ChartCrossing;

/* Evaluates a polynomial by Horner's rule.  It is a macro so that it also serves vectors. */
#define CHART_POLYNOMIAL(terms, at)                                                                \
	(((((((terms)[6] * (at) + (terms)[5]) * (at) + (terms)[4]) * (at) + (terms)[3]) * (at) +       \
	   (terms)[2]) *                                                                               \
		  (at) +                                                                                   \
	  (terms)[1]) *                                                                                \
		 (at) +                                                                                    \
	 (terms)[0])

static inline void
chart_fix_layer(const ChartPolynomial polynomial, double layer, double terms[CHART_TERMS])
{
#pragma GCC unroll 7
	for (int i = 0; i < CHART_TERMS; i++)
	{
		double sum = polynomial[i][BEND_DEGREE - i];

#pragma GCC unroll 7
		for (int j = BEND_DEGREE - i - 1; j >= 0; j--)
			sum = sum * layer + polynomial[i][j];
		terms[i] = sum;
	}
}

static inline ChartLayer
chart_layer(const Chart *chart, double layer)
{
	ChartLayer terms;

	chart_fix_layer(chart->far, layer, terms.far);
	chart_fix_layer(chart->side, layer, terms.side);
	return terms;
}

/* Where the point at an offset of a layer lies on the projection. */
static inline ChartPoint
chart_point(const ChartLayer *layer, double offset)
{
	double far = CHART_POLYNOMIAL(layer->far, offset);

	far = GREATER(far, CHART_LEAST_FAR);

	/* Adding 0 turns a direction of -0 into +0. */
	return (ChartPoint){far, CHART_POLYNOMIAL(layer->side, offset) / far + 0.0};
}

extern void chart_init(Chart *chart, const View *view, Octant octant);

/* Rewrites the metric's squared distance as a ChartPolynomial, which holds in the fitted box. */
extern void chart_squared_distance(const Chart *chart, const Metric *metric,
								   ChartPolynomial squared);

/* The octant that holds a place on the projection.  Its extent is not set. */
extern Octant chart_octant_holding(const View *view, const double plane[2]);

/*
 * Where the geodesic in direction t meets a layer, to a hundredth of a cell.  A geodesic that has
 * left the fitted box is taken to run along that box's edge.
 */
extern ChartCrossing chart_cross(const Chart *chart, double t, int32_t layer);

/*
 * The box of layers and offsets that holds both ends of every grid edge which a geodesic crosses
 * between two of its crossings of layers.
 */
extern CellBox chart_cells_between(const Chart *chart, ChartCrossing first, ChartCrossing last);

/* Finds bounds on "far" and t over a range of offsets, between two layers "depth" apart. */
extern void chart_spans(const Chart *chart, const ChartLayer layers[2], int32_t depth,
						int32_t first_offset, int32_t last_offset, Span *far, Span *t);

#endif
