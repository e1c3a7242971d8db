/*
 * terrain.c
 *		The steps of opening a terrain.
 */
#include "postgres.h"

#include <math.h>

#include "server/spill/budget.h"
#include "terrain/tiles/extent.h"
#include "terrain/pages/dem_page.h"
#include "terrain/terrain.h"
#include "terrain/tiles/units.h"
#include "terrain/checks/value_warnings.h"

typedef struct SurveyWatch
{
	Terrain *terrain;
	SurveyScope *listing;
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
	if (description->ground)
		terrain->source = source_of_relation(postgis, description->ground, description->rast_column,
											 description->band);
	else
		terrain->source = source_of_value(postgis, request->raster, description->band);
	if (description->surface)
		terrain->surface = source_of_surface(postgis, description->surface,
											 description->rast_column, description->band);
	if (description->screens)
		terrain->screens = screens_open(postgis, description->screens);
	return terrain;
}

RowDependence
terrain_dependence(const Terrain *terrain)
{
	RowDependence dependence = {0};

	dependence_add(&dependence, &terrain->source.relation.dependence);
	dependence_add(&dependence, &terrain->surface.relation.dependence);
	if (terrain->screens)
		dependence_add(&dependence, &screens_relation(terrain->screens)->dependence);
	return dependence;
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
	if (!survey->source->is_surface)
		watch->listing->check(watch->listing, survey->extent);
}

static bool
listing_needs(CellBox box, void *argument)
{
	SurveyScope *listing = ((SurveyWatch *) argument)->listing;

	return listing->needs(listing, box);
}

static Survey
run_survey(SurveyWatch *watch, DemSource *source, const Region *region, const int32 focus[2])
{
	Terrain *terrain = watch->terrain;
	Survey survey = {.source = source,
					 .description = &terrain->description,
					 .grid = &terrain->grid,
					 .region = region,
					 .stash = terrain->stash,
					 .focus = {focus[0], focus[1]},
					 .check = watch_survey,
					 .needs = listing_needs,
					 .argument = watch};

	survey_run(&survey);
	terrain->workers_can_read &= survey.workers_can_read;
	terrain->needs_session |= survey.needs_session;
	return survey;
}

/* For the next catalog, while it is listed. */
static size_t
memory_left(const Terrain *terrain)
{
	return budget_for_processes() - Min(terrain_bookkeeping(terrain), budget_for_processes());
}

static Catalog *
list_tiles(const Terrain *terrain, Catalog *catalog, const Survey *survey)
{
	const CrsFacts *facts = &terrain->crs.facts;
	const double(*step)[2] = terrain->grid.place.step;
	double unit = facts->unit * (facts->kind == CRS_GEOGRAPHIC ? facts->semi_major : 1);

	catalog->oddities =
		oddities_create(hypot(step[1][0], step[1][1]) * unit, crs_is_on_earth(&terrain->crs));
	catalog->oddities->coloured = survey->coloured;
	catalog_list_tiles(catalog, survey, memory_left(terrain));
	return catalog;
}

static Catalog *
unless_empty(Catalog *catalog)
{
	return catalog->page_count > 0 ? catalog : NULL;
}

/* Unless voids are filled, nothing beyond the ground's bounds is ever looked at. */
static void
survey_over_ground(SurveyWatch *watch, const int32 focus[2])
{
	Terrain *terrain = watch->terrain;
	const Catalog *ground = terrain->catalog;
	const int32 *shift = ground->shift;
	CellBox seen = values_are_levelled(&terrain->values)
					   ? watch->listing->region->bounds
					   : cells_shift(ground->bounds, -shift[0], -shift[1]);
	Region *region = region_cut(watch->listing->region, seen, 0, 0);
	Region *shifted = region_cut(region, seen, shift[0], shift[1]);

	if (terrain->description.surface)
	{
		Survey survey = run_survey(watch, &terrain->surface, region, focus);

		terrain->catalogs[CATALOG_SURFACE] =
			unless_empty(list_tiles(terrain, catalog_over(ground, shifted->bounds), &survey));
	}
	if (terrain->screens)
		terrain->catalogs[CATALOG_SCREENS] =
			unless_empty(screens_survey(terrain->screens, ground, shifted, focus[0] + shift[0],
										memory_left(terrain), terrain->progress));
}

void
terrain_survey(Terrain *terrain, SurveyScope *listing, const int32 focus[2])
{
	SurveyWatch watch = {terrain, listing};
	bool fills_window = values_are_levelled(&terrain->values) && !cells_empty(listing->window);
	Survey survey;

	terrain->workers_can_read = true;
	survey = run_survey(&watch, &terrain->source, listing->region, focus);
	if (fills_window || (!cells_empty(listing->window) && !cells_empty(survey.extent)))
		extent_complete(&survey, listing->window);
	terrain->catalog =
		catalog_of_ground(&survey, &terrain->values, fills_window, memory_left(terrain));
	terrain->catalogs[CATALOG_GROUND] = list_tiles(terrain, terrain->catalog, &survey);
	if (terrain->description.surface || terrain->screens)
		survey_over_ground(&watch, focus);
	terrain->grid = terrain->catalog->grid;
	terrain->focus_column = focus[0] + terrain->catalog->shift[0];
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
		   (number == NO_PAGE || dem_page_has_void_block(terrain->catalog, number));
}

size_t
terrain_bookkeeping(const Terrain *terrain)
{
	size_t size = 0;
	bool resamples = false;

	for (CatalogRole role = 0; role < CATALOG_COUNT; role++)
		if (terrain->catalogs[role])
		{
			size += catalog_memory(terrain->catalogs[role]) +
					terrain->catalogs[role]->page_count * PAGE_CACHE_ENTRY_SIZE;
			resamples |= terrain->catalogs[role]->resamples;
		}
	return size + (resamples ? resampler_size() : 0);
}

void
terrain_load(Terrain *terrain, size_t memory, bool keep_pages)
{
	terrain->mosaic = mosaic_create(terrain->catalogs, terrain->spill, memory, keep_pages);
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
	warnings_give(terrain->mosaic, terrain->catalog, &terrain->source, &terrain->description);
	if (terrain->catalogs[CATALOG_SURFACE])
		warnings_give(terrain->mosaic, terrain->catalogs[CATALOG_SURFACE], &terrain->surface,
					  &terrain->description);
	progress_measure(progress);
	mosaic_destroy(terrain->mosaic);
	terrain->mosaic = NULL;
	progress->exempt = NULL;
	for (CatalogRole role = 0; role < CATALOG_SCREENS && progress->enabled; role++)
		if (terrain->catalogs[role])
		{
			int64 read = catalog_count_tiles_read(terrain->catalogs[role]);

			progress->tiles_read += read;
			progress->tiles_skipped += terrain->catalogs[role]->tile_count - read;
		}
}
