/*
 * mesh.c
 *		A cubic through sixteen transformed cells, or where that fails all of them.
 */
#include "postgres.h"

#include <math.h>

#include "terrain/mesh.h"

#define SIDE_NODES 4
#define NODES 16
#define NODE_SPACING ((MESH_SIDE - 1.0) / (SIDE_NODES - 1))

/* In cells.  Across a pole, a cut or the edge of a projection, the cubic errs by more. */
#define TOLERANCE 1e-3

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
		if (circle > 0)
			world[0] += circle * round((near - world[0]) / circle);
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
weigh_nodes(double offset, double weights[SIDE_NODES])
{
	double t = offset / NODE_SPACING;

	weights[0] = (1 - t) * (t - 2) * (t - 3) / 6;
	weights[1] = t * (t - 2) * (t - 3) / 2;
	weights[2] = t * (1 - t) * (t - 3) / 2;
	weights[3] = t * (t - 1) * (t - 2) / 6;
}

static inline void
blend(double (*nodes)[2], size_t stride, const double weights[SIDE_NODES], double place[2])
{
	for (int axis = 0; axis < 2; axis++)
		place[axis] = nodes[0][axis] * weights[0] + nodes[stride][axis] * weights[1] +
					  nodes[2 * stride][axis] * weights[2] + nodes[3 * stride][axis] * weights[3];
}

/* The nodes of one row of cells. */
static void
blend_row(double (*nodes)[2], double offset, double row[SIDE_NODES][2])
{
	double weights[SIDE_NODES];

	weigh_nodes(offset, weights);
	for (int i = 0; i < SIDE_NODES; i++)
		blend(nodes + i, SIDE_NODES, weights, row[i]);
}

/* The last of the nodes lies between the others, as a check. */
static bool
fit_nodes(const Mesh *mesh, int32 x, int32 y, int32 base[2], double nodes[NODES + 1][2])
{
	double middle = (MESH_SIDE - 1) / 2.0;
	double weights[SIDE_NODES];
	double row[SIDE_NODES][2];
	double guess[2];

	for (int i = 0; i <= NODES; i++)
	{
		int line = i / SIDE_NODES;

		nodes[i][0] = x + (i < NODES ? i % SIDE_NODES * NODE_SPACING : middle);
		nodes[i][1] = y + (i < NODES ? line * NODE_SPACING : middle);
	}
	transform(mesh, nodes, NODES + 1);
	count_from_first(mesh, nodes, NODES + 1, base);
	blend_row(nodes, middle, row);
	weigh_nodes(middle, weights);
	blend(row, 1, weights, guess);
	return hypot(guess[0] - nodes[NODES][0], guess[1] - nodes[NODES][1]) <= TOLERANCE;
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
	double nodes[NODES + 1][2];
	double weights[MESH_SIDE][SIDE_NODES];
	int count = 0;

	if (!fit_nodes(mesh, x0, y0, base, nodes))
	{
		place_each(mesh, part, base, places);
		return;
	}
	for (int i = 0; i < MESH_SIDE; i++)
		weigh_nodes(i, weights[i]);
	for (int32 y = part.y0; y < part.y1; y++)
	{
		double row[SIDE_NODES][2];

		blend_row(nodes, y - y0, row);
		for (int32 x = part.x0; x < part.x1; x++)
			blend(row, 1, weights[x - x0], places[count++]);
	}
}
