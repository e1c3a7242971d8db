/*
 * test_outline.c
 *		Traced polygons against the cells that they came from.
 *
 * Each polygon must paint back exactly one 4-connected component, found here by
 * flood fill.  With simple rings, that also puts every hole in the right shell.
 */
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "host.h"
#include "results/outline.h"

typedef struct Picture
{
	OutlineSink sink;
	int side;
	OutlineCorner origin;
	int *components; /* for each cell: 0 if empty, else a number from 1 */
	int component_count;

	int polygon_count;
	size_t rings_left;
	bool shell_next;
	int ring_count;
	size_t corner_count;
	int *windings; /* of the polygon in hand, as changes along each row */
	int *visitors; /* the last ring to pass each corner of the grid */
	bool *painted; /* for each component */
} Picture;

static Picture
picture_make(int side)
{
	size_t corners = (size_t) (side + 1) * (side + 1);

	return (Picture){.side = side,
					 .components = allocate(corners, sizeof(int)),
					 .windings = allocate(corners, sizeof(int)),
					 .visitors = allocate(corners, sizeof(int)),
					 .painted = allocate(corners, sizeof(bool))};
}

/* Rows have a spare column, and there is a spare row; they stay empty. */
static int
index_of(const Picture *picture, int x, int y)
{
	return y * (picture->side + 1) + x;
}

static void
set_cell(Picture *picture, int x, int y, bool filled)
{
	picture->components[index_of(picture, x, y)] = -filled;
}

static void
number_components(Picture *picture)
{
	int end = index_of(picture, 0, picture->side);
	int steps[] = {1, -1, picture->side + 1, -picture->side - 1};
	int *stack = allocate(end, sizeof(int));

	for (int start = 0; start < end; start++)
	{
		int depth = 0;

		if (picture->components[start] >= 0)
			continue;
		picture->components[stack[depth++] = start] = ++picture->component_count;
		while (depth > 0)
		{
			int cell = stack[--depth];

			for (int i = 0; i < 4; i++)
				if (cell + steps[i] >= 0 && picture->components[cell + steps[i]] < 0)
					picture->components[stack[depth++] = cell + steps[i]] =
						picture->component_count;
		}
	}
	free(stack);
}

static void
check_polygon(Picture *picture)
{
	int component = -1;
	int winding = 0;

	for (int cell = 0; cell < index_of(picture, 0, picture->side); cell++)
	{
		winding += picture->windings[cell];
		picture->windings[cell] = 0;
		if (component < 0 && winding != 0)
			component = picture->components[cell];
		CHECK(winding == (picture->components[cell] == component), "cell %d is wound %d times",
			  cell, winding);
	}
	if (CHECK(component > 0 && !picture->painted[component], "a polygon is no new component"))
		picture->painted[component] = true;
}

static void
accept_polygon(OutlineSink *self, size_t rings)
{
	Picture *picture = (Picture *) self;

	CHECK(picture->rings_left == 0 && rings > 0, "the count of rings is wrong");
	picture->rings_left = rings;
	picture->shell_next = true;
	picture->polygon_count++;
}

/* Walks one side a cell at a time, so that touching in mid-side shows too. */
static void
walk_side(Picture *picture, OutlineCorner from, OutlineCorner to)
{
	int dx = (to.x > from.x) - (to.x < from.x);
	int dy = (to.y > from.y) - (to.y < from.y);

	if (!CHECK(abs(dx) + abs(dy) == 1, "a side is slanted or has no length"))
		return;
	for (; from.x != to.x || from.y != to.y; from.x += dx, from.y += dy)
	{
		int x = from.x - picture->origin.x;
		int y = from.y - picture->origin.y;
		int *visitor = &picture->visitors[index_of(picture, x, y)];

		CHECK(*visitor != picture->ring_count, "a ring touches itself at (%d, %d)", x, y);
		*visitor = picture->ring_count;
		picture->windings[index_of(picture, x, y - (dy < 0))] -= dy;
	}
}

static void
accept_ring(OutlineSink *self, const OutlineCorner *corners, size_t count)
{
	Picture *picture = (Picture *) self;
	int64_t area = 0;

	picture->ring_count++;
	picture->corner_count += count;
	for (size_t i = 0; i < count; i++)
	{
		OutlineCorner from = corners[i];
		OutlineCorner to = corners[(i + 1) % count];

		CHECK((from.x == to.x) != (to.x == corners[(i + 2) % count].x), "a corner does not turn");
		area += (int64_t) from.x * (to.y - from.y);
		walk_side(picture, from, to);
	}
	CHECK(picture->shell_next ? area > 0 : area < 0, "a ring runs the wrong way");
	picture->shell_next = false;
	if (--picture->rings_left == 0)
		check_polygon(picture);
}

/* Also frees the picture. */
static void
trace_and_check(Picture *picture)
{
	int32_t *edges = allocate(picture->side + 1, sizeof(int32_t));
	TestHost test;
	Outline *outline;

	picture->sink = (OutlineSink){accept_polygon, accept_ring};
	picture->origin.x = random_int(-1, 1) * 1000000;
	picture->origin.y = random_int(-1, 1) * 7;
	number_components(picture);
	test_host_init(&test, AMPLE_MEMORY);
	outline = outline_begin(&test.host);
	for (int y = 0; y < picture->side; y++)
	{
		size_t count = 0;

		for (int x = 0; x <= picture->side; x++)
			if ((picture->components[index_of(picture, x, y)] > 0) != count % 2)
				edges[count++] = picture->origin.x + x;
		if (count > 0 || random_chance(0.5))
			outline_add_row(outline, picture->origin.y + y, edges, count);
	}
	outline_finish(outline, &picture->sink);
	CHECK(picture->polygon_count == picture->component_count && picture->rings_left == 0,
		  "%d polygons for %d components", picture->polygon_count, picture->component_count);
	CHECK(test.held == 0, "keeps %zu bytes", test.held);
	CHECK(test.peak <= 40000 + 64 * picture->corner_count, "takes %zu bytes for %zu corners",
		  test.peak, picture->corner_count);
	CHECK(test.polls >= (int64_t) picture->corner_count / 16384, "seldom polls");
	free(edges);
	free(picture->components);
	free(picture->windings);
	free(picture->visitors);
	free(picture->painted);
}

static void
random_cells(int seed)
{
	Picture picture = picture_make(random_int(1, 48));

	for (int y = 0; y < picture.side; y++)
		for (int x = 0; x < picture.side; x++)
			set_cell(&picture, x, y, random_chance(seed % 11 / 10.0));
	trace_and_check(&picture);
}

/* Holes in islands in holes. */
static void
nested_squares(int seed)
{
	Picture picture = picture_make(random_int(9, 60));
	int thickness = random_int(1, 3);

	for (int y = 0; y < picture.side; y++)
		for (int x = 0; x < picture.side; x++)
		{
			int depth = LESSER(LESSER(x, y), picture.side - 1 - GREATER(x, y));

			set_cell(&picture, x, y,
					 (depth / thickness % 2 == 0) != random_chance(seed % 3 * 0.02));
		}
	trace_and_check(&picture);
}

static void
framed_chessboard(int seed)
{
	Picture picture = picture_make(seed + 2);

	for (int y = 0; y < picture.side; y++)
		for (int x = 0; x < picture.side; x++)
			set_cell(&picture, x, y,
					 (x + y) % 2 || x * y == 0 || GREATER(x, y) == picture.side - 1);
	trace_and_check(&picture);
}

/* Many runs but few corners, then one polygon with very many holes. */
static void
comb_and_sieve(int seed)
{
	Picture picture = picture_make(600);

	for (int y = 0; y < picture.side; y++)
		for (int x = 0; x < picture.side; x++)
			set_cell(&picture, x, y, x % 2 || (seed % 2 ? y == picture.side - 1 : y % 2));
	trace_and_check(&picture);
}

static const Test outline_tests[] = {{"outline_random_cells", random_cells, 220},
									 {"outline_nested_squares", nested_squares, 30},
									 {"outline_framed_chessboard", framed_chessboard, 10},
									 {"outline_comb_and_sieve", comb_and_sieve, 2},
									 {NULL, NULL, 0}};

ADD_TESTS(outline_tests)
