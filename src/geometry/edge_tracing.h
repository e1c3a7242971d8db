/*
 * edge_tracing.h
 *		Laying the edges of a large shape on the DEM's coordinate system.
 *
 * To transform just the vertices is wrong for a large shape.  An edge that is straight in its own
 * SRID can be a curve in the DEM's, and may lead through places that have no coordinates there at
 * all: the edge from 180 W to 180 E even ends where it starts.  So each edge is first cut, in its
 * own SRID, to a window around the cells that matter.  What is left is halved until every piece is
 * straight in the DEM's SRID.
 *
 * Where a ring leaves the window, it is pressed onto the window's border.  That changes for no
 * place inside the window whether the polygon holds it.  Only shape_reader.c uses this file.
 */
#ifndef VIEWSHED_EDGE_TRACING_H
#define VIEWSHED_EDGE_TRACING_H

#include "geometry/box_reprojection.h"
#include "geometry/bulk_transform.h"
#include "geometry/shape_cells.h"

/* A growing list of edges. */
typedef struct EdgeList
{
	Edge *edges;
	double (*z)[2]; /* at the two ends of each edge */
	size_t count;
	size_t capacity;
} EdgeList;

/* The way from the SRID of some shapes to that of the DEM. */
typedef struct EdgeTracer
{
	const Grid *grid;
	Reprojection to_grid;
	BulkTransform *bulk;  /* if not NULL, it stands in for to_grid */
	double source_metres; /* roughly, in a unit of the shapes' SRID */
	double grid_metres;	  /* the same for the DEM's SRID */
	EdgeList list; /* receives edges in the DEM's SRID; its arrays are allocated by the caller */
} EdgeTracer;

/* Makes room for so many more edges. */
extern void edge_list_reserve(EdgeList *list, size_t more);

/* A place that cannot be transformed becomes NaN. */
extern void edge_tracer_transform(const EdgeTracer *tracer, double (*places)[2], size_t count);

/*
 * Does an edge stay within a cell of the straight line between its transformed ends?  "given" is
 * the edge in its own SRID, and "placed" has those ends, with no jump in longitude between them.
 */
extern bool edge_stays_straight(const EdgeTracer *tracer, const Edge *given, const Edge *placed);

/*
 * Adds to the list the edges for what a line or ring has in a window of its own SRID.  "vertices"
 * has the path's x and y, and the path itself supplies Z.  The first longitude is put the way round
 * that is closest to "near".  Returns NULL, or a sentence that says why the path cannot be traced.
 */
extern const char *edge_trace_path(EdgeTracer *tracer, const WkbPath *path, double (*vertices)[2],
								   Rectangle window, double near);

#endif
