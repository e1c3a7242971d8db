/*
 * grid.c
 *		Between cells and coordinates, and what makes a tile fit.
 */
#include "postgres.h"

#include <math.h>

#include "terrain/grid.h"

/* Tiles from different files differ by the rounding of their georeference. */
#define STEP_TOLERANCE 1e-6		 /* relative */
#define ALIGNMENT_TOLERANCE 0.01 /* cells */

/* Beyond these, squared distances would overflow or vanish. */
#define LONGEST_STEP 1e30
#define LEAST_AREA 1e-60

#define RESAMPLE_HINT "Bring the tiles onto one grid with gdalwarp or ST_Resample."

double
grid_cell_area(const Georeference *place)
{
	return place->step[0][0] * place->step[1][1] - place->step[0][1] * place->step[1][0];
}

static void
check_georeference(const Georeference *place)
{
	double longest = fmax(hypot(place->step[0][0], place->step[0][1]),
						  hypot(place->step[1][0], place->step[1][1]));

	if (!(longest <= LONGEST_STEP && fabs(grid_cell_area(place)) > LEAST_AREA) ||
		!isfinite(place->origin[0] + place->origin[1]))
		ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
				errmsg("a tile of the DEM has an unusable georeference"),
				errdetail("Its corner is (%g, %g), its scale (%g, %g) and its skew (%g, %g).",
						  place->origin[0], place->origin[1], place->step[0][0], place->step[1][1],
						  place->step[1][0], place->step[0][1]),
				errhint("Correct it with ST_SetGeoReference."));
}

Grid
grid_of_tile(const RasterHeader *tile)
{
	check_georeference(&tile->place);
	return (Grid){.place = tile->place, .srid = tile->srid};
}

void
grid_set_full_circle(Grid *grid, double full_circle)
{
	double columns = fabs(full_circle / grid->place.step[0][0]);

	grid->full_circle = full_circle;
	if (grid->place.step[0][1] == 0 && columns < GRID_LIMIT &&
		fabs(columns - round(columns)) <= columns * STEP_TOLERANCE)
		grid->wrap = (int32) round(columns);
}

void
grid_to_world(const Grid *grid, double x, double y, double world[2])
{
	x -= grid->origin_cell[0];
	y -= grid->origin_cell[1];
	for (int i = 0; i < 2; i++)
		world[i] = grid->place.origin[i] + x * grid->place.step[0][i] + y * grid->place.step[1][i];
}

void
grid_from_world(const Grid *grid, const double world[2], double xy[2])
{
	const Georeference *place = &grid->place;
	double dx = world[0] - place->origin[0];
	double dy = world[1] - place->origin[1];

	xy[0] = (dx * place->step[1][1] - dy * place->step[1][0]) / grid_cell_area(place);
	xy[1] = (dy * place->step[0][0] - dx * place->step[0][1]) / grid_cell_area(place);

	/* These also turn NaN, from an overflow, into a place far away. */
	for (int i = 0; i < 2; i++)
		xy[i] = fmax(fmin(xy[i] + grid->origin_cell[i], GRID_LIMIT), -GRID_LIMIT);
}

void
grid_from_world_near(const Grid *grid, const double world[2], double column, double xy[2])
{
	double turned[2] = {world[0], world[1]};
	double near[2];

	grid_to_world(grid, column, 0, near);
	if (grid->full_circle > 0 && fabs(near[0] - world[0]) > grid->full_circle / 2)
		turned[0] += grid->full_circle * round((near[0] - world[0]) / grid->full_circle);
	grid_from_world(grid, turned, xy);
}

void
grid_world_bounds(const Grid *grid, CellBox box, double bounds[2][2])
{
	for (int corner = 0; corner < 4; corner++)
	{
		double world[2];

		grid_to_world(grid, corner & 1 ? box.x1 : box.x0, corner & 2 ? box.y1 : box.y0, world);
		for (int i = 0; i < 2; i++)
		{
			bounds[0][i] = corner ? fmin(bounds[0][i], world[i]) : world[i];
			bounds[1][i] = corner ? fmax(bounds[1][i], world[i]) : world[i];
		}
	}
}

CellBox
grid_tile_box(const Grid *grid, const RasterHeader *tile)
{
	double corner[2];

	grid_from_world(grid, tile->place.origin, corner);
	return cells_shift((CellBox){0, 0, tile->width, tile->height}, (int32) round(corner[0]),
					   (int32) round(corner[1]));
}

static bool
same_steps(const Georeference *a, const Georeference *b)
{
	for (int axis = 0; axis < 2; axis++)
		if (hypot(a->step[axis][0] - b->step[axis][0], a->step[axis][1] - b->step[axis][1]) >
			hypot(a->step[axis][0], a->step[axis][1]) * STEP_TOLERANCE)
			return false;
	return true;
}

CellBox
grid_place_tile(const Grid *grid, const RasterHeader *tile)
{
	const Georeference *ours = &grid->place;
	const Georeference *its = &tile->place;
	CellBox box = grid_tile_box(grid, tile);
	double corner[2];

	check_georeference(its);
	if (tile->srid != grid->srid)
		ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION), errmsg("the DEM's tiles have mixed SRIDs"),
				errdetail("One has SRID %d and another %d.", Min(grid->srid, tile->srid),
						  Max(grid->srid, tile->srid)),
				errhint("Project them into one system, or pass a view that selects one SRID."));
	if (!same_steps(ours, its))
		ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
				errmsg("the DEM's tiles have mixed cell sizes"),
				errdetail("One has scale (%.12g, %.12g) and skew (%g, %g); another has scale "
						  "(%.12g, %.12g) and skew (%g, %g).",
						  ours->step[0][0], ours->step[1][1], ours->step[1][0], ours->step[0][1],
						  its->step[0][0], its->step[1][1], its->step[1][0], its->step[0][1]),
				errhint(RESAMPLE_HINT));

	grid_from_world(grid, its->origin, corner);
	if (fmax(fabs(corner[0] - box.x0), fabs(corner[1] - box.y0)) > ALIGNMENT_TOLERANCE)
		ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION), errmsg("the DEM's tiles are not aligned"),
				errdetail("The tile at (%.12g, %.12g) is (%.3f, %.3f) cells off the grid of the "
						  "tile at (%.12g, %.12g).",
						  its->origin[0], its->origin[1], corner[0] - box.x0, corner[1] - box.y0,
						  ours->origin[0], ours->origin[1]),
				errhint(RESAMPLE_HINT));
	return box;
}
