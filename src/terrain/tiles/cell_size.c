/*
 * cell_size.c
 *		Measuring a cell of the ground, and finding the nearest whole number of parts.
 */
#include "postgres.h"

#include <math.h>

#include "geometry/distances.h"
#include "terrain/tiles/cell_size.h"
#include "terrain/tiles/extent.h"

/* With no more than this, even the largest tile has fewer cells a side than GRID_LIMIT. */
#define MOST_PARTS 4000

/* Sizes that differ by a smaller share are equally near, and the finer is taken. */
#define TIE 1e-9

void
cell_size_parts(const DemSource *ground, const GridChoice *choice, const Grid *grid,
				double cell_size, int32 parts[2])
{
	double place[2] = {choice->looks_at[0], choice->looks_at[1]};
	double sides[2];

	if (choice->crs.facts.kind != CRS_PLANE &&
		!extent_has_place(ground, grid, choice->looks_at_srid, place))
	{
		CellBox all = extent_of_all(ground, grid, 0);

		grid_to_world(grid, (all.x0 + all.x1) / 2.0, (all.y0 + all.y1) / 2.0, place);
	}
	distances_of_cell(&choice->crs, &grid->place,
					  choice->crs.facts.kind == CRS_PLANE ? grid->place.origin : place, sides);
	for (int axis = 0; axis < 2; axis++)
	{
		double fewer = fmax(floor(sides[axis] / cell_size), 1);
		double between = (sides[axis] / fewer + sides[axis] / (fewer + 1)) / 2;

		if (!(fewer < MOST_PARTS))
			ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
					errmsg("cell_size %g would cut each cell into more than %d parts a side",
						   cell_size, MOST_PARTS),
					errhint("It is in metres, and the DEM's cells are %.3g m by %.3g m.", sides[0],
							sides[1]));
		parts[axis] = (int32) fewer + (cell_size <= between * (1 + TIE));
	}
}
