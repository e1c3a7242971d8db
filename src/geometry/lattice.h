/*
 * lattice.h
 *		Numbering cells in a way that no tiling changes.
 *
 * A grid counts cells from one of its tiles.  Some things are measured at a few cells and used for
 * their neighbours too, and if those few were chosen by the grid's numbers, results would depend on
 * how the DEM is tiled.  A lattice has the same cells, counted from the origin of the SRID.
 */
#ifndef VIEWSHED_LATTICE_H
#define VIEWSHED_LATTICE_H

#include "geometry/grid.h"

typedef struct Lattice
{
	int64 shift[2];		/* added to the grid's numbers, it gives the lattice's */
	double fraction[2]; /* of a step, by which centres lie past their number */
	double step[2][2];
} Lattice;

extern Lattice lattice_of_grid(const Grid *grid);

/* This lattice's centres are right to 1e-7 of a step, so it hides only the rounding of doubles. */
extern Lattice lattice_of_grid_finely(const Grid *grid);

/* The coordinates of a place; whole numbers are the centres of cells, to 1/512 of a step. */
extern void lattice_to_world(const Lattice *lattice, double x, double y, double world[2]);
extern void lattice_from_world(const Lattice *lattice, const double world[2], double xy[2]);

#endif
