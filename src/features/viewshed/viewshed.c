/*
 * viewshed.c
 *		What observers see, as one raster, as tiles or as a polygon.
 *
 * This is ST_Viewshed, ST_ViewshedTiles and ST_ViewshedPolygon, and also ST_CumulativeViewshed and
 * ST_CumulativeViewshedTiles, which the released scripts send to the same entry points.
 */
#include "postgres.h"

#include "api/calls.h"
#include "results/polygon.h"
#include "results/rasters.h"
#include "server/messages.h"
#include "work/sweeps/sweeps.h"

/* What the cells of the result hold. */
typedef struct ViewshedOutput
{
	const char *name;
	Measure measure;
	Reduction reduction;
	PixelType type; /* unless it depends on the observers */
	bool for_geometry;
	bool for_array;
} ViewshedOutput;

static const ViewshedOutput outputs[] = {
	{"visible", MEASURE_SEEN, REDUCE_COUNT, PIXEL_UINT8, true, true},
	{"height", MEASURE_HEIGHT, REDUCE_LEAST, PIXEL_FLOAT32, true, true},
	{"elevation", MEASURE_ELEVATION, REDUCE_LEAST, PIXEL_FLOAT32, true, true},
	{"pitch", MEASURE_PITCH, REDUCE_ONLY, PIXEL_FLOAT32, true, false},
	{"weight", MEASURE_SEEN, REDUCE_WEIGHT, PIXEL_FLOAT64, false, true},
	{"nearest", MEASURE_SEEN, REDUCE_NEAREST, PIXEL_FLOAT64, false, true},
};

typedef struct ViewshedCall
{
	SceneRequest request;
	Measure measure;
	Reducer reducer;
} ViewshedCall;

static const ViewshedOutput *
read_output(Arguments *arguments, bool for_array)
{
	const ViewshedOutput *offered[lengthof(outputs)];
	const char *names[lengthof(outputs)];
	int count = 0;

	for (const ViewshedOutput *output = outputs; output < outputs + lengthof(outputs); output++)
		if (for_array ? output->for_array : output->for_geometry)
		{
			offered[count] = output;
			names[count++] = output->name;
		}
	return offered[argument_keyword(arguments, "output", names, count)];
}

static Reducer
reducer_for(const ViewshedOutput *output, const Sites *observers)
{
	if (output->reduction == REDUCE_COUNT)
		return reducer_for_count(observers);
	if (output->reduction == REDUCE_WEIGHT)
		return reducer_for_weight(observers);
	return (Reducer){.reduction = output->reduction, .type = output->type};
}

/* Returns false if there are no observers. */
static bool
read_viewshed(Arguments *arguments, bool is_one_raster, ViewshedCall *viewshed)
{
	SceneRequest *request = &viewshed->request;
	bool is_cumulative = argument_exists(arguments, "observers");
	const ViewshedOutput *output;

	*request = read_scene_request(arguments);
	output = read_output(arguments, is_cumulative);
	if (!read_observers(arguments, is_cumulative ? "observers" : "observer", request))
		return false;
	if (output->reduction == REDUCE_LEAST && request->target_height != 0)
		report_once(
			NULL, NOTICE,
			errmsg(
				"target_height is ignored, because this output says how tall a target has to be"),
			errhint("Leave it out, or use output 'visible'."));
	if (output->reduction == REDUCE_ONLY)
		sites_require_one_point(&request->observers, psprintf("output '%s'", output->name));

	viewshed->measure = output->measure;
	viewshed->reducer = reducer_for(output, &request->observers);
	request->needs.answers_for_cells = true;
	canvas_declare_needs(&viewshed->reducer, is_one_raster, &request->needs);
	return true;
}

static NullableDatum
make_raster(Call *call)
{
	ViewshedCall viewshed;
	Canvas *canvas;
	Datum raster;

	if (!read_viewshed(&call->arguments, true, &viewshed))
		return NULL_RESULT;
	canvas = raster_start(call_set_up_scene(call, &viewshed.request), &viewshed.reducer,
						  call->result_context, &raster);
	sweeps_run(call->scene, viewshed.measure, &viewshed.reducer, canvas_collector(canvas));
	canvas_finish(canvas);
	return (NullableDatum){raster, false};
}

static RowStream *
make_tiles(Call *call)
{
	int32 tile_size = read_tile_size(&call->arguments);
	ViewshedCall viewshed;
	RowStream *tiles;
	Canvas *canvas;

	if (!read_viewshed(&call->arguments, false, &viewshed))
		return NULL;
	canvas = tiles_start(call_set_up_scene(call, &viewshed.request), &viewshed.reducer, tile_size,
						 &tiles);
	sweeps_run(call->scene, viewshed.measure, &viewshed.reducer, canvas_collector(canvas));
	canvas_finish(canvas);
	return tiles;
}

static NullableDatum
make_polygon(Call *call)
{
	ViewshedCall viewshed;
	Canvas *canvas;

	if (!read_viewshed(&call->arguments, false, &viewshed))
		return NULL_RESULT;
	canvas = canvas_create(call_set_up_scene(call, &viewshed.request), &viewshed.reducer, NULL);
	sweeps_run(call->scene, viewshed.measure, &viewshed.reducer, canvas_collector(canvas));
	scene_stop_reading(call->scene);
	return (NullableDatum){polygon_of_canvas(call->scene, canvas, call->result_context), false};
}

const Feature raster_feature = {SCENE_NULLABLES, .make_value = make_raster};
const Feature tiles_feature = {SCENE_NULLABLES, .make_rows = make_tiles};
const Feature polygon_feature = {SCENE_NULLABLES, .make_value = make_polygon};
