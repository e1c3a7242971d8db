/*
 * map_calls.c
 *		The arguments of maps, and the way from a map's description to its tiles.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "api/map_calls.h"
#include "results/rasters.h"

#define MOST_DIRECTIONS 65536

int32
read_directions(Arguments *arguments, SceneRequest *request)
{
	int32 directions = argument_integer(arguments, "directions", 1, 1, MOST_DIRECTIONS);

	request->needs.map_cost.saving = directions > 1 ? "reduce directions" : NULL;
	return directions;
}

double
read_azimuth(Arguments *arguments, const char *name)
{
	return fmod(argument_number(arguments, name, 0, -DBL_MAX, DBL_MAX), 360);
}

RowStream *
call_ray_map(Call *call, SceneRequest *request, const RayMap *map)
{
	Reducer reducer = {.reduction = REDUCE_ONLY, .type = map->type};
	int32 tile_size = read_tile_size(&call->arguments);
	RowStream *tiles;
	Canvas *canvas;

	if (!read_area(&call->arguments, request))
		return NULL;
	request->needs.map_cost.directions = map->map.directions;
	canvas = tiles_start(call_set_up_scene(call, request), &reducer, tile_size, &tiles);
	ray_map_run(call->scene, map, &reducer, canvas_collector(canvas));
	canvas_finish(canvas);
	return tiles;
}
