/*
 * simple_wkb.h
 *		Any geometry as points, lines and polygons, for formats/wkb.h to read.
 *
 * PostGIS also has curves, triangles and surfaces.  ST_ForceSFS replaces them, so that nothing else
 * here needs to know of them.
 */
#ifndef VIEWSHED_SIMPLE_WKB_H
#define VIEWSHED_SIMPLE_WKB_H

#include "server/postgis.h"

/* PostGIS leaves several times the result's size behind in the current memory context. */
extern bytea *simple_wkb_of(Postgis *postgis, Datum geometry, int32 *srid);

#endif
