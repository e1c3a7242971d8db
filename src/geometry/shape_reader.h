/*
 * shape_reader.h
 *		Laying a geometry of any size and SRID on the grid of a call.
 *
 * Observers, targets, screens and the areas of maps are all geometries that have to become cells.
 * They all come through here, so that the same rules hold for each:
 *
 * - An edge is straight in the geometry's own SRID.  If it stays within a cell of the straight line
 *   between its transformed ends, it becomes that line.  Otherwise its course is followed.
 * - Longitudes count as they are written, so an edge from 110 W to 80 E passes Greenwich.  A shape
 *   is moved by whole turns as one piece, and a wide one may meet the DEM more than once.
 * - The exception is an edge such as that from 179.9 to -179.9, which ST_Transform makes of a small
 *   shape on the antimeridian.  It takes the short way.
 * - A shape that is vast, or that reaches where the DEM's SRID has no coordinates, is first cut to
 *   the cells that matter.  The work then depends on those cells, and not on its size.
 *
 * The result is edges in grid coordinates, whose cells shape_cells.h finds.  No polygon is checked
 * for validity: each is filled by the even-odd rule, as ST_MakeValid would have it.
 */
#ifndef VIEWSHED_SHAPE_READER_H
#define VIEWSHED_SHAPE_READER_H

#include "geometry/crs.h"
#include "geometry/grid.h"
#include "geometry/shape_cells.h"

/* The geometry's SRID and the DEM's can each repeat a shape so many times round the planet. */
#define MOST_TURNS 4

/* The edges of a part, at one of its turns round the planet. */
typedef struct ShapeCopy
{
	Edge *edges;	/* a point is one edge of no length; the caller may reorder them */
	double (*z)[2]; /* of a point or line: the Z coordinates at the ends of each edge */
	size_t count;
	size_t shell_count; /* of a polygon: how many of the edges, from the first, are its shell's */
} ShapeCopy;

/* One point, line or polygon of a geometry.  It lasts until the next is read. */
typedef struct ShapePart
{
	PathKind kind;		 /* PATH_SHELL for a polygon */
	double z;			 /* of its first vertex */
	const char *failure; /* a sentence that says why it cannot be laid on the grid, or NULL */
	CellBox clip;		 /* the edges are right only for these cells */
	int copy_count;		 /* 0 if it failed, or is nowhere near the clip */
	ShapeCopy copies[MOST_TURNS * MOST_TURNS];
} ShapePart;

typedef struct ShapeScope ShapeScope;

/* Which cells matter to the caller, who may change this between geometries. */
struct ShapeScope
{
	CellBox cells;		/* WHOLE_GRID if any cell may */
	int32 focus_column; /* with WHOLE_GRID, a shape lies the way round that is nearest to this */

	/* If not NULL, this narrows WHOLE_GRID for a part that has to be cut.  It may take long. */
	CellBox (*narrow)(ShapeScope *self);
};

typedef struct ShapeReader ShapeReader;

/*
 * Makes a reader, in the current memory context, for geometries of one SRID.  SRID 0 stands for the
 * DEM's.  With "in_bulk", vertices are transformed as bulk_transform.h describes.
 */
extern ShapeReader *shape_reader_create(Postgis *postgis, int32 srid, const Grid *grid,
										ShapeScope *scope, bool in_bulk);
extern void shape_reader_destroy(ShapeReader *reader);

/* Turns to a geometry that has no curves; see simple_wkb.h. */
extern void shape_reader_start(ShapeReader *reader, const void *wkb, size_t size);

/* Returns NULL after the last part. */
extern ShapePart *shape_reader_next(ShapeReader *reader);

/*
 * Finds, in grid coordinates, the ST_PointOnSurface of the polygon that was read last.  Returns
 * false if that place cannot be transformed.
 */
extern bool shape_reader_inner_point(const ShapeReader *reader, double xy[2]);

#endif
