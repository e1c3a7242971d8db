/*
 * grid.h
 *		The grid of cells that one call works on, and whether a tile lies on it.
 *
 * A DEM is a table of tiles, each with a georeference of its own, while the algorithms want whole
 * numbers for columns and rows.  So a call takes the georeference of one tile for its grid, and
 * numbers all cells from there.  Other tiles fit if their cells coincide with the grid's.
 */
#ifndef VIEWSHED_GRID_H
#define VIEWSHED_GRID_H

#include "formats/raster.h"

/* Cell coordinates are clamped to this, so that sums of a few cannot overflow. */
#define GRID_LIMIT (1 << 28)
#define WHOLE_GRID ((CellBox){-2 * GRID_LIMIT, -2 * GRID_LIMIT, 2 * GRID_LIMIT, 2 * GRID_LIMIT})

typedef struct Grid
{
	Georeference place;	  /* one tile's, as stored, so that no rounding adds up */
	int32 origin_cell[2]; /* the column and row of that tile's first cell */
	int32 srid;
	double full_circle; /* a turn of longitude; 0 if the SRID is not geographic */
	int32 wrap;			/* columns after which a geographic grid repeats, or 0 */
} Grid;

/* A cell's area in the SRID's units.  It is negative if rows run against y, as in most DEMs. */
extern double grid_cell_area(const Georeference *place);

extern bool grid_is_usable(const Georeference *place);

/* Raises an error if the georeference is not usable: not finite, or with cells of no area. */
extern void grid_check(const Georeference *place);

/* The grid whose cell (0, 0) is the tile's first. */
extern Grid grid_of_tile(const RasterHeader *tile);
extern void grid_set_full_circle(Grid *grid, double full_circle);

/* Makes the steps those of cells that are cut into so many parts along a row and a column. */
extern void grid_cut_cells(Georeference *place, const int32 parts[2]);

/* Grid coordinates count cells from the corner of cell (0, 0). */
extern void grid_to_world(const Grid *grid, double x, double y, double world[2]);
extern void grid_from_world(const Grid *grid, const double world[2], double xy[2]);

/* As grid_from_world(), but with the longitude moved by whole turns to be nearest to a column. */
extern void grid_from_world_near(const Grid *grid, const double world[2], double column,
								 double xy[2]);

/* The least x and y, then the greatest, that the cells cover. */
extern void grid_world_bounds(const Grid *grid, CellBox box, double bounds[2][2]);

typedef enum GridFit
{
	GRID_FITS,
	GRID_OTHER_SRID,
	GRID_OTHER_STEPS,
	GRID_OTHER_ALIGNMENT
} GridFit;

extern GridFit grid_fit(const Grid *grid, const RasterHeader *tile);

/* The cells of the grid that a tile covers.  The tile has to fit the grid. */
extern CellBox grid_tile_box(const Grid *grid, const RasterHeader *tile);

/* The copy of a box, around the planet, that is nearest to a column. */
extern CellBox grid_wrap_towards(const Grid *grid, CellBox box, int32 column);

#endif
