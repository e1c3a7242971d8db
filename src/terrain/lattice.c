/*
 * lattice.c
 *		Counting cells from the origin of their coordinate system.
 */
#include "postgres.h"

#include <math.h>

#include "terrain/lattice.h"

/* Rounding to so many parts of a step hides the rounding by which tiles' origins differ. */
#define PARTS 256
#define GREATEST_SHIFT 0x1p50

Lattice
lattice_of_grid(const Grid *grid)
{
	const double(*step)[2] = grid->place.step;
	double centre[2];
	double steps[2];
	Lattice lattice;

	memcpy(lattice.step, step, sizeof(lattice.step));
	grid_to_world(grid, 0.5, 0.5, centre);
	steps[0] = centre[0] * step[1][1] - centre[1] * step[1][0];
	steps[1] = centre[1] * step[0][0] - centre[0] * step[0][1];
	for (int axis = 0; axis < 2; axis++)
	{
		double rounded = rint(steps[axis] / grid_cell_area(&grid->place) * PARTS) / PARTS;

		lattice.shift[axis] = fabs(rounded) < GREATEST_SHIFT ? (int64) floor(rounded) : 0;
		lattice.fraction[axis] = rounded - (double) lattice.shift[axis];
	}
	return lattice;
}

void
lattice_to_world(const Lattice *lattice, double x, double y, double world[2])
{
	for (int i = 0; i < 2; i++)
		world[i] = (x + lattice->fraction[0]) * lattice->step[0][i] +
				   (y + lattice->fraction[1]) * lattice->step[1][i];
}
