/*
 * other_grids.c
 *		Placing a tile by its outline, and grouping tiles by their grid.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "geometry/distances.h"
#include "geometry/longitudes.h"
#include "geometry/shape_cells.h"
#include "terrain/tiles/other_grids.h"
#include "terrain/tiles/units.h"

/* Sampling a raster whose cells are so many times finer than the grid's loses whole walls. */
#define FAR_FINER 2.75

/* One SRID of the DEM. */
typedef struct OtherSrid
{
	Crs crs;
	Reprojection to_grid;
	double factor; /* metres for a stored unit; 0 until a tile is adopted */
} OtherSrid;

typedef struct KnownGrid
{
	OtherGrid other;
	Georeference least; /* of the tile that gives the lattice, whatever the order of the rows */
	int64 offset;
} KnownGrid;

static OtherSrid *
find_system(OtherGrids *others, int32 srid)
{
	Postgis *postgis = others->source->postgis;
	MemoryContext caller;
	OtherSrid *system;
	ListCell *cell;

	foreach (cell, others->systems)
		if (((OtherSrid *) lfirst(cell))->crs.srid == srid)
			return lfirst(cell);
	caller = MemoryContextSwitchTo(others->context);
	system = palloc(sizeof(OtherSrid));
	*system = (OtherSrid){
		crs_look_up(postgis, srid),
		reprojection_open(postgis, srid, others->grid->srid, others->grid->full_circle), 0};
	others->systems = lappend(others->systems, system);
	MemoryContextSwitchTo(caller);
	return system;
}

bool
other_grids_areas(OtherGrids *others, int32 srid, const Region *region, Rectangles *areas)
{
	const Grid *grid = others->grid;
	Reprojection from_grid = reprojection_open(others->source->postgis, grid->srid, srid,
											   crs_full_circle(&find_system(others, srid)->crs));

	return reprojection_of_region(&from_grid, grid, region, areas);
}

/* The bounds of places in a grid's coordinates. */
static Rectangle
bounds_in_grid(const Grid *grid, double (*places)[2], int count)
{
	for (int i = 0; i < count; i++)
	{
		double world[2] = {places[i][0], places[i][1]};

		grid_from_world(grid, world, places[i]);
	}
	return rectangle_around(places, count);
}

/* The cells that lie in the bounds by more than "inset". */
static CellBox
cells_within(Rectangle bounds, double inset)
{
	return (CellBox){
		(int32) floor(bounds.corners[0][0] + inset), (int32) floor(bounds.corners[0][1] + inset),
		(int32) ceil(bounds.corners[1][0] - inset), (int32) ceil(bounds.corners[1][1] - inset)};
}

CellBox
other_grids_part(const RasterHeader *tile, Rectangles areas)
{
	CellBox all = {0, 0, tile->width, tile->height};
	Grid grid = grid_of_tile(tile);
	CellBox part = {0};

	for (int i = 0; i < areas.count; i++)
	{
		double corners[4][2];

		for (int corner = 0; corner < 4; corner++)
		{
			corners[corner][0] = areas.items[i].corners[corner % 2][0];
			corners[corner][1] = areas.items[i].corners[corner / 2][1];
		}
		part = cells_enclose(
			part, cells_intersect(all, cells_within(bounds_in_grid(&grid, corners, 4), -1)));
	}
	return areas.count > 0 ? part : all;
}

static CellBox
footprint(OtherGrids *others, const RasterHeader *tile, CellBox part, double inset)
{
	const Grid *grid = others->grid;
	const double box[2][2] = {{part.x0, part.y0}, {part.x1, part.y1}};
	double places[OUTLINE_PLACES][2];
	int count = reprojection_outline(&find_system(others, tile->srid)->to_grid,
									 &(Grid){.place = tile->place}, box, places);
	Rectangle world = rectangle_around(places, count);
	double circle = grid->full_circle;
	CellBox cells;
	double focus[2];
	double shift;

	if (count == 0 || cells_empty(part))
		return (CellBox){0};
	grid_to_world(grid, others->focus_column, 0, focus);
	shift = longitude_shift((world.corners[0][0] + world.corners[1][0]) / 2, focus[0], circle);
	for (int i = 0; i < count; i++)
		places[i][0] += shift;
	cells = cells_within(bounds_in_grid(grid, places, count), inset);

	/* A tile that goes around the planet is met again beyond its seam. */
	if (grid->wrap && cells.x1 - cells.x0 >= grid->wrap - 1)
		return cells_shift(cells, others->focus_column - (cells.x0 + cells.x1) / 2, 0);
	return cells;
}

CellBox
other_grids_covered(OtherGrids *others, const RasterHeader *tile, CellBox part)
{
	return footprint(others, tile, part, 0.5 - EDGE_TOLERANCE);
}

CellBox
other_grids_reach(OtherGrids *others, const RasterHeader *tile, CellBox part)
{
	CellBox cells = footprint(others, tile, cells_grow(part, 1), -1);

	/* An outline is curved between its places.  Beyond a pole it has none. */
	if (cells_empty(cells))
		cells = footprint(others, tile, part, -1);
	return cells_empty(cells)
			   ? cells
			   : cells_grow(cells, Max(cells.x1 - cells.x0, cells.y1 - cells.y0) / 1024);
}

bool
other_grids_overlap(OtherGrids *others, const RasterHeader *tile, /* NOLINT(misc-no-recursion) */
					CellBox part, BoxTest test, void *argument)
{
	CellBox cells = footprint(others, tile, part, EDGE_TOLERANCE);
	CellBox halves[2] = {part, part};

	CHECK_FOR_INTERRUPTS();
	if (cells_empty(cells) || !test(cells, argument))
		return false;
	if (cells_count(part) == 1 || cells_count(cells) <= 4)
		return true;
	if (part.x1 - part.x0 > part.y1 - part.y0)
		halves[0].x1 = halves[1].x0 = (part.x0 + part.x1) / 2;
	else
		halves[0].y1 = halves[1].y0 = (part.y0 + part.y1) / 2;
	return other_grids_overlap(others, tile, halves[0], test, argument) ||
		   other_grids_overlap(others, tile, halves[1], test, argument);
}

static KnownGrid *
find_grid(OtherGrids *others, const RasterHeader *tile, const OtherSrid *system, Stash *stash)
{
	MemoryContext caller;
	KnownGrid *known;

	for (int i = list_length(others->grids) - 1; i >= 0; i--)
	{
		known = list_nth(others->grids, i);
		if (grid_fit(&known->other.grid, tile) == GRID_FITS)
			return known;
	}
	caller = MemoryContextSwitchTo(others->context);
	known = palloc0(sizeof(KnownGrid));
	known->other.grid = grid_of_tile(tile);
	grid_set_full_circle(&known->other.grid, crs_full_circle(&system->crs));
	known->least.origin[0] = known->other.west = INFINITY;
	known->other.east = -INFINITY;
	known->offset = stash_append(stash, &known->other, sizeof(known->other));

	others->grids = lappend(others->grids, known);
	MemoryContextSwitchTo(caller);
	return known;
}

void
other_grids_adopt(OtherGrids *others, const RasterHeader *header, CellBox part, double z_factor,
				  Stash *stash, Tile *tile)
{
	OtherSrid *system = find_system(others, header->srid);
	KnownGrid *known = find_grid(others, header, system, stash);
	const double *origin = header->place.origin;
	double bounds[2][2];

	if (system->factor == 0)
		system->factor = units_settle(others->source, header, &system->crs, fmax(z_factor, 0));
	tile->box = grid_tile_box(&known->other.grid, header);
	tile->wanted = cells_shift(part, tile->box.x0, tile->box.y0);
	tile->other_grid = known->offset;
	tile->factor = system->factor;

	if (origin[0] < known->least.origin[0] ||
		(origin[0] == known->least.origin[0] && origin[1] < known->least.origin[1]))
	{
		known->least = header->place;
		known->other.lattice = lattice_of_grid_finely(
			&(Grid){.place = header->place, .origin_cell = {tile->box.x0, tile->box.y0}});
	}
	grid_world_bounds(&known->other.grid, tile->box, bounds);
	known->other.west = fmin(known->other.west, bounds[0][0]);
	known->other.east = fmax(known->other.east, bounds[1][0]);
	stash_overwrite(stash, known->offset, &known->other, sizeof(known->other));
}

bool
other_grids_can_place(OtherGrids *others, const RasterHeader *tile)
{
	const Reprojection *to_grid = &find_system(others, tile->srid)->to_grid;
	const double box[2][2] = {{0, 0}, {tile->width, tile->height}};
	double places[OUTLINE_PLACES][2];

	return reprojection_changes_nothing(to_grid) ||
		   reprojection_outline(to_grid, &(Grid){.place = tile->place}, box, places) ==
			   OUTLINE_PLACES;
}

bool
other_grids_lack_srid(const OtherGrids *others, const RasterHeader *tile)
{
	return (tile->srid == 0) != (others->grid->srid == 0);
}

static double
mean_cell_side(OtherGrids *others, int32 srid, const Georeference *place)
{
	double sides[2];

	distances_of_cell(&find_system(others, srid)->crs, place, place->origin, sides);
	return sqrt(sides[0] * sides[1]);
}

double
other_grids_finer_cell(OtherGrids *others, const RasterHeader *tile)
{
	double side = mean_cell_side(others, tile->srid, &tile->place);
	double digit = pow(10, floor(log10(side)) - 1);

	if (!(side * FAR_FINER <= mean_cell_side(others, others->grid->srid, &others->grid->place)))
		return 0;

	/* Two digits make a plainer hint, and cut a cell into the same parts. */
	return digit < 1 ? rint(side / digit) / rint(1 / digit) : rint(side / digit) * digit;
}

static char *
explain_misfit(const Grid *grid, const RasterHeader *tile, const char *its, const char *ours)
{
	const Georeference *a = &tile->place;
	const Georeference *b = &grid->place;
	GridFit fit = grid_fit(grid, tile);
	double corner[2];

	if (fit == GRID_OTHER_SRID)
		return psprintf("%s has SRID %d; %s has %d.", its, tile->srid, ours, grid->srid);
	if (fit == GRID_OTHER_STEPS)
		return psprintf("%s has scale (%.12g, %.12g) and skew (%g, %g); %s has scale (%.12g, "
						"%.12g) and skew (%g, %g).",
						its, a->step[0][0], a->step[1][1], a->step[1][0], a->step[0][1], ours,
						b->step[0][0], b->step[1][1], b->step[1][0], b->step[0][1]);
	grid_from_world(grid, a->origin, corner);
	return psprintf("%s is (%.3f, %.3f) cells off the grid of %s.", its,
					corner[0] - round(corner[0]), corner[1] - round(corner[1]), ours);
}

static char *
name_tile(const char *which, const Georeference *place)
{
	return psprintf("%s at (%.12g, %.12g)", which, place->origin[0], place->origin[1]);
}

void
other_grids_refuse(OtherGrids *others, const RasterHeader *tile,
				   const TerrainDescription *description)
{
	static const char *const misfits[] = {[GRID_OTHER_SRID] = "have mixed SRIDs",
										  [GRID_OTHER_STEPS] = "have mixed cell sizes",
										  [GRID_OTHER_ALIGNMENT] = "are not aligned"};
	const Grid *grid = others->grid;
	bool is_cover = others->source->kind != SOURCE_GROUND;
	const char *noun = source_noun(others->source);
	TerrainDescription cured = *description;
	char *problem = is_cover ? psprintf("the %s is on another grid than the ground", noun)
							 : psprintf("the DEM's tiles %s", misfits[grid_fit(grid, tile)]);
	char *detail = explain_misfit(
		grid, tile,
		name_tile(is_cover ? psprintf("The %s's tile", noun) : "The tile", &tile->place),
		name_tile(is_cover ? "the ground's" : "the one", &grid->place));

	if (other_grids_lack_srid(others, tile))
		ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION), errmsg_internal("%s", problem),
				errdetail_internal("%s", detail),
				errhint("Give the tiles without an SRID theirs with ST_SetSRID: not even resample "
						"can place them."));
	if (is_cover && other_grids_finer_cell(others, tile) > 0)
		cured.cell_size = other_grids_finer_cell(others, tile);
	else
		cured.resample = true;
	ereport(
		ERROR, errcode(ERRCODE_DATA_EXCEPTION), errmsg("%s, which needs resample", problem),
		errdetail_internal("%s", detail),
		errhint("To interpolate them onto one grid, pass %s as dem.", description_as_call(&cured)));
}
