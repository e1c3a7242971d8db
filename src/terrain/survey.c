/*
 * survey.c
 *		Placing and recording tiles.
 */
#include "postgres.h"

#include <math.h>

#include "terrain/survey.h"

/* A tile this small is cheaper to decompress for each of its pages than to keep. */
#define SMALL_TILE_CELLS 4096

typedef struct ExtentSearch
{
	const Grid *grid;
	const int32 *focus; /* NULL to check every tile, and leave longitudes as stored */
	CellBox extent;
	CellBox goal; /* stop when the extent reaches as far */
} ExtentSearch;

/* The copy of a box, around the planet, that is nearest to the focus. */
static CellBox
wrap_towards(const Grid *grid, CellBox box, const int32 *focus)
{
	double away = focus ? focus[0] + 0.5 - (box.x0 + box.x1) / 2.0 : 0;

	return grid->wrap ? cells_shift(box, grid->wrap * (int32) rint(away / grid->wrap), 0) : box;
}

static int64
distance_to_focus(const Survey *survey, CellBox box)
{
	int64 dx = Max(Max(box.x0 - survey->focus[0], survey->focus[0] - (box.x1 - 1)), 0);
	int64 dy = Max(Max(box.y0 - survey->focus[1], survey->focus[1] - (box.y1 - 1)), 0);

	return dx + dy;
}

/* Duplicates of a tile may differ in the rounding of their corner. */
static bool
comes_before(const Landmark *a, const Landmark *b)
{
	if (a->rank != b->rank)
		return a->rank < b->rank;
	if (a->place.origin[0] != b->place.origin[0])
		return a->place.origin[0] < b->place.origin[0];
	return a->place.origin[1] < b->place.origin[1];
}

static void
consider_landmark(Landmark *best, Landmark other)
{
	if (cells_empty(best->box) || comes_before(&other, best))
		*best = other;
}

static void
record_tile(Survey *survey, const SourceTile *source, CellBox box)
{
	Georeference place = source->header.place;
	Tile tile;

	survey->extent = cells_enclose(survey->extent, box);
	survey->check(survey, survey->argument);
	if (!region_touches(survey->region, box))
		return;
	consider_landmark(&survey->first,
					  (Landmark){box, (int64) box.y0 * PG_UINT32_MAX + box.x0, place});
	consider_landmark(&survey->nearest, (Landmark){box, distance_to_focus(survey, box), place});
	if (cells_count(box) > cells_count(survey->largest))
		survey->largest = box;

	memset(&tile, 0, sizeof(tile));
	tile.box = box;
	tile.wanted = cells_intersect(box, survey->region->bounds);
	tile.number = survey->tile_count++;
	tile.previous = survey->last_tile;
	survey->workers_can_read &= tile_store(&tile, source, survey->source->band, survey->stash);
	survey->may_have_files |= tile_may_be_outside(&tile, source);
	tile.decoded_index = -1;
	if (tile.datum != NOWHERE && cells_count(box) > SMALL_TILE_CELLS)
		tile.decoded_index = survey->decoded_count++;
	survey->last_tile = stash_append(survey->stash, &tile, sizeof(tile));
}

static bool
visit_tile(const SourceTile *tile, void *argument)
{
	Survey *survey = argument;
	const Grid *grid = survey->grid;
	CellBox box = wrap_towards(grid, grid_place_tile(grid, &tile->header), survey->focus);
	bool repeats = grid->wrap && !region_is_everything(survey->region);

	/* A region across the seam of a global DEM meets a tile again on the far side. */
	for (int turn = repeats ? -1 : 0; turn <= (repeats ? 1 : 0); turn++)
	{
		CellBox copy = cells_shift(box, turn * grid->wrap, 0);

		if (turn == 0 || region_touches(survey->region, copy))
			record_tile(survey, tile, copy);
	}
	return true;
}

void
survey_run(Survey *survey)
{
	Areas areas = region_is_everything(survey->region)
					  ? EVERYWHERE
					  : region_to_areas(survey->region, survey->grid);

	survey->last_tile = NOWHERE;
	survey->workers_can_read = true;
	source_scan(survey->source, areas, visit_tile, survey);
}

Grid
survey_final_grid(const Survey *survey, const int32 shift[2])
{
	const Landmark *first = &survey->first;
	Grid grid = *survey->grid;
	double nearest[2];

	if (!cells_empty(first->box))
		grid.place = first->place;
	grid.origin_cell[0] = first->box.x0 + shift[0];
	grid.origin_cell[1] = first->box.y0 + shift[1];
	if (grid.wrap && !cells_empty(first->box))
	{
		grid_to_world(&grid, survey->nearest.box.x0 + shift[0], survey->nearest.box.y0 + shift[1],
					  nearest);
		grid.place.origin[0] +=
			grid.full_circle *
			round((survey->nearest.place.origin[0] - nearest[0]) / grid.full_circle);
	}
	return grid;
}

static bool
extend_search(const SourceTile *tile, void *argument)
{
	ExtentSearch *search = argument;
	CellBox box = (search->focus ? grid_tile_box : grid_place_tile)(search->grid, &tile->header);

	if (tile->header.srid == search->grid->srid)
		search->extent =
			cells_enclose(search->extent, wrap_towards(search->grid, box, search->focus));
	return cells_count(cells_enclose(search->extent, search->goal)) > cells_count(search->extent);
}

/* A gap of one cell leaves out the tiles already seen, and touches any beyond. */
static void
add_beyond(Region *beyond, CellBox seen, CellBox cells, CellBox all)
{
	if (seen.x0 > cells.x0)
		region_add(beyond, (CellBox){all.x0, all.y0, seen.x0 - 1, all.y1});
	if (seen.x1 < cells.x1)
		region_add(beyond, (CellBox){seen.x1 + 1, all.y0, all.x1, all.y1});
	if (seen.y0 > cells.y0)
		region_add(beyond, (CellBox){all.x0, all.y0, all.x1, seen.y0 - 1});
	if (seen.y1 < cells.y1)
		region_add(beyond, (CellBox){all.x0, seen.y1 + 1, all.x1, all.y1});
}

void
survey_complete_extent(Survey *survey, CellBox cells)
{
	const Grid *grid = survey->grid;
	CellBox seen = survey->extent;
	CellBox all = {-GRID_LIMIT, -GRID_LIMIT, GRID_LIMIT, GRID_LIMIT};
	ExtentSearch search = {grid, survey->focus, seen, cells};
	Region beyond = {0};

	if (region_is_everything(survey->region))
		return;
	if (grid->wrap)
	{
		all.x0 = survey->focus[0] - grid->wrap / 2;
		all.x1 = survey->focus[0] + grid->wrap / 2;
	}

	if (cells_empty(seen))
		region_add(&beyond, all);
	else
		add_beyond(&beyond, seen, cells, all);
	if (beyond.count == 0)
		return;
	source_scan(survey->source, region_to_areas(&beyond, grid), extend_search, &search);
	survey->extent = search.extent;
	survey->check(survey, survey->argument);
}

CellBox
survey_whole_extent(const DemSource *source, const Grid *grid)
{
	ExtentSearch search = {grid, NULL, {0}, WHOLE_GRID};

	source_scan(source, EVERYWHERE, extend_search, &search);
	return search.extent;
}
