/*
 * scene.c
 *		Creating, loading and closing a scene, and the limits of its window.
 */
#include "postgres.h"

#include "scene/scene.h"
#include "scene/void_messages.h"
#include "terrain/tiles/units.h"

/* Any result may keep two caches with an entry for each page. */
#define PAGE_BOOKKEEPING (2 * PAGE_CACHE_ENTRY_SIZE)

double viewshed_max_cells = 1e11;

Scene *
scene_create(const SceneRequest *request)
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
	const SceneRequest *request = &scene->request;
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
	if (request->needs.is_one_raster && !raster_fits(request->needs.pixel_type, width, height))
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("the result is too large for one raster"),
				errdetail("It is at least %lld by %lld cells; a raster has at most %d a side, and "
						  "1 GB.",
						  width, height, RASTER_MOST_SIDE),
				errhint("Use ST_ViewshedTiles, or set max_distance."));
}

void
scene_load(Scene *scene, size_t bookkeeping, size_t algorithm, bool keep_pages)
{
	const SceneRequest *request = &scene->request;
	Terrain *terrain = scene->terrain;
	bool may_be_helped = terrain->workers_can_read && !request->needs.works_alone;

	ASSERT(scene->phase == SCENE_SURVEYED);
	units_check_refraction(&terrain->source, &terrain->crs, request->curvature);
	bookkeeping +=
		terrain_bookkeeping(terrain) +
		terrain->catalog->page_count * (PAGE_BOOKKEEPING + request->needs.bytes_per_page);
	scene->budget = budget_plan(may_be_helped ? request->workers : 0, bookkeeping, algorithm);
	scene->keeps_pages = keep_pages;
	terrain_load(terrain, scene->budget.pages, keep_pages);
	scene->phase = SCENE_LOADED;
}

void
scene_stop_reading(Scene *scene)
{
	ASSERT(scene->phase >= SCENE_LOADED);
	if (scene->phase == SCENE_READ)
		return;
	if (scene->notes.passed_wide_void)
		voids_report_wide(scene->terrain);
	terrain_close(scene->terrain);
	scene->phase = SCENE_READ;
}

void
scene_await_workers(Scene *scene)
{
	if (scene->exiting_workers)
		dsm_detach(scene->exiting_workers);
	scene->exiting_workers = NULL;
}

void
scene_close(Scene *scene)
{
	scene_stop_reading(scene);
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
