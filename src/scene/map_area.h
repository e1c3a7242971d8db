/*
 * map_area.h
 *		The cells that a map's "area" chooses.
 */
#ifndef VIEWSHED_MAP_AREA_H
#define VIEWSHED_MAP_AREA_H

#include "geometry/shape_cells.h"
#include "terrain/terrain.h"

typedef struct AreaPolygon
{
	size_t first_edge;
	size_t edge_count;
	CellBox box; /* holds the cells whose centres are in it */
} AreaPolygon;

typedef struct MapArea
{
	Datum geometry; /* valid, as PostGIS needs it to choose the grid; cells come from the paths */
	WkbWalk paths;
	int32 srid;
	size_t polygon_count;
	size_t edge_count;

	/* Set by area_place(). */
	AreaPolygon *polygons;
	Edge *edges;
	int32 *crossings;
	CellBox box;
	double cell_count; /* roughly */
} MapArea;

/* NULL if the geometry is empty. */
extern MapArea *area_read(Postgis *postgis, Datum geometry);

/* Lays it on the terrain's grid, before the survey; and moves it with the grid, after. */
extern void area_place(MapArea *area, const Terrain *terrain);
extern void area_shift(MapArea *area, const int32 shift[2]);

/* Sets a bit for each of its cells in a box: x % 64 of word x / 64, from the box's corner. */
extern void area_mark(MapArea *area, CellBox box, uint64 *bits, int words_in_row);

#endif
