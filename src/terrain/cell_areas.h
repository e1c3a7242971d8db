/*
 * cell_areas.h
 *		The ground area of cells in square metres, in any coordinate system.
 *
 * Cells of one DEM differ in area, by a factor of the latitude's cosine in degrees, so a count of
 * cells is no measure of what is seen.  These areas are right to 0.01%, and depend neither on the
 * box nor on the tiling.  A cell that is not on the planet has none.
 */
#ifndef VIEWSHED_CELL_AREAS_H
#define VIEWSHED_CELL_AREAS_H

#include "terrain/terrain.h"

/* The struct holds no pointers, so a copy of its bytes serves a worker. */
typedef struct CellAreas CellAreas;

/* Only the leader may call this.  The box is in the terrain's grid as it is numbered now. */
extern CellAreas *cell_areas_create(const Terrain *terrain, CellBox box);
extern size_t cell_areas_size(const CellAreas *areas);

/* The areas of "count" cells of the box, from (x, y) on. */
extern void cell_areas_row(const CellAreas *areas, int32 x, int32 y, int32 count, double *out);

/* Returns an area that no cell of the box exceeds. */
extern double cell_areas_most(const CellAreas *areas);

#endif
