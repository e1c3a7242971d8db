/*
 * terrain.c
 *		The steps of opening a terrain.
 */
#include "postgres.h"

#include <math.h>

#include "spill/budget.h"
#include "terrain/terrain.h"
#include "terrain/units.h"

typedef struct SurveyWatch
{
	Terrain *terrain;
	Listing *listing;
} SurveyWatch;

Terrain *
terrain_open(Postgis *postgis, const TerrainRequest *request, Spill *spill, Stash *stash,
			 Progress *progress)
{
	Terrain *terrain = palloc(sizeof(Terrain));

	*terrain = (Terrain){.request = *request,
						 .void_elevation = NAN,
						 .spill = spill,
						 .stash = stash,
						 .progress = progress};
	if (request->text)
		terrain->source =
			source_of_relation(postgis, request->text, request->raster_column, request->band);
	else
		terrain->source = source_of_value(postgis, request->raster, request->band);
	return terrain;
}

void
terrain_choose_grid(Terrain *terrain, Anchors *observers)
{
	int32 srid;
	double first[2];
	RasterHeader sample;

	observers->next(observers, &srid, first);
	sample = source_sample(&terrain->source, first);
	terrain->grid = grid_of_tile(&sample);
	terrain->crs = crs_look_up(terrain->source.postgis, sample.srid);
	grid_set_full_circle(&terrain->grid, crs_full_circle(&terrain->crs));
	terrain->focus_column = sample.width / 2;
	terrain->z_factor =
		units_settle(&terrain->source, &sample, &terrain->crs, terrain->request.z_factor);
}

CellBox
terrain_whole_extent(const Terrain *terrain)
{
	return survey_whole_extent(&terrain->source, &terrain->grid);
}

static void
watch_survey(const Survey *survey, void *argument)
{
	SurveyWatch *watch = argument;

	progress_report_listing(watch->terrain->progress, survey->tile_count);
	watch->listing->check(watch->listing, survey->extent);
}

void
terrain_survey(Terrain *terrain, Listing *listing, const int32 focus[2])
{
	SurveyWatch watch = {terrain, listing};
	Survey survey = {.source = &terrain->source,
					 .grid = &terrain->grid,
					 .region = listing->region,
					 .stash = terrain->stash,
					 .focus = {focus[0], focus[1]},
					 .check = watch_survey,
					 .argument = &watch};

	survey_run(&survey);
	if (!cells_empty(listing->window))
		survey_complete_extent(&survey, listing->window);
	terrain->catalog = catalog_build(&survey, budget_for_processes());
	terrain->grid = survey_final_grid(&survey, terrain->catalog->shift);
	terrain->focus_column = focus[0] + terrain->catalog->shift[0];
	terrain->workers_can_read = survey.workers_can_read;
}

bool
terrain_covers(const Terrain *terrain, int32 x, int32 y)
{
	return catalog_covers(terrain->catalog, x, y);
}

size_t
terrain_bookkeeping(const Terrain *terrain)
{
	return catalog_memory(terrain->catalog) + terrain->catalog->page_count * PAGE_CACHE_ENTRY_SIZE;
}

void
terrain_load(Terrain *terrain, size_t memory, bool keep_pages)
{
	terrain->mosaic = mosaic_create(terrain->catalog, terrain->spill, memory, keep_pages);
	terrain->progress->exempt = mosaic_tile_context(terrain->mosaic);
}

Elevations *
terrain_elevations(const Terrain *terrain)
{
	return mosaic_elevations(terrain->mosaic);
}

void
terrain_release_all(Terrain *terrain)
{
	mosaic_release_all(terrain->mosaic);
}

PageFill
terrain_valid_cells(Terrain *terrain, int32 number, PageMask *mask)
{
	return mosaic_valid_cells(terrain->mosaic, number, mask);
}

void
terrain_close(Terrain *terrain)
{
	Progress *progress = terrain->progress;

	if (terrain->mosaic == NULL)
		return;
	progress_measure(progress);
	mosaic_destroy(terrain->mosaic);
	terrain->mosaic = NULL;
	progress->exempt = NULL;
	catalog_warn_of_oddity(terrain->catalog);
	if (progress->enabled)
	{
		progress->tiles_read = catalog_count_tiles_read(terrain->catalog);
		progress->tiles_skipped = terrain->catalog->tile_count - progress->tiles_read;
	}
}
