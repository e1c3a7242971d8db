/*
 * terrain.c
 *		Taking a terrain through its phases.
 */
#include "postgres.h"

#include <math.h>

#include "assertions.h"
#include "server/spill/budget.h"
#include "terrain/checks/cover_warnings.h"
#include "terrain/checks/value_warnings.h"
#include "terrain/pages/dem_page.h"
#include "terrain/pages/screen_runs.h"
#include "terrain/terrain.h"
#include "terrain/tiles/cell_size.h"
#include "terrain/tiles/extent.h"
#include "terrain/tiles/units.h"

/* What ST_Terrain has set overrides the call's own arguments. */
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

/* Returns the rules without their factor, which may follow from the SRID of a tile. */
static ValueRules
ground_rules(const TerrainDescription *description)
{
	ValueRules rules = {.nodata = description->nodata,
						.offset = isnan(description->z_offset) ? 0 : description->z_offset,
						.void_elevation = fmax(description->void_elevation, description->sea_level),
						.sea_level = fmax(description->sea_level, -INFINITY)};

	/* Pages can keep the stored unit only if nothing in another unit is ever mixed with them. */
	rules.in_metres = rules.offset != 0 || values_are_levelled(&rules) ||
					  description_resamples(description) || description_has_covers(description);
	return rules;
}

static DemSource *
open_cover(Postgis *postgis, SourceKind kind, const char *name,
		   const TerrainDescription *description)
{
	DemSource *source = palloc(sizeof(DemSource));

	*source = source_of_cover(postgis, kind, name, description->rast_column, description->band);
	return source;
}

Terrain *
terrain_open(Postgis *postgis, const TerrainRequest *request, Spill *spill, Stash *stash,
			 Progress *progress)
{
	Terrain *terrain = palloc(sizeof(Terrain));
	const TerrainDescription *description = &terrain->description;
	ListCell *cell;

	*terrain = (Terrain){.phase = TERRAIN_OPENED,
						 .description = describe(request),
						 .spill = spill,
						 .stash = stash,
						 .progress = progress};
	terrain->values = ground_rules(description);
	terrain->void_elevation = terrain->values.void_elevation;
	if (description->ground)
		terrain->source = source_of_relation(postgis, description->ground, description->rast_column,
											 description->band);
	else
		terrain->source = source_of_value(postgis, request->raster, description->band);
	terrain->on_top = description->on_top;
	terrain->rasters[CATALOG_GROUND] = &terrain->source;
	if (description->surface)
		terrain->rasters[CATALOG_SURFACE] =
			open_cover(postgis, SOURCE_SURFACE, description->surface, description);
	foreach (cell, description->canopies)
		terrain->rasters[CATALOG_FIRST_CANOPY + foreach_current_index(cell)] =
			open_cover(postgis, SOURCE_CANOPY, lfirst(cell), description);
	foreach (cell, description_all_screens(description))
		terrain->screens = lappend(terrain->screens, screen_table_open(postgis, lfirst(cell)));
	return terrain;
}

RowDependence
terrain_dependence(const Terrain *terrain)
{
	RowDependence dependence = {0};
	ListCell *cell;

	ASSERT(!terrain->in_worker);
	for (CatalogRole role = 0; role < DEM_COUNT; role++)
		if (terrain->rasters[role])
			dependence_add(&dependence, &terrain->rasters[role]->relation.dependence);
	foreach (cell, terrain->screens)
		dependence_add(&dependence, &((ScreenTable *) lfirst(cell))->relation.dependence);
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
	terrain->no_evidence = evidence_start(&terrain->grid, &terrain->crs);
	terrain->parts[0] = terrain->parts[1] = 1;
	if (!isnan(terrain->description.cell_size))
	{
		cell_size_parts(&terrain->source, &choice, &terrain->grid, terrain->description.cell_size,
						terrain->parts);
		grid_cut_cells(&terrain->grid.place, terrain->parts);
		terrain->grid.wrap = 0;
		grid_set_full_circle(&terrain->grid, terrain->grid.full_circle);
	}
	terrain->focus_column = tile->width * terrain->parts[0] / 2;
	terrain->values.factor =
		units_settle(&terrain->source, tile, &terrain->crs, fmax(terrain->description.z_factor, 0));
	terrain->z_factor = terrain->values.in_metres ? 1 : terrain->values.factor;
	terrain->phase = TERRAIN_HAS_GRID;
}

void
terrain_choose_grid(Terrain *terrain, Anchors *observers)
{
	ASSERT(terrain->phase == TERRAIN_OPENED);
	adopt_grid(terrain, grid_choice_under(&terrain->source, observers,
										  description_resamples(&terrain->description)));
}

void
terrain_choose_grid_in(Terrain *terrain, Datum area)
{
	ASSERT(terrain->phase == TERRAIN_OPENED);
	adopt_grid(terrain, grid_choice_in(&terrain->source, area));
}

CellBox
terrain_whole_extent(const Terrain *terrain)
{
	ASSERT(terrain->phase >= TERRAIN_HAS_GRID && !terrain->in_worker);
	return extent_of_all(&terrain->source, &terrain->grid, terrain->focus_column);
}

/* Surveys one of the rasters, and starts to collect evidence about it. */
static Survey
run_survey(Terrain *terrain, CatalogRole role, const TerrainDescription *description,
		   SurveyScope *scope, const Region *region, const int32 focus[2])
{
	Survey survey = {.source = terrain->rasters[role],
					 .description = description,
					 .grid = &terrain->grid,
					 .parts = {terrain->parts[0], terrain->parts[1]},
					 .scope = scope,
					 .region = region,
					 .focus = {focus[0], focus[1]},
					 .stash = terrain->stash,
					 .progress = terrain->progress,
					 .inspector = evidence_inspector(&terrain->evidence[role])};

	terrain->evidence[role] = terrain->no_evidence;
	survey_run(&survey);
	terrain->workers_can_read &= survey.workers_can_read;
	terrain->needs_session |= survey.needs_session;
	return survey;
}

/* Returns the bytes that the catalogs made so far leave for listing the next. */
static size_t
memory_left(const Terrain *terrain)
{
	return budget_for_processes() -
		   Min(mosaic_bookkeeping(terrain->catalogs), budget_for_processes());
}

static Catalog *
unless_empty(Catalog *catalog)
{
	return catalog->page_count > 0 ? catalog : NULL;
}

/* Where something that stands on the ground can matter, in the cells of the survey. */
static CellBox
cells_that_can_block(const Terrain *terrain, const SurveyScope *scope)
{
	const Catalog *ground = terrain->catalog;
	CellBox tiles = cells_shift(ground->bounds, -ground->shift[0], -ground->shift[1]);
	CellBox ends;

	if (!values_are_levelled(&terrain->values))
		return tiles;
	if (!region_is_everything(scope->region) || cells_empty(scope->window))
		return scope->region->bounds;

	/*
	 * Filled voids have no end, and neither has this range.  But an answer for the DEM's cells
	 * needs only what lies between them and the eyes, with room for geodesics to bow out.
	 */
	ends = cells_enclose(tiles, scope->eyes);
	return cells_intersect(
		cells_grow(ends, Max(ends.x1 - ends.x0, ends.y1 - ends.y0) / 2 + BLOCK_SIDE), WHOLE_GRID);
}

/* The region is in the cells of the survey. */
static void
survey_raster_cover(Terrain *terrain, CatalogRole role, SurveyScope *scope, const Region *region,
					const CoveredGround *ground)
{
	const int32 *shift = terrain->catalog->shift;
	Catalog *catalog =
		catalog_over(terrain->catalog, cells_shift(region->bounds, shift[0], shift[1]));
	TerrainDescription description = terrain->description;
	Survey survey;

	/* A canopy is in metres whatever the ground is in, and may lie on any grid. */
	if (terrain->rasters[role]->kind == SOURCE_CANOPY)
	{
		catalog->holds_heights = description.resample = true;
		catalog->values.factor = description.z_factor = 1;
		catalog->values.offset = 0;
	}
	survey = run_survey(terrain, role, &description, scope, region, ground->focus);
	catalog_list_tiles(catalog, &survey, memory_left(terrain));
	terrain->catalogs[role] = unless_empty(catalog);
	cover_warnings_of_tiles(ground, &survey);
}

/* The region is in the cells of the catalogs. */
static void
survey_screens(Terrain *terrain, const Region *region, const CoveredGround *ground)
{
	ScreenListing listing = {.screens = catalog_over(terrain->catalog, region->bounds),
							 .roofs = catalog_over(terrain->catalog, region->bounds),
							 .region = region,
							 .focus_column = ground->focus[0] + terrain->catalog->shift[0],
							 .memory = memory_left(terrain),
							 .progress = terrain->progress};
	ListCell *cell;

	listing.screens->holds_heights = true;
	foreach (cell, terrain->screens)
		cover_warnings_of_screens(ground, lfirst(cell), screens_survey(lfirst(cell), &listing));
	screen_runs_finish(listing.screens);
	screen_runs_finish(listing.roofs);
	terrain->catalogs[CATALOG_SCREENS] = unless_empty(listing.screens);
	terrain->catalogs[CATALOG_ROOFS] = unless_empty(listing.roofs);
}

/*
 * Makes the catalogs of the covers.  Unless voids are filled, no sight line leaves the ground's
 * bounds, so nothing beyond those is listed.
 */
static void
survey_covers(Terrain *terrain, SurveyScope *scope, const int32 focus[2])
{
	const int32 *shift = terrain->catalog->shift;
	CellBox seen = cells_that_can_block(terrain, scope);
	Region *region = region_cut(scope->region, seen, 0, 0);
	CoveredGround ground = {&terrain->source,	  &terrain->description,
							&terrain->crs,		  &terrain->grid,
							{focus[0], focus[1]}, values_are_levelled(&terrain->values)};

	for (CatalogRole role = CATALOG_SURFACE; role < DEM_COUNT; role++)
		if (terrain->rasters[role])
			survey_raster_cover(terrain, role, scope, region, &ground);
	if (terrain->screens)
		survey_screens(terrain, region_cut(region, seen, shift[0], shift[1]), &ground);

	/* Results have the ground's pages, and there is now ground wherever a cover has elevations. */
	for (CatalogRole role = CATALOG_SURFACE; role < CATALOG_COUNT && terrain->on_top; role++)
		if (terrain->catalogs[role] && !terrain->catalogs[role]->holds_heights)
			catalog_add_pages_of(terrain->catalog, terrain->catalogs[role]);
}

void
terrain_survey(Terrain *terrain, SurveyScope *scope, const int32 focus[2])
{
	bool fills_window = values_are_levelled(&terrain->values) && !cells_empty(scope->window);
	Survey survey;

	ASSERT(terrain->phase == TERRAIN_HAS_GRID);
	terrain->workers_can_read = true;
	survey =
		run_survey(terrain, CATALOG_GROUND, &terrain->description, scope, scope->region, focus);

	/* The tiles in range may leave a gap at the window's edge, with more of the DEM beyond it. */
	if (fills_window || (!cells_empty(scope->window) && !cells_empty(survey.extent)))
		extent_complete(&survey, scope->window);
	terrain->catalog =
		catalog_of_ground(&survey, &terrain->values, fills_window, memory_left(terrain));
	catalog_list_tiles(terrain->catalog, &survey, memory_left(terrain));
	terrain->catalogs[CATALOG_GROUND] = terrain->catalog;
	if (description_has_covers(&terrain->description))
		survey_covers(terrain, scope, focus);
	terrain->grid = terrain->catalog->grid;
	terrain->focus_column = focus[0] + terrain->catalog->shift[0];
	terrain->phase = TERRAIN_SURVEYED;
}

bool
terrain_covers(const Terrain *terrain, int32 x, int32 y)
{
	ASSERT(terrain->phase >= TERRAIN_SURVEYED);
	for (CatalogRole role = CATALOG_SURFACE; role < CATALOG_COUNT && terrain->on_top; role++)
		if (terrain->catalogs[role] && !terrain->catalogs[role]->holds_heights &&
			catalog_find(terrain->catalogs[role], x, y) != NO_PAGE &&
			cells_contain(terrain->catalog->bounds, x, y))
			return true;
	return !isnan(terrain->void_elevation) || catalog_covers(terrain->catalog, x, y);
}

bool
terrain_may_have_void_block(const Terrain *terrain, int32 x, int32 y)
{
	int32 number;

	ASSERT(terrain->phase >= TERRAIN_SURVEYED);
	number = catalog_find(terrain->catalog, x, y);
	return isnan(terrain->void_elevation) &&
		   (number == NO_PAGE || dem_page_has_void_block(terrain->catalog, number));
}

size_t
terrain_bookkeeping(const Terrain *terrain)
{
	ASSERT(terrain->phase >= TERRAIN_SURVEYED);
	return mosaic_bookkeeping(terrain->catalogs);
}

void
terrain_load(Terrain *terrain, size_t memory, bool keep_pages)
{
	ASSERT(terrain->phase == TERRAIN_SURVEYED);
	terrain->mosaic =
		mosaic_create(terrain->catalogs, terrain->spill, memory, keep_pages, terrain->on_top);
	terrain->progress->exempt = mosaic_tile_context(terrain->mosaic);
	terrain->phase = TERRAIN_LOADED;
}

Elevations *
terrain_elevations(const Terrain *terrain)
{
	ASSERT(terrain->phase == TERRAIN_LOADED);
	return mosaic_elevations(terrain->mosaic);
}

void
terrain_release_all(Terrain *terrain)
{
	ASSERT(terrain->phase == TERRAIN_LOADED);
	mosaic_release_all(terrain->mosaic);
}

PageFill
terrain_valid_cells(Terrain *terrain, int32 number, PageMask *mask)
{
	ASSERT(terrain->phase == TERRAIN_LOADED);
	return mosaic_valid_cells(terrain->mosaic, number, mask);
}

static void
count_tiles(const Catalog *catalog, Progress *progress)
{
	int64 read = catalog_count_tiles_read(catalog);

	progress->tiles_read += read;
	progress->tiles_skipped += catalog->tile_count - read;
}

void
terrain_close(Terrain *terrain)
{
	Progress *progress = terrain->progress;

	ASSERT(!terrain->in_worker && terrain->sharing_workers == 0);
	if (terrain->phase != TERRAIN_LOADED)
		return;
	for (CatalogRole role = 0; role < DEM_COUNT; role++)
		if (terrain->catalogs[role])
			value_warnings_give(&terrain->evidence[role], terrain->mosaic, terrain->catalogs[role],
								terrain->rasters[role], &terrain->description);
	for (CatalogRole role = CATALOG_SURFACE; role < CATALOG_COUNT; role++)
		if (terrain->catalogs[role])
			cover_warnings_of_pages(
				terrain->catalogs[role], role,
				terrain->rasters[role < DEM_COUNT ? role : CATALOG_GROUND]->relation.quoted_name);
	progress_measure(progress);
	mosaic_destroy(terrain->mosaic);
	terrain->mosaic = NULL;
	terrain->phase = TERRAIN_CLOSED;
	progress->exempt = NULL;
	for (CatalogRole role = 0; role < DEM_COUNT && progress->enabled; role++)
		if (terrain->catalogs[role])
			count_tiles(terrain->catalogs[role], progress);
}
