/*
 * squares.h
 *		A map's wanted cells, a square of the lattice at a time.
 *
 * The squares lie where they do whatever the area and the tiling, so nothing that
 * is measured once for a square can make a cell's value depend on those.
 */
#ifndef VIEWSHED_SQUARES_H
#define VIEWSHED_SQUARES_H

#include "work/maps/map_request.h"
#include "scene/scene.h"
#include "geometry/lattice.h"

typedef struct Square
{
	CellBox box;	 /* ZONE_SIDE each way, unless the antimeridian cuts it */
	Lattice lattice; /* for this square, the way round the planet that is always taken */
	CellBox wanted;	 /* holds the wanted cells */

	/* NULL if those are all; else as area_mark() sets them for "marked". */
	const uint64 *bits;
	CellBox marked;
} Square;

typedef struct SquareVisitor SquareVisitor;

struct SquareVisitor
{
	void (*visit)(SquareVisitor *self, const Square *square);
};

/* Goes through those in the scene's window that may have ground, neighbours together. */
extern void squares_visit(Scene *scene, const char *phase, SquareVisitor *visitor);

/* The wanted cells among 64 of a row, from (x, y) on. */
extern uint64 square_bits(const Square *square, int32 x, int32 y);

#endif
