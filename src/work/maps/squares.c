/*
 * squares.c
 *		Going through a window by groups of squares.
 */
#include "postgres.h"

#include "work/maps/squares.h"

/* The area is marked for a group at a time, and a group's tasks share most of their pages. */
#define GROUP_SIDE 1024
#define GROUP_WORDS (GROUP_SIDE / 64 + 1)
#define GROUP_BITS_SIZE (sizeof(uint64) * GROUP_WORDS * GROUP_SIDE)

typedef struct SquareTour
{
	Scene *scene;
	SquareVisitor *visitor;
	Lattice lattice;
	uint64 *bits;
} SquareTour;

/* The box of the lattice with this side, a power of two, that holds a cell. */
static MapSquare
square_at(const SquareTour *tour, int32 x, int32 y, int32 side)
{
	int64 wrap = tour->scene->terrain->grid.wrap;
	MapSquare square = {.lattice = tour->lattice};
	int64 *shift = square.lattice.shift;
	int64 first_column = -(wrap / 2);

	if (wrap)
		shift[0] = ((x + shift[0] - first_column) % wrap + wrap) % wrap + first_column - x;
	square.box = cells_square(x - (int32) ((x + shift[0]) & (side - 1)),
							  y - (int32) ((y + shift[1]) & (side - 1)), side);
	if (wrap)
	{
		square.box.x0 = (int32) Max(square.box.x0, first_column - shift[0]);
		square.box.x1 = (int32) Min(square.box.x1, first_column + wrap - shift[0]);
	}
	square.wanted = cells_intersect(square.box, tour->scene->window);
	return square;
}

static bool
may_have_ground(const Terrain *terrain, CellBox box)
{
	for (int32 y = page_start(box.y0); y < box.y1; y += PAGE_SIDE)
		for (int32 x = page_start(box.x0); x < box.x1; x += PAGE_SIDE)
			if (catalog_find(terrain->catalog, x, y) != NO_PAGE)
				return true;
	return false;
}

uint64
square_bits(const MapSquare *square, int32 x, int32 y)
{
	int32 first = Max(x, square->wanted.x0);
	int32 count = Min(x + 64, square->wanted.x1) - first;
	uint64 bits = PG_UINT64_MAX;

	if (count <= 0 || y < square->wanted.y0 || y >= square->wanted.y1)
		return 0;
	if (square->bits)
	{
		int32 column = first - square->marked.x0;
		const uint64 *words = &square->bits[(y - square->marked.y0) * GROUP_WORDS + column / 64];

		bits = words[0] >> (column % 64) | words[1] << 1 << (63 - column % 64);
	}
	return (bits & PG_UINT64_MAX >> (64 - count)) << (first - x);
}

/* Shrinks the box of the wanted cells, and drops their bits if they fill it. */
static void
tighten(MapSquare *square)
{
	CellBox box = {0};
	int64 count = 0;

	for (int32 y = square->wanted.y0; y < square->wanted.y1; y++)
		for (int32 x = square->wanted.x0; x < square->wanted.x1; x += 64)
		{
			uint64 bits = square_bits(square, x, y);

			count += __builtin_popcountll(bits);
			if (bits)
				box = cells_enclose(box, (CellBox){x + __builtin_ctzll(bits), y,
												   x + 64 - __builtin_clzll(bits), y + 1});
		}
	square->wanted = box;
	if (count == cells_count(box))
		square->bits = NULL;
}

static void
visit_group(const SquareTour *tour, CellBox group)
{
	MapArea *area = tour->scene->request.area;
	MapSquare square = {0};

	if (tour->bits)
	{
		memset(tour->bits, 0, GROUP_BITS_SIZE);
		area_mark(area, group, tour->bits, GROUP_WORDS);
	}
	for (int32 y = group.y0; y < group.y1; y = square.box.y1)
		for (int32 x = group.x0; x < group.x1; x = square.box.x1)
		{
			square = square_at(tour, x, y, ZONE_SIDE);
			square.bits = tour->bits;
			square.marked = group;
			if (square.bits)
				tighten(&square);
			if (!cells_empty(square.wanted) && may_have_ground(tour->scene->terrain, square.wanted))
				tour->visitor->visit(tour->visitor, &square);
		}
}

void
squares_visit(Scene *scene, const char *phase, SquareVisitor *visitor)
{
	CellBox window = scene->window;
	SquareTour tour = {scene, visitor, lattice_of_grid(&scene->terrain->grid),
					   scene->request.area ? palloc(GROUP_BITS_SIZE) : NULL};
	CellBox group = window;
	int64 cells_done = 0;

	ASSERT(scene->phase == SCENE_SURVEYED);
	for (int32 y = window.y0; y < window.y1 && !cells_empty(window); y = group.y1)
		for (int32 x = window.x0; x < window.x1; x = group.x1)
		{
			progress_report(&scene->progress, phase,
							(double) cells_done / (double) cells_count(window));
			group = square_at(&tour, x, y, GROUP_SIDE).wanted;
			if (may_have_ground(scene->terrain, group))
				visit_group(&tour, group);
			cells_done += cells_count(group);
		}
	if (tour.bits)
		pfree(tour.bits);
}
