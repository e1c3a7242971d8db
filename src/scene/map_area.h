/*
 * map_area.h
 *		The cells that a map's "area" chooses.
 *
 * An area may have more cells than fit in memory, so it is kept as polygons on the grid.  Their
 * cells are worked out for one box at a time, as the map comes to it.
 */
#ifndef VIEWSHED_MAP_AREA_H
#define VIEWSHED_MAP_AREA_H

#include "geometry/shape_cells.h"
#include "terrain/terrain.h"

typedef struct AreaPolygon
{
	Edge *edges; /* of all its rings, in grid coordinates */
	size_t edge_count;
	CellBox box; /* its cells lie in this box, outside which the edges mean nothing */
} AreaPolygon;

typedef struct MapArea
{
	Datum geometry; /* made valid, which PostGIS needs when the call's grid is chosen */
	bytea *wkb;		/* the geometry as it was given, from which the cells come */
	int32 srid;

	/* These are set by area_place(). */
	List *polygons;	   /* of AreaPolygon */
	int32 *crossings;  /* room for polygon_walk() to work on any of them */
	CellBox box;	   /* holds all the area's cells */
	double cell_count; /* roughly */
} MapArea;

/* Checks the argument.  Returns NULL if the geometry is empty. */
extern MapArea *area_read(Postgis *postgis, Datum geometry);

/*
 * The first lays the area on the terrain's grid, before the tiles are surveyed.  The survey numbers
 * the cells anew, and the second then moves the area by as much.
 */
extern void area_place(MapArea *area, const Terrain *terrain);
extern void area_shift(MapArea *area, const int32 shift[2]);

/* Sets a bit for each of its cells in a box: x % 64 of word x / 64, from the box's corner. */
extern void area_mark(MapArea *area, CellBox box, uint64 *bits, int words_in_row);

#endif
