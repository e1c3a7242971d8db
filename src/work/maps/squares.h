/*
 * squares.h
 *		A map's wanted cells, a square of the lattice at a time.
 *
 * The squares lie where they do whatever the area and the tiling, so nothing that
 * is measured once for a square can make a cell's value depend on those.
 */
#ifndef VIEWSHED_SQUARES_H
#define VIEWSHED_SQUARES_H

#include "engine/parallel_rays/zone.h"
#include "geometry/lattice.h"
#include "scene/scene.h"

typedef struct MapSquare
{
	CellBox box;	 /* ZONE_SIDE each way, unless the antimeridian cuts it */
	Lattice lattice; /* shifted so that the square has the same numbers from either side of the
						planet */
	CellBox wanted;	 /* holds the wanted cells */

	/* NULL if all of that box is wanted.  Otherwise area_mark() has set these for "marked". */
	const uint64 *bits;
	CellBox marked;
} MapSquare;

typedef struct SquareVisitor SquareVisitor;

struct SquareVisitor
{
	void (*visit)(SquareVisitor *self, const MapSquare *square);
};

/* Visits the squares in the scene's window that may have ground, with neighbours close in turn. */
extern void squares_visit(Scene *scene, const char *phase, SquareVisitor *visitor);

/* Returns a bit for each wanted cell among the 64 of a row that start at (x, y). */
extern uint64 square_bits(const MapSquare *square, int32 x, int32 y);

#endif
