/*
 * zones.h
 *		Cutting a map into zones, and measuring the ground in each.
 */
#ifndef VIEWSHED_ZONES_H
#define VIEWSHED_ZONES_H

#include "work/maps/squares.h"

/* What has to be nearly the same all over a zone, besides the scale. */
typedef struct ZoneRules
{
	bool ignores_north;
	bool has_sun;
} ZoneRules;

typedef struct ZoneVisitor ZoneVisitor;

struct ZoneVisitor
{
	/* A zone that is not on the planet has only its box. */
	void (*visit)(ZoneVisitor *self, const MapSquare *square, const Zone *zone, bool on_planet);
};

/* Goes through the zones of a square that may have wanted cells. */
extern void zones_visit(const Scene *scene, ZoneRules rules, const MapSquare *square,
						ZoneVisitor *visitor);

#endif
