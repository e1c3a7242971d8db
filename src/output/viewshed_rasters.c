/*
 * viewshed_rasters.c
 *		What the cells of a viewshed hold.
 */
#include "postgres.h"

#include "output/output.h"
#include "output/rasters.h"
#include "run/viewsheds.h"

/* Counts of observers take the least type that leaves its largest value for NODATA. */
CanvasKind
output_canvas_kind(const Request *request)
{
	int32 count = request->observers.count;

	if (request->measure != MEASURE_SEEN)
		return (CanvasKind){PIXEL_FLOAT32,
							request->measure == MEASURE_PITCH ? STROKE_SET : STROKE_LEAST, false};
	return (CanvasKind){count < PG_UINT8_MAX	? PIXEL_UINT8
						: count < PG_UINT16_MAX ? PIXEL_UINT16
												: PIXEL_UINT32,
						STROKE_COUNT, true};
}

static void
paint_viewshed(Scene *scene, Canvas *canvas)
{
	viewsheds_run(scene, canvas_collector(canvas));
	canvas_mask(canvas);
}

NullableDatum
output_raster(Scene *scene, MemoryContext result_context)
{
	return (NullableDatum){rasters_make_one(scene, output_canvas_kind(&scene->request),
											paint_viewshed, result_context),
						   false};
}

RowStream *
output_tiles(Scene *scene)
{
	return rasters_make_tiles(scene, output_canvas_kind(&scene->request), paint_viewshed);
}
