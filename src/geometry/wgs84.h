/*
 * wgs84.h
 *		Where on Earth a place is, for finding the sun.
 *
 * The sun's position needs a longitude from Greenwich.  A system's own longitudes may count from
 * another meridian, or be on another planet, so places are taken to WGS 84.
 */
#ifndef VIEWSHED_WGS84_H
#define VIEWSHED_WGS84_H

#include "geometry/crs.h"

/*
 * Raises an error for a system that is not on Earth.  "owner" names what has that SRID, and "hint"
 * gives the cure.
 */
extern void wgs84_require_earth(const Crs *crs, const char *owner, const char *hint);

/* Replaces a place by its longitude and latitude in radians.  Returns false if it has none. */
extern bool wgs84_locate(const Crs *crs, double place[2]);

#endif
