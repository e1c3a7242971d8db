/*
 * lattice.c
 *		Counting cells from the origin of their coordinate system.
 */
#include "postgres.h"

#include <math.h>

#include "geometry/lattice.h"

/* Rounding to so many parts of a step hides the rounding by which tiles' origins differ. */
#define PARTS 256
#define FINE_PARTS 0x1p22
#define GREATEST_SHIFT 0x1p50

void
lattice_from_world(const Lattice *lattice, const double world[2], double xy[2])
{
	const double(*step)[2] = lattice->step;
	double area = step[0][0] * step[1][1] - step[0][1] * step[1][0];

	xy[0] = (world[0] * step[1][1] - world[1] * step[1][0]) / area - lattice->fraction[0];
	xy[1] = (world[1] * step[0][0] - world[0] * step[0][1]) / area - lattice->fraction[1];
}

static Lattice
rounded_lattice(const Grid *grid, double parts)
{
	double centre[2];
	double steps[2];
	Lattice lattice = {0};

	memcpy(lattice.step, grid->place.step, sizeof(lattice.step));
	grid_to_world(grid, 0.5, 0.5, centre);
	lattice_from_world(&lattice, centre, steps);
	for (int axis = 0; axis < 2; axis++)
	{
		double rounded = rint(steps[axis] * parts) / parts;

		lattice.shift[axis] = fabs(rounded) < GREATEST_SHIFT ? (int64) floor(rounded) : 0;
		lattice.fraction[axis] = rounded - (double) lattice.shift[axis];
	}
	return lattice;
}

Lattice
lattice_of_grid(const Grid *grid)
{
	return rounded_lattice(grid, PARTS);
}

Lattice
lattice_of_grid_finely(const Grid *grid)
{
	return rounded_lattice(grid, FINE_PARTS);
}

void
lattice_to_world(const Lattice *lattice, double x, double y, double world[2])
{
	for (int i = 0; i < 2; i++)
		world[i] = (x + lattice->fraction[0]) * lattice->step[0][i] +
				   (y + lattice->fraction[1]) * lattice->step[1][i];
}
