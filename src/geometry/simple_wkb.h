/*
 * simple_wkb.h
 *		Any geometry as points, lines and polygons, for formats/wkb.h to read.
 */
#ifndef VIEWSHED_SIMPLE_WKB_H
#define VIEWSHED_SIMPLE_WKB_H

#include "server/postgis.h"

/* Curves become lines, and triangles polygons.  PostGIS leaves more behind in the current context.
 */
extern bytea *simple_wkb_of(Postgis *postgis, Datum geometry, int32 *srid);

#endif
