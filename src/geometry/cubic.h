/*
 * cubic.h
 *		A smooth transformation over a square, from its values at four by four even nodes.
 *
 * Over a few kilometres a map projection differs from that by nanometres.  Across a
 * pole, a cut or a grid of datum shifts it does not, which one more place gives away.
 */
#ifndef VIEWSHED_CUBIC_H
#define VIEWSHED_CUBIC_H

#include <math.h>

#define CUBIC_SIDE 4
#define CUBIC_NODES 16
#define CUBIC_PLACES 17

/* The places of the nodes row by row, and then that of the middle, which checks the cubic. */
typedef struct Cubic
{
	double places[CUBIC_PLACES][2];
} Cubic;

/* Returns the places of a square that the caller has to transform, where they are. */
static inline Cubic
cubic_over(double x, double y, double side)
{
	Cubic cubic = {.places[CUBIC_NODES] = {x + side / 2, y + side / 2}};

	for (int row = 0; row < CUBIC_SIDE; row++)
		for (int column = 0; column < CUBIC_SIDE; column++)
		{
			cubic.places[row * CUBIC_SIDE + column][0] = x + side * column / (CUBIC_SIDE - 1);
			cubic.places[row * CUBIC_SIDE + column][1] = y + side * row / (CUBIC_SIDE - 1);
		}
	return cubic;
}

/* Gives the weights of four nodes for a place that lies at this share of the way along them. */
static inline void
cubic_weigh(double share, double weights[CUBIC_SIDE])
{
	double t = share * (CUBIC_SIDE - 1);

	weights[0] = (1 - t) * (t - 2) * (t - 3) * (1.0 / 6);
	weights[1] = t * (t - 2) * (t - 3) / 2;
	weights[2] = t * (1 - t) * (t - 3) / 2;
	weights[3] = t * (t - 1) * (t - 2) * (1.0 / 6);
}

static inline void
cubic_blend(const double (*nodes)[2], size_t stride, const double weights[CUBIC_SIDE],
			double place[2])
{
	for (int axis = 0; axis < 2; axis++)
		place[axis] = nodes[0][axis] * weights[0] + nodes[stride][axis] * weights[1] +
					  nodes[2 * stride][axis] * weights[2] + nodes[3 * stride][axis] * weights[3];
}

/* Interpolates the four nodes of a row that lies at this share of the way down the square. */
static inline void
cubic_row(const Cubic *cubic, double share, double row[CUBIC_SIDE][2])
{
	double weights[CUBIC_SIDE];

	cubic_weigh(share, weights);
	for (int i = 0; i < CUBIC_SIDE; i++)
		cubic_blend(cubic->places + i, CUBIC_SIDE, weights, row[i]);
}

static inline void
cubic_at(const Cubic *cubic, double across, double down, double place[2])
{
	double weights[CUBIC_SIDE];
	double row[CUBIC_SIDE][2];

	cubic_row(cubic, down, row);
	cubic_weigh(across, weights);
	cubic_blend(row, 1, weights, place);
}

static inline bool
cubic_holds(const Cubic *cubic, double tolerance)
{
	const double *middle = cubic->places[CUBIC_NODES];
	double guess[2];

	cubic_at(cubic, 0.5, 0.5, guess);
	return hypot(guess[0] - middle[0], guess[1] - middle[1]) <= tolerance;
}

#endif
