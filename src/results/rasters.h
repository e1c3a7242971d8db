/*
 * rasters.h
 *		A canvas as one raster, or as tiles.
 */
#ifndef VIEWSHED_RASTERS_H
#define VIEWSHED_RASTERS_H

#include "results/canvas.h"
#include "results/rows.h"

/* Fills in a new canvas. */
typedef void (*Painter)(Scene *scene, Canvas *canvas);

/* Of the scene's window, in a context that outlives the scene's. */
extern Datum rasters_make_one(Scene *scene, CanvasKind kind, Painter paint, MemoryContext context);

/* Squares of the request's tile_size, but for those that are all NODATA. */
extern RowStream *rasters_make_tiles(Scene *scene, CanvasKind kind, Painter paint);

#endif
