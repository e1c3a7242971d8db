/*
 * scene.c
 *		From a request to terrain that can be swept.
 *
 * One tile gives the grid.  On it the observers mark out a region, one query
 * lists the tiles there, and only then is the window known.  Up to that point no
 * pixel has been fetched.
 */
#include "postgres.h"

#include <math.h>

#include "scene/observers.h"
#include "run/workers.h"

/* What the caches and the result keep for each page, beside the catalog. */
#define PAGE_BOOKKEEPING (3 * PAGE_CACHE_ENTRY_SIZE)

/* Cells of a plane in metres are rarely this small, and cells in degrees rarely larger. */
#define DEGREE_LIKE_CELL 0.1

double viewshed_max_cells = 1e11;

typedef struct WindowCheck
{
	Scene *scene;
	CellBox reach; /* of all observers */
} WindowCheck;

static void
warn_of_degrees(const RasterHeader *tile)
{
	const Georeference *place = &tile->place;

	if (tile->srid == 0 && fabs(place->origin[0]) <= 361 && fabs(place->origin[1]) <= 91 &&
		hypot(place->step[1][0], place->step[1][1]) < DEGREE_LIKE_CELL)
		ereport(WARNING,
				errmsg("the DEM has no SRID and is taken to be in metres, but its coordinates "
					   "look like degrees"),
				errhint("Give it its SRID, such as 4326, with UpdateRasterSRID or ST_SetSRID."));
}

static double
choose_z_factor(const Request *request, const Crs *crs)
{
	if (request->z_factor > 0)
		return request->z_factor;
	if (crs->facts.kind == CRS_GEOGRAPHIC || crs->facts.unit == 1)
		return 1;
	ereport(NOTICE,
			errmsg("elevations are taken to be in the unit of SRID %d, %.10g m; set z_factor to "
				   "change that",
				   crs->srid, crs->facts.unit),
			errhint("z_factor => 1 says that they are in metres."));
	return crs->facts.unit;
}

static void
open_source(Scene *scene)
{
	const Request *request = &scene->request;
	RasterHeader sample;

	if (request->relation)
		scene->source = source_of_relation(request->postgis, request->relation,
										   request->raster_column, request->band);
	else
		scene->source = source_of_value(request->postgis, request->raster, request->band);
	sample = source_sample(&scene->source, request->observers.first);
	scene->grid = grid_of_tile(&sample);
	scene->crs = crs_look_up(request->postgis, sample.srid);
	grid_set_full_circle(&scene->grid, crs_full_circle(&scene->crs));
	scene->focus_column = sample.width / 2;
	warn_of_degrees(&sample);
	scene->z_factor = choose_z_factor(request, &scene->crs);
}

static void
check_window(const Request *request, CellBox window)
{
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

static void
check_survey(const Survey *survey, void *argument)
{
	WindowCheck *check = argument;

	progress_report_listing(&check->scene->progress, survey->tile_count);
	check_window(&check->scene->request, cells_intersect(survey->extent, check->reach));
}

/* Lists the tiles and moves the scene to the catalog's coordinates.  True if workers can read. */
static bool
survey_terrain(Scene *scene)
{
	Region *region = palloc0(sizeof(Region));
	WindowCheck check = {scene, {0}};
	Survey survey = {.source = &scene->source,
					 .grid = &scene->grid,
					 .region = region,
					 .stash = scene->stash,
					 .check = check_survey,
					 .argument = &check};

	check.reach = stations_place(scene, region, survey.focus);
	survey_run(&survey);
	if (scene->request.algorithm != NO_ALGORITHM)
		survey_complete_extent(&survey, check.reach);
	scene->catalog = catalog_build(&survey, budget_for_processes());
	scene->grid = survey_final_grid(&survey, scene->catalog->shift);
	scene->focus_column += scene->catalog->shift[0];
	return survey.workers_can_read;
}

Scene *
scene_open(const Request *request)
{
	Scene *scene = palloc0(sizeof(Scene));
	bool sweeps = request->algorithm != NO_ALGORITHM;
	bool workers_can_read;
	size_t algorithm_memory;
	size_t bookkeeping;

	scene->request = *request;
	scene->progress = progress_start();
	scene->spill = spill_create();
	scene->stash = stash_create(scene->spill, budget_for_stash(), NULL);
	open_source(scene);
	workers_can_read = survey_terrain(scene);
	algorithm_memory = stations_settle(scene);
	check_window(request, scene->window);

	bookkeeping = catalog_memory(scene->catalog) + scene->catalog->page_count * PAGE_BOOKKEEPING;
	scene->budget = budget_plan(sweeps && workers_can_read ? workers_allowed(scene->window) : 0,
								bookkeeping, algorithm_memory);
	scene->mosaic = mosaic_create(scene->catalog, scene->spill, scene->budget.pages,
								  request->observers.count > 1);
	scene->progress.exempt = mosaic_tile_context(scene->mosaic);
	stations_raise_eyes(scene);
	return scene;
}

void
scene_close_terrain(Scene *scene)
{
	if (scene->mosaic == NULL)
		return;
	progress_measure(&scene->progress);
	mosaic_destroy(scene->mosaic);
	scene->mosaic = NULL;
	scene->progress.exempt = NULL;
	catalog_warn_of_oddity(scene->catalog);
	if (scene->progress.enabled)
	{
		scene->progress.tiles_read = catalog_count_tiles_read(scene->catalog);
		scene->progress.tiles_skipped = scene->catalog->tile_count - scene->progress.tiles_read;
	}
}

void
scene_close(Scene *scene)
{
	scene_close_terrain(scene);
	scene->progress.own.bytes_spilled = scene->spill->bytes_written;
	spill_close(scene->spill);
	progress_finish(&scene->progress);
}

Station
station_read(const Stash *stash, int64 stations, int32 number)
{
	Station station;

	stash_read(stash, stations + number * (int64) sizeof(station), &station, sizeof(station));
	return station;
}

Place
scene_target(const Scene *scene, int32 number)
{
	Place target;

	stash_read(scene->stash, scene->targets + number * (int64) sizeof(target), &target,
			   sizeof(target));
	place_locate(&target, &scene->grid, scene->focus_column, scene->catalog);
	return target;
}

void
scene_locate(const Scene *scene, const View *view, double dx, double dy, double world[2])
{
	grid_to_world(&scene->grid, view->x + dx + 0.5, view->y + dy + 0.5, world);
}

Datum
scene_point(const Scene *scene, const double world[2])
{
	return postgis_point(scene->request.postgis, scene->grid.srid, world);
}
