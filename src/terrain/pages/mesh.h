/*
 * mesh.h
 *		Where the centres of a square of cells lie in another grid.
 *
 * Resampling needs that for every cell, and to transform each would take longer than all else.  So
 * a few cells of each square are transformed, and a cubic runs through them.  Squares start at
 * multiples of their side in the lattice, so that no tiling, page or range changes where a cell is
 * found to lie.
 */
#ifndef VIEWSHED_MESH_H
#define VIEWSHED_MESH_H

#include "terrain/tiles/other_grids.h"

#define MESH_SIDE 64
#define MESH_CELLS 4096

typedef struct Mesh
{
	Lattice lattice; /* of the call's grid */
	OtherGrid other;
	Reprojection to_other;
} Mesh;

/* Where the square that holds a coordinate starts, along an axis. */
extern int32 mesh_start(const Mesh *mesh, int axis, int32 coordinate);

/*
 * Places a part of one square, row by row, as offsets from the centre of the other
 * grid's cell "base".  NaN stands for a cell that has no place there.
 */
extern void mesh_place(const Mesh *mesh, CellBox part, int32 base[2], double places[MESH_CELLS][2]);

#endif
