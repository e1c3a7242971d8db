/*
 * grid.c
 *		Converting between cells and coordinates, and comparing a tile with the grid.
 */
#include "postgres.h"

#include <math.h>

#include "geometry/grid.h"
#include "geometry/longitudes.h"

/* Tiles from different files differ by the rounding of their georeference. */
#define STEP_TOLERANCE 1e-6		 /* relative */
#define ALIGNMENT_TOLERANCE 0.01 /* cells */

/* Beyond these, squared distances would overflow or vanish. */
#define LONGEST_STEP 1e30
#define LEAST_AREA 1e-60

double
grid_cell_area(const Georeference *place)
{
	return place->step[0][0] * place->step[1][1] - place->step[0][1] * place->step[1][0];
}

bool
grid_is_usable(const Georeference *place)
{
	double longest = fmax(hypot(place->step[0][0], place->step[0][1]),
						  hypot(place->step[1][0], place->step[1][1]));

	return longest <= LONGEST_STEP && fabs(grid_cell_area(place)) > LEAST_AREA &&
		   isfinite(place->origin[0] + place->origin[1]);
}

void
grid_check(const Georeference *place)
{
	if (!grid_is_usable(place))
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
	grid_check(&tile->place);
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
grid_cut_cells(Georeference *place, const int32 parts[2])
{
	for (int axis = 0; axis < 2; axis++)
		for (int i = 0; i < 2; i++)
			place->step[axis][i] /= parts[axis];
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

	/* Clamping in this order also turns NaN, from an overflow, into a place far away. */
	for (int i = 0; i < 2; i++)
		xy[i] = GREATER(LESSER(xy[i] + grid->origin_cell[i], GRID_LIMIT), -GRID_LIMIT);
}

void
grid_from_world_near(const Grid *grid, const double world[2], double column, double xy[2])
{
	double turned[2] = {world[0], world[1]};
	double near[2];

	grid_to_world(grid, column, 0, near);
	turned[0] += longitude_shift(world[0], near[0], grid->full_circle);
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

GridFit
grid_fit(const Grid *grid, const RasterHeader *tile)
{
	double corner[2];

	if (tile->srid != grid->srid)
		return GRID_OTHER_SRID;
	if (!same_steps(&grid->place, &tile->place))
		return GRID_OTHER_STEPS;
	grid_from_world(grid, tile->place.origin, corner);
	return fmax(fabs(corner[0] - round(corner[0])), fabs(corner[1] - round(corner[1]))) >
				   ALIGNMENT_TOLERANCE
			   ? GRID_OTHER_ALIGNMENT
			   : GRID_FITS;
}

CellBox
grid_wrap_towards(const Grid *grid, CellBox box, int32 column)
{
	return cells_shift(
		box, (int32) longitude_shift((box.x0 + box.x1) / 2.0, column + 0.5, grid->wrap), 0);
}
