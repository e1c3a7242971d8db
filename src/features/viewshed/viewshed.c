/*
 * viewshed.c
 *		What the cells of a viewshed hold.
 */
#include "postgres.h"

#include "results/output.h"
#include "results/rasters.h"
#include "results/tally.h"
#include "work/sweeps/sweeps.h"

static bool
is_tallied(const Request *request)
{
	return request->output == OUTPUT_WEIGHT || request->output == OUTPUT_NEAREST;
}

/* Counts of observers take the least type that leaves its largest value for NODATA. */
CanvasKind
output_canvas_kind(const Request *request)
{
	int32 count = request->observers.count;

	if (is_tallied(request))
		return (CanvasKind){PIXEL_FLOAT64, STROKE_SET, request->output == OUTPUT_WEIGHT};
	if (request->measure != MEASURE_SEEN)
		return (CanvasKind){PIXEL_FLOAT32,
							request->measure == MEASURE_PITCH ? STROKE_SET : STROKE_LEAST, false};
	return (CanvasKind){count < PG_UINT8_MAX	? PIXEL_UINT8
						: count < PG_UINT16_MAX ? PIXEL_UINT16
												: PIXEL_UINT32,
						STROKE_COUNT, true};
}

void
output_plan_raster(Request *request, bool as_one)
{
	request->one_raster = as_one;
	request->result_type = output_canvas_kind(request).type;
	if (is_tallied(request))
		request->page_bookkeeping = TALLY_SQUARES_IN_PAGE * PAGE_CACHE_ENTRY_SIZE;
}

static void
paint_viewshed(Scene *scene, Canvas *canvas)
{
	if (is_tallied(&scene->request))
		tally_paint(scene, canvas);
	else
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
