/*
 * visibility_index.c
 *		ST_VisibilityIndex: the area that is seen from each cell, estimated from rays or exactly.
 */
#include "postgres.h"

#include "api/map_calls.h"
#include "features/visibility_index/exact_index.h"
#include "results/rasters.h"
#include "server/messages.h"

static RowStream *
estimate_index(Call *call, SceneRequest *request, int32 directions)
{
	RayMap index = {.map = {.kind = MAP_VISIBLE_AREA, .directions = directions},
					.type = PIXEL_FLOAT32,
					.ignores_north = true,
					.looks_below_level = true};

	if (request->model == MODEL_CELLS)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("model \"cells\" is not valid for an estimate"),
				errhint("Add exact => true, or leave out model."));
	if (request->model == MODEL_GEODESIC)
		report_once(
			NULL, NOTICE,
			errmsg("model 'geodesic' is ignored, because the estimate follows straight rays"),
			errhint("Add exact => true, or leave out model."));
	return call_ray_map(call, request, &index);
}

static RowStream *
sweep_index(Call *call, SceneRequest *request)
{
	Reducer reducer = {.reduction = REDUCE_ONLY, .type = PIXEL_FLOAT32};
	int32 tile_size = read_tile_size(&call->arguments);
	RowStream *tiles;
	Canvas *canvas;

	if (!read_area(&call->arguments, request))
		return NULL;
	request->needs.map_cost.sweeps = true;
	request->needs.map_cost.saving = "leave out exact";
	canvas = tiles_start(call_set_up_scene(call, request), &reducer, tile_size, &tiles);
	exact_index_run(call->scene, &reducer, canvas_collector(canvas));
	canvas_finish(canvas);
	return tiles;
}

static RowStream *
make_visibility_index(Call *call)
{
	SceneRequest request = read_scene_request(&call->arguments);
	int32 directions = read_directions(&call->arguments, &request);

	request.needs.map_cost.rays_end_with_dem = true;
	return argument_is_true(&call->arguments, "exact") ? sweep_index(call, &request)
													   : estimate_index(call, &request, directions);
}

const Feature visibility_index_feature = {MAP_NULLABLES, .make_rows = make_visibility_index};
