/*
 * zones.h
 *		Cutting a map into zones, and measuring the ground in each.
 */
#ifndef VIEWSHED_ZONES_H
#define VIEWSHED_ZONES_H

#include "work/maps/squares.h"

typedef struct ZoneVisitor ZoneVisitor;

struct ZoneVisitor
{
	/* A zone that is not on the planet has only its box. */
	void (*visit)(ZoneVisitor *self, const Square *square, const Zone *zone, bool on_planet);
};

/* Goes through the zones of a square that may have wanted cells. */
extern void zones_visit(const Scene *scene, const Square *square, ZoneVisitor *visitor);

#endif
