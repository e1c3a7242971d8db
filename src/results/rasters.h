/*
 * rasters.h
 *		A canvas as one raster, or as tiles.
 */
#ifndef VIEWSHED_RASTERS_H
#define VIEWSHED_RASTERS_H

#include "results/canvas.h"
#include "results/rows.h"

/*
 * Makes a raster of the scene's window in a context that outlives the scene's, and returns the
 * canvas that draws into it.  The raster is complete once the canvas is finished.
 */
extern Canvas *raster_start(Scene *scene, const Reducer *reducer, MemoryContext context,
							Datum *raster);

/*
 * Makes a canvas of pages, and the stream that will return it once it is finished: as squares of
 * so many cells a side, less those that are all NODATA.
 */
extern Canvas *tiles_start(Scene *scene, const Reducer *reducer, int32 side, RowStream **stream);

#endif
