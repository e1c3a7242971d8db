/*
 * chart.h
 *		An octant of the plane in which geodesics are straight, by layers and offsets.
 *
 * A grid point lies "far" along the octant's axis on that plane, and in the direction
 * t, from 0 on the axis to 1 on the diagonal.  On the grid the octant's sides curve,
 * so offsets may be negative or exceed the layer.  Within the metric's fitted box a
 * geodesic still meets each layer once, and t grows with the offset.
 *
 * Sweeps and single lines both take their directions from here, to the bit, and so
 * agree on which side of a point a line passes.
 */
#ifndef VIEWSHED_CHART_H
#define VIEWSHED_CHART_H

#include "engine/common/octant.h"

#define CHART_TERMS (BEND_DEGREE + 1)

/* Points beside the observer count as this far, which gives them a direction. */
#define CHART_LEAST_FAR 1e-3

/* The coefficient of offset^i layer^j is [i][j]. */
typedef double ChartPolynomial[CHART_TERMS][CHART_TERMS];

typedef struct Chart
{
	Octant octant; /* its extent is all of the window from layer 0 on */
	ChartPolynomial far;
	ChartPolynomial side;
	double curvature;	/* bounds their second derivatives */
	double most_offset; /* either way, in the fitted box */
} Chart;

/* The polynomials in the offset that are left for one layer. */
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

/* A macro, for vectors too. */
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

static inline ChartPoint
chart_point(const ChartLayer *layer, double offset)
{
	double far = CHART_POLYNOMIAL(layer->far, offset);

	far = GREATER(far, CHART_LEAST_FAR);

	/* Adding 0 turns -0 into it. */
	return (ChartPoint){far, CHART_POLYNOMIAL(layer->side, offset) / far + 0.0};
}

extern void chart_init(Chart *chart, const View *view, Octant octant);

/* The squared distance in the same form, for the fitted box. */
extern void chart_squared_distance(const Chart *chart, const Metric *metric,
								   ChartPolynomial squared);

/* The octant, without its extent, that holds a place on the plane. */
extern Octant chart_octant_holding(const View *view, const double plane[2]);

/* To a hundredth of a cell.  A geodesic that has left the fitted box runs along its edge. */
extern ChartCrossing chart_cross(const Chart *chart, double t, int32_t layer);

/* The layers and offsets of both ends of every edge that a geodesic meets between two layers. */
extern CellBox chart_cells_between(const Chart *chart, ChartCrossing first, ChartCrossing last);

/* Bounds "far" and t on a box of offsets, between two layers that are "depth" apart. */
extern void chart_spans(const Chart *chart, const ChartLayer layers[2], int32_t depth,
						int32_t first_offset, int32_t last_offset, Span *far, Span *t);

#endif
