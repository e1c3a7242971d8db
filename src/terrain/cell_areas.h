/*
 * cell_areas.h
 *		The ground area of cells in square metres, in any coordinate system.
 *
 * It is right to 0.01%, and a cell's area depends neither on the box nor on the
 * tiling.  A cell that is not on the planet has none.
 */
#ifndef VIEWSHED_CELL_AREAS_H
#define VIEWSHED_CELL_AREAS_H

#include "terrain/terrain.h"

/* Holds no pointers, so a copy of its bytes serves a worker. */
typedef struct CellAreas CellAreas;

/* For the leader, with the box in the terrain's grid as it is now. */
extern CellAreas *cell_areas_create(const Terrain *terrain, CellBox box);
extern size_t cell_areas_size(const CellAreas *areas);

/* The areas of "count" cells of the box, from (x, y) on. */
extern void cell_areas_row(const CellAreas *areas, int32 x, int32 y, int32 count, double *out);

/* No cell of the box is larger. */
extern double cell_areas_most(const CellAreas *areas);

#endif
