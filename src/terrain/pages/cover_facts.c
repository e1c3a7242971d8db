/*
 * cover_facts.c
 *		Counting the cells of a cover that cannot be what they were taken for.
 */
#include "postgres.h"

#include <math.h>

#include "terrain/pages/cover_facts.h"

/* A hole may reach so many cells to the edge of a page, beyond which nothing is known. */
#define CELLS_TO_EDGE 32

/* A canopy has trees or houses where it is so many metres tall. */
#define LEAST_HEIGHT 2

/* No forest is taller, so a height above this that equals level ground does so by no chance. */
#define TALLEST_FOREST 50

CoverFacts
cover_facts_of(CoverCount count, bool over_voids)
{
	if (count.filled == 0)
		return (CoverFacts){over_voids, 0, 0};
	return (CoverFacts){over_voids, (uint8) Min((count.filled - 1) / PAGE_SIDE + 1, PG_UINT8_MAX),
						(uint8) (count.mistaken * PG_UINT8_MAX / count.filled)};
}

/* How a walk from a void cell ends. */
typedef enum VoidEnd
{
	ENDS_AT_TERRAIN,
	ENDS_AT_NEXT_PAGE,
	ENDS_AT_BOUNDS, /* of the range or of the DEM */
	ENDS_FAR_AWAY
} VoidEnd;

static VoidEnd
walk_through_void(const ElevationPage *page, CellBox bounds, int x, int y, int dx, int dy)
{
	CellBox known = cells_intersect(bounds, cells_square(0, 0, PAGE_SIDE));
	int steps = 0;

	for (; cells_contain(known, x, y); x += dx, y += dy, steps++)
		if (!isnan(elevation_in_page(page, cell_in_page(x, y))))
			return ENDS_AT_TERRAIN;
	if (steps > CELLS_TO_EDGE)
		return ENDS_FAR_AWAY;
	return cells_contain(bounds, x, y) ? ENDS_AT_NEXT_PAGE : ENDS_AT_BOUNDS;
}

bool
cover_is_over_hole(const Catalog *catalog, int32 number, const ElevationPage *page, int x, int y)
{
	CellBox box;
	VoidEnd nearer[2];
	VoidEnd farther[2];

	if (!isnan(elevation_in_page(page, cell_in_page(x, y))))
		return false;
	box = catalog_page_box(catalog, number);
	box = cells_shift(catalog->bounds, -box.x0, -box.y0);
	for (int axis = 0; axis < 2; axis++)
	{
		VoidEnd ahead = walk_through_void(page, box, x, y, axis == 0, axis == 1);
		VoidEnd behind = walk_through_void(page, box, x, y, -(axis == 0), -(axis == 1));

		nearer[axis] = Min(ahead, behind);
		farther[axis] = Max(ahead, behind);
	}

	/* A small void that the edge of the page cuts is taken to end in the next page. */
	for (int axis = 0; axis < 2; axis++)
		if (farther[axis] == ENDS_AT_TERRAIN ||
			(nearer[axis] == ENDS_AT_TERRAIN && farther[axis] == ENDS_AT_NEXT_PAGE &&
			 farther[1 - axis] != ENDS_FAR_AWAY))
			return true;
	return false;
}

CoverFacts
cover_facts_of_surface(const ElevationPage *surface, const ElevationPage *ground)
{
	CoverCount count = {0};

	/* Every call with a surface pays for this, so it takes one cell in five, in a slanted pattern.
	 */
	for (int i = 0; i < PAGE_CELLS; i += 5)
	{
		double value = elevation_in_page(surface, i);

		count.filled += value > 0;
		count.mistaken += elevation_looks_like_height(value, elevation_in_page(ground, i));
	}
	return cover_facts_of(count, false);
}

CoverFacts
cover_facts_of_canopy(const Catalog *catalog, int32 number, const ElevationPage *canopy,
					  const ElevationPage *ground, const ElevationPage *raised)
{
	CoverCount count = {0};
	int64 tall = 0;
	double last_ground = NAN;

	for (int i = 0; i < PAGE_CELLS; i += 5)
	{
		double height = elevation_in_page(canopy, i);
		double under = elevation_in_page(ground, i);

		/* A surface model equals the ground wherever that is open. */
		count.filled += !isnan(height);
		count.mistaken += fabs(height - under) < 0.5 && under > LEAST_HEIGHT &&
						  (under > TALLEST_FOREST || fabs(under - last_ground) > 0);
		last_ground = under;
		if (height >= LEAST_HEIGHT)
		{
			tall++;
			count.lost += isnan(under) &&
						  cover_is_over_hole(catalog, number, raised, i % PAGE_SIDE, i / PAGE_SIDE);
		}
	}

	/* Trees that hang over a void river are few. */
	return cover_facts_of(count, count.lost * 10 > tall);
}
