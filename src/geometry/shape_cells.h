/*
 * shape_cells.h
 *		The cells under a line or a polygon.
 *
 * Places are in grid coordinates, which count cells from the corner of cell (0, 0).
 * What lies within EDGE_TOLERANCE of a cell's edge or centre is on it, so that the
 * rounding of a georeference decides nothing, and neither does the box to clip to.
 */
#ifndef VIEWSHED_SHAPE_CELLS_H
#define VIEWSHED_SHAPE_CELLS_H

#include <math.h>

#include "engine/common/cells.h"

#define EDGE_TOLERANCE 1e-6

/* A straight edge.  The walks below need its coordinates finite, and smaller than 2^30. */
typedef struct Edge
{
	double from[2];
	double to[2];
} Edge;

static inline bool
is_same_place(const double a[2], const double b[2])
{
	return a[0] == b[0] && a[1] == b[1];
}

/* The column or row that holds a coordinate.  The border of two cells belongs to the later. */
static inline int32_t
cell_holding(double coordinate)
{
	return (int32_t) floor(coordinate + EDGE_TOLERANCE);
}

/* The first column or row whose centre is not before a coordinate. */
static inline int32_t
first_centre_from(double coordinate)
{
	return (int32_t) ceil(coordinate - 0.5 - EDGE_TOLERANCE);
}

/* Goes through the cells that an edge passes through, and not those that it only touches. */
typedef struct EdgeWalk
{
	Edge edge;
	CellBox clip;
	double share; /* how much of the edge has been walked */
	double end;
	double lines[2]; /* the next grid line that it crosses, along each axis */
} EdgeWalk;

extern EdgeWalk edge_walk(Edge edge, CellBox clip);

/*
 * Gives the middle of the edge's stretch in the next cell, both as a place and as a share of the
 * edge.  Returns false after the last cell.
 */
extern bool edge_next_cell(EdgeWalk *walk, double xy[2], double *share);

/*
 * Goes row by row through the cells whose centres lie in a polygon, by the even-odd
 * rule.  A centre on an edge between two polygons is in just one of them.
 */
typedef struct PolygonWalk
{
	Edge *edges; /* the finished, then the active, then the waiting ones */
	size_t count;
	size_t active;
	size_t waiting;
	CellBox clip; /* y0 is the next row */
	int32_t *crossings;
	size_t crossing_count;
	size_t next_crossing;
} PolygonWalk;

/* The least box that holds every cell whose centre can be in the polygon with these edges. */
extern CellBox polygon_box(const Edge *edges, size_t count);

/*
 * Takes the edges of all the polygon's rings, which it reorders and reverses as it needs, and room
 * for as many crossings.
 */
extern PolygonWalk polygon_walk(Edge *edges, size_t count, int32_t *crossings, CellBox clip);

/* Gives the next run of cells, which is one row high. */
extern bool polygon_next_run(PolygonWalk *walk, CellBox *run);

#endif
