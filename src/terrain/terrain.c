/*
 * terrain.c
 *		The steps of opening a terrain.
 */
#include "postgres.h"

#include <math.h>

#include "spill/budget.h"
#include "terrain/extent.h"
#include "terrain/layer.h"
#include "terrain/terrain.h"
#include "terrain/units.h"

typedef struct SurveyWatch
{
	Terrain *terrain;
	Listing *listing;
} SurveyWatch;

static TerrainDescription
describe(const TerrainRequest *request)
{
	TerrainDescription description =
		request->text ? description_read(request->text) : description_of_ground(NULL);

	if (isnan(description.z_factor) && request->z_factor > 0)
		description.z_factor = request->z_factor;
	if (description.band == 0)
		description.band = request->band;
	if (description.rast_column == NULL)
		description.rast_column = request->raster_column;
	return description;
}

/* All but the factor, which depends on the grid. */
static ValueRules
ground_rules(const TerrainDescription *description)
{
	ValueRules rules = {.nodata = description->nodata,
						.offset = isnan(description->z_offset) ? 0 : description->z_offset,
						.void_elevation = fmax(description->void_elevation, description->sea_level),
						.sea_level = fmax(description->sea_level, -INFINITY)};

	rules.in_metres = rules.offset != 0 || values_are_levelled(&rules) || description->resample ||
					  description->surface || description->screens;
	return rules;
}

Terrain *
terrain_open(Postgis *postgis, const TerrainRequest *request, Spill *spill, Stash *stash,
			 Progress *progress)
{
	Terrain *terrain = palloc(sizeof(Terrain));
	const TerrainDescription *description = &terrain->description;

	*terrain = (Terrain){
		.description = describe(request), .spill = spill, .stash = stash, .progress = progress};
	terrain->values = ground_rules(description);
	terrain->void_elevation = terrain->values.void_elevation;
	if (description->surface || description->screens)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("surface and screens are not supported"));
	if (description->ground)
		terrain->source = source_of_relation(postgis, description->ground, description->rast_column,
											 description->band);
	else
		terrain->source = source_of_value(postgis, request->raster, description->band);
	return terrain;
}

static void
adopt_grid(Terrain *terrain, GridChoice choice)
{
	const RasterHeader *tile = &choice.tile;

	source_check_band(&terrain->source, tile);
	terrain->grid = grid_of_tile(tile);
	terrain->crs = choice.crs;
	grid_set_full_circle(&terrain->grid, crs_full_circle(&terrain->crs));
	terrain->focus_column = tile->width / 2;
	terrain->values.factor =
		units_settle(&terrain->source, tile, &terrain->crs, fmax(terrain->description.z_factor, 0));
	terrain->z_factor = terrain->values.in_metres ? 1 : terrain->values.factor;
}

void
terrain_choose_grid(Terrain *terrain, Anchors *observers)
{
	adopt_grid(terrain,
			   grid_choice_under(&terrain->source, observers, terrain->description.resample));
}

void
terrain_choose_grid_in(Terrain *terrain, Datum area)
{
	adopt_grid(terrain, grid_choice_in(&terrain->source, area));
}

CellBox
terrain_whole_extent(const Terrain *terrain)
{
	return extent_of_all(&terrain->source, &terrain->grid, terrain->focus_column);
}

static void
watch_survey(const Survey *survey, void *argument)
{
	SurveyWatch *watch = argument;

	progress_report_listing(watch->terrain->progress, survey->tile_count);
	watch->listing->check(watch->listing, survey->extent);
}

static bool
listing_needs(CellBox box, void *argument)
{
	Listing *listing = ((SurveyWatch *) argument)->listing;

	return listing->needs(listing, box);
}

void
terrain_survey(Terrain *terrain, Listing *listing, const int32 focus[2])
{
	SurveyWatch watch = {terrain, listing};
	Survey survey = {.source = &terrain->source,
					 .description = &terrain->description,
					 .grid = &terrain->grid,
					 .region = listing->region,
					 .stash = terrain->stash,
					 .focus = {focus[0], focus[1]},
					 .check = watch_survey,
					 .needs = listing_needs,
					 .argument = &watch};
	bool fills_window = values_are_levelled(&terrain->values) && !cells_empty(listing->window);

	survey_run(&survey);
	if (fills_window || (!cells_empty(listing->window) && !cells_empty(survey.extent)))
		extent_complete(&survey, listing->window);
	terrain->catalog =
		catalog_build(&survey, &terrain->values, fills_window, budget_for_processes());
	terrain->grid = terrain->catalog->grid;
	terrain->focus_column = focus[0] + terrain->catalog->shift[0];
	terrain->workers_can_read = survey.workers_can_read;
	terrain->needs_session |= survey.needs_session;
}

bool
terrain_covers(const Terrain *terrain, int32 x, int32 y)
{
	return !isnan(terrain->void_elevation) || catalog_covers(terrain->catalog, x, y);
}

bool
terrain_may_have_void_block(const Terrain *terrain, int32 x, int32 y)
{
	int32 number = catalog_find(terrain->catalog, x, y);

	return isnan(terrain->void_elevation) &&
		   (number == NO_PAGE || layer_has_void_block(terrain->catalog, number));
}

size_t
terrain_bookkeeping(const Terrain *terrain)
{
	return catalog_memory(terrain->catalog) + terrain->catalog->page_count * PAGE_CACHE_ENTRY_SIZE +
		   (terrain->catalog->resamples ? resampler_size() : 0);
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
