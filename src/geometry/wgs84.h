/*
 * wgs84.h
 *		Places on Earth, for whatever takes a time.
 */
#ifndef VIEWSHED_WGS84_H
#define VIEWSHED_WGS84_H

#include "geometry/crs.h"

/* Refuses a system that is not on Earth.  "owner" is what has it, and "hint" the cure. */
extern void globe_require(const Crs *crs, const char *owner, const char *hint);

/* Replaces a place by its longitude from Greenwich and latitude, in radians; false if it has none.
 */
extern bool globe_locate(const Crs *crs, double place[2]);

#endif
