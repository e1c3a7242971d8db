/*
 * mesh.c
 *		A cubic through sixteen transformed cells, or where that fails all of them.
 */
#include "postgres.h"

#include <math.h>

#include "geometry/cubic.h"
#include "geometry/longitudes.h"
#include "terrain/pages/mesh.h"

#define TOLERANCE 1e-3 /* cells */

int32
mesh_start(const Mesh *mesh, int axis, int32 coordinate)
{
	return coordinate - (int32) ((coordinate + mesh->lattice.shift[axis]) & (MESH_SIDE - 1));
}

/* From cells of the call's grid to the other's lattice, with no jump in longitude. */
static void
transform(const Mesh *mesh, double (*places)[2], int count)
{
	const OtherGrid *other = &mesh->other;
	double circle = other->grid.full_circle;
	double near = NAN;

	for (int i = 0; i < count; i++)
		lattice_to_world(&mesh->lattice, places[i][0] + (double) mesh->lattice.shift[0],
						 places[i][1] + (double) mesh->lattice.shift[1], places[i]);
	reprojection_apply(&mesh->to_other, places, count);
	for (int i = 0; i < count; i++)
	{
		double world[2] = {places[i][0], places[i][1]};

		if (isnan(near))
			near = other->grid.wrap ? world[0] : (other->west + other->east) / 2;
		world[0] += longitude_shift(world[0], near, circle);
		lattice_from_world(&other->lattice, world, places[i]);
	}
}

/* Small offsets keep their precision, and do not depend on how the grid counts its cells. */
static void
count_from_first(const Mesh *mesh, double (*places)[2], int count, int32 base[2])
{
	int first = 0;

	while (first < count - 1 && isnan(places[first][0]))
		first++;
	for (int axis = 0; axis < 2; axis++)
	{
		double number = floor(places[first][axis]);
		double cell = number - (double) mesh->other.lattice.shift[axis];

		base[axis] = (int32) fmax(fmin(cell, GRID_LIMIT), -GRID_LIMIT);
		number += base[axis] - cell;
		for (int i = 0; i < count; i++)
			places[i][axis] -= number;
	}
}

static void
place_each(const Mesh *mesh, CellBox part, int32 base[2], double places[MESH_CELLS][2])
{
	int width = part.x1 - part.x0;
	int count = (int) cells_count(part);

	for (int i = 0; i < count; i++)
	{
		int row = i / width;

		places[i][0] = part.x0 + i % width;
		places[i][1] = part.y0 + row;
	}
	for (int i = 0; i < count; i += width)
		transform(mesh, places + i, width);
	count_from_first(mesh, places, count, base);
}

void
mesh_place(const Mesh *mesh, CellBox part, int32 base[2], double places[MESH_CELLS][2])
{
	int32 x0 = mesh_start(mesh, 0, part.x0);
	int32 y0 = mesh_start(mesh, 1, part.y0);
	Cubic cubic = cubic_over(x0, y0, MESH_SIDE - 1);
	double weights[MESH_SIDE][CUBIC_SIDE];
	int count = 0;

	transform(mesh, cubic.places, CUBIC_PLACES);
	count_from_first(mesh, cubic.places, CUBIC_PLACES, base);
	if (!cubic_holds(&cubic, TOLERANCE))
	{
		place_each(mesh, part, base, places);
		return;
	}
	for (int i = 0; i < MESH_SIDE; i++)
		cubic_weigh(i / (MESH_SIDE - 1.0), weights[i]);
	for (int32 y = part.y0; y < part.y1; y++)
	{
		double row[CUBIC_SIDE][2];

		cubic_row(&cubic, (y - y0) / (MESH_SIDE - 1.0), row);
		for (int32 x = part.x0; x < part.x1; x++)
			cubic_blend(row, 1, weights[x - x0], places[count++]);
	}
}
