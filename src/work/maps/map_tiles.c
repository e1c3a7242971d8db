/*
 * map_tiles.c
 *		What the cells of a map hold, and which job fills them.
 */
#include "postgres.h"

#include "features/visibility_index/exact_index.h"
#include "work/maps/map_request.h"
#include "work/maps/map_tiles.h"
#include "work/maps/ray_maps.h"
#include "results/rasters.h"
#include "scene/voids.h"
#include "geometry/distances.h"

/* Voids are looked for from so many places each way, in eight directions. */
#define PROBES 6

static bool
void_lies_around(Scene *scene, int32 x, int32 y)
{
	Terrain *terrain = scene->terrain;
	CellBox room = cells_shift(terrain->catalog->bounds, -x, -y);
	View view = {.x = x, .y = y};
	double centre[2];

	scene_locate(scene, &view, 0, 0, centre);
	if (!distances_nearby(&terrain->crs, &terrain->grid.place, centre, &view.metric))
		return false;
	for (int i = 0; i < 9; i++)
	{
		int dx = i % 3 - 1;
		int dy = i / 3 - 1;
		double steps = scene->request.limits.max_distance / metric_distance(&view.metric, dx, dy);

		if (dx)
			steps = fmin(steps, dx > 0 ? room.x1 - 1 : -room.x0);
		if (dy)
			steps = fmin(steps, dy > 0 ? room.y1 - 1 : -room.y0);
		if ((dx || dy) && steps >= 1 && voids_lie_under(terrain, &view, dx * steps, dy * steps))
			return true;
	}
	return false;
}

/* Only maps that look below the level can tell a sea from a void. */
static void
advise_of_voids(Scene *scene)
{
	MapKind kind = scene->request.map->map.kind;
	CellBox window = scene->window;
	int32 steps[2] = {Max((window.x1 - window.x0) / PROBES, PAGE_SIDE / 2),
					  Max((window.y1 - window.y0) / PROBES, PAGE_SIDE / 2)};

	for (int32 y = window.y0; y < window.y1 && (kind == MAP_VISIBLE_AREA || kind == MAP_HORIZON);
		 y += steps[1])
		for (int32 x = window.x0; x < window.x1; x += steps[0])
			if (void_lies_around(scene, (x + Min(x + steps[0], window.x1)) / 2,
								 (y + Min(y + steps[1], window.y1)) / 2))
			{
				voids_advise(scene->terrain);
				return;
			}
}

static void
paint_map(Scene *scene, Canvas *canvas)
{
	(scene->request.map->exact ? exact_index_run : ray_map_run)(scene, canvas_collector(canvas));
	advise_of_voids(scene);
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
