/*
 * test_shape_cells.c
 *		Cells under lines and polygons, against tests of one cell at a time in integers.
 *
 * Vertices lie on quarters of a cell, so many fall on edges, corners and centres.
 */
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "geometry/shape_cells.h"

#define SIDE 24
#define MOST_VERTICES 80

static CellBox
random_clip(void)
{
	return (CellBox){random_int(0, 9), random_int(0, 9), random_int(10, SIDE),
					 random_int(10, SIDE)};
}

/* With such noise as a georeference's rounding adds. */
static Edge
edge_between(const int from[2], const int to[2], double noise)
{
	return (Edge){{from[0] / 4.0 + noise, from[1] / 4.0 - noise},
				  {to[0] / 4.0 + noise, to[1] / 4.0 - noise}};
}

/* Every stretch in a cell is longer than the steps taken here. */
static void
mark_by_steps(const int from[2], const int to[2], bool cells[SIDE][SIDE])
{
	int64_t steps =
		2 * (int64_t) GREATER(abs(to[0] - from[0]), 1) * GREATER(abs(to[1] - from[1]), 1);

	for (int64_t step = 1; step < steps; step += 2)
		cells[(from[1] * steps + (to[1] - from[1]) * step) / (4 * steps)]
			 [(from[0] * steps + (to[0] - from[0]) * step) / (4 * steps)] = true;
}

static void
edges_pass_through_their_cells(int seed)
{
	int unit = seed % 2 ? 4 : 1;
	int from[2] = {random_int(0, 23) * unit, random_int(0, 23) * unit};
	int to[2] = {seed % 5 ? random_int(0, 23) * unit : from[0],
				 seed % 7 ? random_int(0, 23) * unit : from[1]};
	CellBox clip = seed % 3 ? (CellBox){0, 0, SIDE, SIDE} : random_clip();
	EdgeWalk walk = edge_walk(edge_between(from, to, random_between(-1e-9, 1e-9)), clip);
	bool expected[SIDE][SIDE] = {{false}};
	int found[SIDE][SIDE] = {{0}};
	double xy[2];
	double share;

	mark_by_steps(from, to, expected);
	while (edge_next_cell(&walk, xy, &share))
		found[cell_holding(xy[1])][cell_holding(xy[0])]++;
	for (int y = 0; y < SIDE; y++)
		for (int x = 0; x < SIDE; x++)
			CHECK(found[y][x] == (expected[y][x] && cells_contain(clip, x, y)),
				  "(%d, %d) is found %d times", x, y, found[y][x]);
}

/* Counts the edges that a ray to the left of the centre crosses. */
static bool
is_inside(int (*vertices)[2], int count, int x, int y)
{
	bool inside = false;

	for (int i = 0; i < count; i++)
	{
		const int *a = vertices[i];
		const int *b = vertices[(i + 1) % count];
		const int *top = a[1] < b[1] ? a : b;
		const int *bottom = a[1] < b[1] ? b : a;

		if (top[1] <= 4 * y + 2 && 4 * y + 2 < bottom[1])
			inside ^= (4 * y + 2 - top[1]) * (bottom[0] - top[0]) <=
					  (4 * x + 2 - top[0]) * (bottom[1] - top[1]);
	}
	return inside;
}

static void
polygons_hold_their_centres(int seed)
{
	int count = random_int(3, MOST_VERTICES);
	double noise = random_between(-1e-9, 1e-9);
	CellBox clip = random_clip();
	int vertices[MOST_VERTICES][2];
	Edge edges[MOST_VERTICES];
	int32_t crossings[MOST_VERTICES];
	int found[SIDE][SIDE] = {{0}};
	PolygonWalk walk;
	CellBox run;

	for (int i = 0; i < 2 * count; i++)
		vertices[i / 2][i % 2] = seed % 2 ? 4 * random_int(-3, 26) + 2 : random_int(-9, 105);
	for (int i = 0; i < count; i++)
		edges[i] = edge_between(vertices[i], vertices[(i + 1) % count], noise);
	walk = polygon_walk(edges, count, crossings, clip);
	while (polygon_next_run(&walk, &run))
		for (int x = run.x0; x < run.x1; x++)
			found[run.y0][x]++;
	for (int y = 0; y < SIDE; y++)
		for (int x = 0; x < SIDE; x++)
			CHECK(found[y][x] == (cells_contain(clip, x, y) && is_inside(vertices, count, x, y)),
				  "(%d, %d) is found %d times", x, y, found[y][x]);
}

static const Test shape_cell_tests[] = {
	{"shape_edges_pass_through_their_cells", edges_pass_through_their_cells, 300},
	{"shape_polygons_hold_their_centres", polygons_hold_their_centres, 200},
	{NULL, NULL, 0}};

ADD_TESTS(shape_cell_tests)
