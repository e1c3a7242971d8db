/*
 * polygon.h
 *		The cells of a canvas that anybody found, as one multipolygon.
 */
#ifndef VIEWSHED_POLYGON_H
#define VIEWSHED_POLYGON_H

#include "results/canvas.h"

/*
 * The canvas has pages of counts and is not finished, so that it has no NODATA yet.  The geometry
 * is made in the given context, which outlives the scene's.
 */
extern Datum polygon_of_canvas(Scene *scene, Canvas *canvas, MemoryContext result_context);

#endif
