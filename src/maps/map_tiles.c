/*
 * map_tiles.c
 *		What the cells of a map hold, and which job fills them.
 */
#include "postgres.h"

#include "maps/exact_index.h"
#include "maps/map_request.h"
#include "maps/map_tiles.h"
#include "maps/ray_maps.h"
#include "output/rasters.h"

static void
paint_map(Scene *scene, Canvas *canvas)
{
	(scene->request.map->exact ? exact_index_run : ray_map_run)(scene, canvas_collector(canvas));
}

RowStream *
map_tiles(Scene *scene)
{
	MapKind kind = scene->request.map->map.kind;
	bool shadow = kind == MAP_SHADOW || kind == MAP_SHADOW_AT_TIME;

	return rasters_make_tiles(
		scene, (CanvasKind){.type = shadow ? PIXEL_UINT8 : PIXEL_FLOAT32, .stroke = STROKE_SET},
		paint_map);
}
