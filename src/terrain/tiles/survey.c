/*
 * survey.c
 *		Placing each tile on the call's grid, and recording those in range.
 *
 * An index can be searched only in the coordinates that the tiles have.  So there is one query for
 * each SRID in the relation, with the region transformed to it.
 */
#include "postgres.h"

#include <math.h>

#include "terrain/tiles/detoast.h"
#include "terrain/tiles/survey.h"

/* A tile of up to so many cells is cheaper to decompress again for each page than to keep. */
#define SMALL_TILE_CELLS 4096

/* The search for the tiles of one SRID, or for all tiles if the region has no limit. */
typedef struct SridPass
{
	Survey *survey;
	int32 srid;
	Rectangles areas;
	double longest_step; /* the largest side of a cell among the tiles on other grids */
} SridPass;

static int64
distance_to_focus(const Survey *survey, CellBox box)
{
	int64 dx = Max(Max(box.x0 - survey->focus[0], survey->focus[0] - (box.x1 - 1)), 0);
	int64 dy = Max(Max(box.y0 - survey->focus[1], survey->focus[1] - (box.y1 - 1)), 0);

	return dx + dy;
}

/* Copies of one tile may differ in how their corner was rounded, so that breaks a tie. */
static bool
comes_before(const ReferenceTile *a, const ReferenceTile *b)
{
	if (a->rank != b->rank)
		return a->rank < b->rank;
	if (a->place.origin[0] != b->place.origin[0])
		return a->place.origin[0] < b->place.origin[0];
	return a->place.origin[1] < b->place.origin[1];
}

static void
consider_reference(ReferenceTile *best, ReferenceTile other)
{
	if (cells_empty(best->box) || comes_before(&other, best))
		*best = other;
}

/* Completes the record of a tile whose boxes and grid are set, and appends it to the stash. */
static void
record_tile(Survey *survey, const SourceTile *source, Tile *tile)
{
	RasterBand band;

	tile->number = survey->tile_count++;
	tile->previous = survey->last_tile;
	band = tile_store(tile, source, survey->stash);
	survey->inspector.listed(survey->inspector.state, source, &band, tile);
	survey->workers_can_read &= !detoast_needs_leader(source->datum);
	survey->may_have_files |= tile_may_be_outside(tile, source);
	survey->needs_session |= survey->may_have_files || source->header.srid != survey->grid->srid ||
							 detoast_needs_session(source->datum);
	tile->decoded_index = -1;
	if (tile->datum != NOWHERE && cells_count(tile->box) > SMALL_TILE_CELLS)
		tile->decoded_index = survey->decoded_count++;
	survey->last_tile = stash_append(survey->stash, tile, sizeof(*tile));
}

void
survey_report_extent(const Survey *survey)
{
	progress_report_listing(survey->progress, survey->tile_count);
	if (survey->source->kind == SOURCE_GROUND)
		survey->scope->check(survey->scope, survey->extent);
}

static void
extend(Survey *survey, CellBox box)
{
	survey->extent = cells_enclose(survey->extent, box);
	survey_report_extent(survey);
}

static void
consider_references(Survey *survey, CellBox box, Georeference place)
{
	consider_reference(&survey->first,
					   (ReferenceTile){box, (int64) box.y0 * PG_UINT32_MAX + box.x0, place});
	consider_reference(&survey->nearest,
					   (ReferenceTile){box, distance_to_focus(survey, box), place});
}

/*
 * Takes a tile of the call's grid as lying at "box", which is one of its places if longitudes
 * wrap.
 */
static void
take_copy(Survey *survey, const SourceTile *source, CellBox box)
{
	Tile tile;

	extend(survey, box);
	if (!region_touches(survey->region, box))
		return;
	consider_references(survey, box, source->header.place);
	if (cells_count(box) > cells_count(survey->largest))
		survey->largest = box;

	memset(&tile, 0, sizeof(tile));
	tile.box = box;
	tile.wanted = tile.reach = cells_intersect(box, survey->region->bounds);
	tile.other_grid = NOWHERE;
	record_tile(survey, source, &tile);
}

static void
take_fitting_tile(Survey *survey, const SourceTile *tile)
{
	const Grid *grid = survey->grid;
	CellBox box = grid_wrap_towards(grid, grid_tile_box(grid, &tile->header), survey->focus[0]);
	bool repeats = grid->wrap && !region_is_everything(survey->region);

	/* A region across the seam of a global DEM meets a tile again on the far side. */
	for (int turn = repeats ? -1 : 0; turn <= (repeats ? 1 : 0); turn++)
	{
		CellBox copy = cells_shift(box, turn * grid->wrap, 0);

		if (turn == 0 || region_touches(survey->region, copy))
			take_copy(survey, tile, copy);
	}
}

static bool
is_in_range(CellBox box, void *argument)
{
	const Survey *survey = argument;

	return region_touches(survey->region, box) &&
		   survey->scope->needs(survey->scope, cells_intersect(box, survey->region->bounds));
}

static NEVER_RETURNS void
refuse_unplaceable(const Survey *survey, const RasterHeader *tile)
{
	ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
			errmsg("resample cannot place a tile of SRID %d on a grid of SRID %d", tile->srid,
				   survey->grid->srid),
			errdetail("The tile at (%.12g, %.12g) reaches where the transformation fails.",
					  tile->place.origin[0], tile->place.origin[1]),
			errhint("Set max_distance, so that it is out of range."));
}

/* A tile whose cells the grid cuts into parts is resampled, but still gives its georeference. */
static void
consider_cut_tile(Survey *survey, RasterHeader tile)
{
	const Grid *grid = survey->grid;
	CellBox box;

	grid_cut_cells(&tile.place, survey->parts);
	if (grid_fit(grid, &tile) != GRID_FITS)
		return;
	box = grid_tile_box(grid, &tile);
	box.x1 = box.x0 + tile.width * survey->parts[0];
	box.y1 = box.y0 + tile.height * survey->parts[1];
	consider_references(survey, grid_wrap_towards(grid, box, survey->focus[0]), tile.place);
}

static void
note_if_finer(Survey *survey, const RasterHeader *tile)
{
	double cell = other_grids_finer_cell(&survey->others, tile);

	if (cell > 0)
		survey->finest_cell = survey->finer_tiles++ ? fmin(survey->finest_cell, cell) : cell;
}

/*
 * Takes a tile that is not on the call's grid.  If it is in range, it is resampled or else
 * refused.
 */
static void
take_other_tile(const SridPass *pass, const SourceTile *source)
{
	Survey *survey = pass->survey;
	OtherGrids *others = &survey->others;
	const RasterHeader *header = &source->header;
	bool may_resample =
		description_resamples(survey->description) && !other_grids_lack_srid(others, header);
	CellBox part = other_grids_part(header, pass->areas);
	Tile tile;

	if (region_is_everything(survey->region) && !other_grids_can_place(others, header))
		refuse_unplaceable(survey, header);
	if (!may_resample && other_grids_overlap(others, header, part, is_in_range, survey))
		other_grids_refuse(others, header, survey->description);
	if (!may_resample || cells_empty(part))
		return;

	memset(&tile, 0, sizeof(tile));
	tile.reach = cells_intersect(other_grids_reach(others, header, part), survey->region->bounds);
	if (cells_empty(tile.reach) || !is_in_range(tile.reach, survey))
		return;
	extend(survey, other_grids_covered(others, header, part));
	other_grids_adopt(others, header, part, survey->description->z_factor, survey->stash, &tile);
	survey->resamples = true;
	if (survey->source->kind == SOURCE_GROUND)
		consider_cut_tile(survey, *header);
	else
		note_if_finer(survey, header);
	record_tile(survey, source, &tile);
}

/*
 * Returns the SRID whose pass finds a tile.  Nothing can be transformed to or from SRID 0, so then
 * the tile is sought by the grid's own coordinates.
 */
static int32
srid_to_seek(const Survey *survey, int32 srid)
{
	return srid == 0 || survey->grid->srid == 0 ? survey->grid->srid : srid;
}

static bool
belongs_to_pass(const SridPass *pass, const RasterHeader *tile)
{
	return region_is_everything(pass->survey->region) ||
		   srid_to_seek(pass->survey, tile->srid) == pass->srid;
}

static bool
visit_tile(const SourceTile *tile, void *argument)
{
	const SridPass *pass = argument;

	if (!belongs_to_pass(pass, &tile->header))
		return true;
	grid_check(&tile->header.place);
	if (grid_fit(pass->survey->grid, &tile->header) == GRID_FITS)
		take_fitting_tile(pass->survey, tile);
	else
		take_other_tile(pass, tile);
	return true;
}

static bool
measure_step(const SourceTile *tile, void *argument)
{
	SridPass *pass = argument;
	const double(*step)[2] = tile->header.place.step;

	if (belongs_to_pass(pass, &tile->header) && grid_is_usable(&tile->header.place) &&
		grid_fit(pass->survey->grid, &tile->header) != GRID_FITS)
		for (int i = 0; i < 2; i++)
			pass->longest_step = fmax(pass->longest_step, fabs(step[0][i]) + fabs(step[1][i]));
	return true;
}

/*
 * Interpolation also needs the cells next to those in range, which may be in further tiles.  How
 * large those cells are is not known beforehand, so a first scan measures them.
 */
static void
widen_for_resampling(SridPass *pass)
{
	source_scan(pass->survey->source, pass->areas, measure_step, pass);
	for (int i = 0; i < pass->areas.count; i++)
		for (int axis = 0; axis < 2; axis++)
		{
			pass->areas.items[i].corners[0][axis] -= pass->longest_step;
			pass->areas.items[i].corners[1][axis] += pass->longest_step;
		}
}

static void
run_pass(Survey *survey, int32 srid, Rectangles areas)
{
	SridPass pass = {survey, srid, areas, 0};

	if (description_resamples(survey->description) && areas.count > 0)
		widen_for_resampling(&pass);
	source_scan(survey->source, areas, visit_tile, &pass);
}

void
survey_run(Survey *survey)
{
	const Grid *grid = survey->grid;
	bool everything = region_is_everything(survey->region);
	ListCell *cell;
	Rectangles areas;

	survey->last_tile = NOWHERE;
	survey->workers_can_read = true;
	survey->others =
		(OtherGrids){survey->source, grid, survey->focus[0], CurrentMemoryContext, NIL, NIL};
	if (survey->region->count == 0)
		return;
	run_pass(survey, grid->srid, everything ? EVERYWHERE : region_to_areas(survey->region, grid));
	if (everything)
		return;
	source_find_srids(survey->source, grid->place.origin);
	foreach (cell, survey->source->srids)
		if (srid_to_seek(survey, lfirst_int(cell)) != grid->srid &&
			other_grids_areas(&survey->others, lfirst_int(cell), survey->region, &areas))
			run_pass(survey, lfirst_int(cell), areas);
}

Grid
survey_final_grid(const Survey *survey, const int32 shift[2])
{
	const ReferenceTile *first = &survey->first;
	Grid grid = *survey->grid;
	double nearest[2];

	if (!cells_empty(first->box))
		grid.place = first->place;
	grid.origin_cell[0] = first->box.x0 + shift[0];
	grid.origin_cell[1] = first->box.y0 + shift[1];

	/* The first tile may lie across the seam, so move by whole turns to the focus's longitudes. */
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
