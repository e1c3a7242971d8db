/*
 * scene.c
 *		Opening and closing a scene, and the limits of its window.
 */
#include "postgres.h"

#include "scene/scene.h"
#include "geometry/distances.h"
#include "terrain/tiles/units.h"

/* What the result keeps for each page. */
#define PAGE_BOOKKEEPING (2 * PAGE_CACHE_ENTRY_SIZE)

double viewshed_max_cells = 1e11;

Scene *
scene_open(const Request *request)
{
	Scene *scene = palloc0(sizeof(Scene));

	scene->request = *request;
	scene->progress = progress_start();
	scene->spill = spill_create();
	scene->stash = stash_create(scene->spill, budget_for_stash(), NULL);
	scene->terrain = terrain_open(request->postgis, &request->terrain, scene->spill, scene->stash,
								  &scene->progress);
	return scene;
}

void
scene_check_window(const Scene *scene, CellBox window)
{
	const Request *request = &scene->request;
	long long width = (long long) window.x1 - window.x0;
	long long height = (long long) window.y1 - window.y0;
	bool too_many =
		request->targets.count == 0 && (double) cells_count(window) > viewshed_max_cells;

	if (cells_empty(window))
		return;
	if (too_many || Max(width, height) > MAX_LAYERS)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				too_many ? errmsg("the window has more cells than viewshed.max_cells (%g)",
								  viewshed_max_cells)
						 : errmsg("the window is more than %d cells long", MAX_LAYERS),
				errdetail("It is at least %lld by %lld cells.", width, height),
				errhint("Set max_distance, or remove tiles that lie far from the rest."));
	if (request->one_raster && !raster_fits(request->result_type, width, height))
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("the result is too large for one raster"),
				errdetail("It is at least %lld by %lld cells; a raster has at most %d a side, and "
						  "1 GB.",
						  width, height, RASTER_MOST_SIDE),
				errhint("Use ST_ViewshedTiles, or set max_distance."));
}

bool
scene_reaches_pole(const Scene *scene, CellBox observers, CellBox window, const Metric *metric,
				   double checked_radius)
{
	const Terrain *terrain = scene->terrain;
	double bounds[2][2];
	bool beyond_fit =
		Max(observers.x0 - window.x0, window.x1 - observers.x1) * metric->u_scale > 1 ||
		Max(observers.y0 - window.y0, window.y1 - observers.y1) * metric->v_scale > 1 ||
		metric->u_scale == 0;

	if (terrain->crs.facts.kind != CRS_GEOGRAPHIC)
		return false;
	grid_world_bounds(&terrain->grid, window, bounds);
	return Max(-bounds[0][1], bounds[1][1]) >= terrain->grid.full_circle / 4 * (1 - 1e-9) ||
		   (checked_radius < PROMISED_RADIUS * terrain->crs.facts.semi_major / EARTH_SEMI_MAJOR &&
			beyond_fit);
}

void
scene_load(Scene *scene, size_t bookkeeping, size_t algorithm, bool keep_pages)
{
	Terrain *terrain = scene->terrain;

	units_check_refraction(&terrain->source, &terrain->crs, scene->request.curvature);
	bookkeeping +=
		terrain_bookkeeping(terrain) +
		terrain->catalog->page_count * (PAGE_BOOKKEEPING + scene->request.page_bookkeeping);
	scene->budget =
		budget_plan(terrain->workers_can_read ? scene->request.workers : 0, bookkeeping, algorithm);
	scene->keeps_pages = keep_pages;
	terrain_load(terrain, scene->budget.pages, keep_pages);
}

void
scene_close(Scene *scene)
{
	terrain_close(scene->terrain);
	scene->progress.own.bytes_spilled = scene->spill->bytes_written;
	spill_close(scene->spill);
	progress_finish(&scene->progress);
}

void
scene_locate(const Scene *scene, const View *view, double dx, double dy, double world[2])
{
	grid_to_world(&scene->terrain->grid, view->x + dx + 0.5, view->y + dy + 0.5, world);
}

Datum
scene_point(const Scene *scene, const double world[2])
{
	return postgis_point(scene->request.postgis, scene->terrain->grid.srid, world);
}
