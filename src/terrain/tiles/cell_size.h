/*
 * cell_size.h
 *		Into how many parts ST_SetCellSize cuts each cell of the ground.
 *
 * A cell's size in metres changes from place to place, above all in degrees.  It is measured where
 * the call looks, so that the tiling has no say.
 */
#ifndef VIEWSHED_CELL_SIZE_H
#define VIEWSHED_CELL_SIZE_H

#include "geometry/grid.h"
#include "terrain/tiles/grid_choice.h"

/* Gives the parts along a row and along a column.  "grid" is that of the chosen tile. */
extern void cell_size_parts(const DemSource *ground, const GridChoice *choice, const Grid *grid,
							double cell_size, int32 parts[2]);

#endif
