/*
 * box_reprojection.c
 *		Transforming the outline of a box, and bounding the result.
 */
#include "postgres.h"

#include <math.h>

#include "assertions.h"
#include "geometry/box_reprojection.h"
#include "geometry/longitudes.h"

/* An outline is curved between its places, by far less than this share of its size. */
#define BULGE 0.01

/* More boxes than this are transformed as one. */
#define MOST_BOXES 16

int
reprojection_outline(const Reprojection *reprojection, const Grid *grid, const double box[2][2],
					 double places[OUTLINE_PLACES][2])
{
	int per_side = reprojection_changes_nothing(reprojection) ? 1 : OUTLINE_PLACES / 4;
	double circle = reprojection_changes_nothing(reprojection) ? 0 : reprojection->full_circle;
	int count = 0;

	for (int i = 0; i < 4 * per_side; i++)
	{
		int side = i / per_side;
		int along = side % 2;
		int from = side / 2;
		double xy[2];

		xy[along] =
			box[from][along] + (box[!from][along] - box[from][along]) * (i % per_side) / per_side;
		xy[!along] = box[along ^ from][!along];
		grid_to_world(grid, xy[0], xy[1], places[i]);
	}
	reprojection_apply(reprojection, places, 4 * (size_t) per_side);
	for (int i = 0; i < 4 * per_side; i++)
	{
		if (isnan(places[i][0]))
			continue;
		if (count > 0)
			places[i][0] += longitude_shift(places[i][0], places[count - 1][0], circle);
		memmove(places[count++], places[i], sizeof(places[i]));
	}
	return count;
}

Rectangle
rectangle_around(double (*places)[2], size_t count)
{
	Rectangle area = {{{INFINITY, INFINITY}, {-INFINITY, -INFINITY}}};

	for (size_t i = 0; i < count; i++)
		for (int axis = 0; axis < 2; axis++)
		{
			if (places[i][axis] < area.corners[0][axis])
				area.corners[0][axis] = places[i][axis];
			if (places[i][axis] > area.corners[1][axis])
				area.corners[1][axis] = places[i][axis];
		}
	return area;
}

void
rectangles_add_turns(Rectangles *areas, Rectangle area, double full_circle)
{
	int turns = full_circle > 0;
	double shift = longitude_shift((area.corners[0][0] + area.corners[1][0]) / 2, 0, full_circle);

	for (int turn = -turns; turn <= turns; turn++)
	{
		Rectangle *copy = &areas->items[areas->count++];

		*copy = area;
		for (int corner = 0; corner < 2; corner++)
			copy->corners[corner][0] += shift + turn * full_circle;
	}
}

static bool
middle_has_place(const Reprojection *reprojection, const Grid *grid, const double box[2][2])
{
	double middle[2];

	grid_to_world(grid, (box[0][0] + box[1][0]) / 2, (box[0][1] + box[1][1]) / 2, middle);
	return reprojection_apply(reprojection, &middle, 1) == NULL;
}

static void
allow_for_bulge(Rectangle *area)
{
	for (int axis = 0; axis < 2; axis++)
	{
		double bulge = (area->corners[1][axis] - area->corners[0][axis]) * BULGE;

		area->corners[0][axis] -= bulge;
		area->corners[1][axis] += bulge;
	}
}

/*
 * Adds the rectangles around a box.  Returns false if only a part of the box can be transformed, so
 * that its outline does not bound it.
 */
static bool
add_box(const Reprojection *reprojection, const Grid *grid, const double box[2][2],
		Rectangles *areas)
{
	double places[OUTLINE_PLACES][2];
	int count = reprojection_outline(reprojection, grid, box, places);
	Rectangle area = rectangle_around(places, count);
	double circle = reprojection->full_circle;

	if (count == 0)
		return !middle_has_place(reprojection, grid, box);
	if (!reprojection_changes_nothing(reprojection))
		allow_for_bulge(&area);

	/* A box that spans so many longitudes may hold a pole. */
	if (circle > 0 && !reprojection_changes_nothing(reprojection) &&
		area.corners[1][0] - area.corners[0][0] >= circle / 2)
		area = (Rectangle){{{-circle, area.corners[0][1] < 0 ? -circle : area.corners[0][1]},
							{circle, area.corners[1][1] > 0 ? circle : area.corners[1][1]}}};
	rectangles_add_turns(areas, area, circle);
	return reprojection_changes_nothing(reprojection) || count == OUTLINE_PLACES;
}

bool
reprojection_of_region(const Reprojection *reprojection, const Grid *grid, const Region *region,
					   Rectangles *areas)
{
	bool as_one = region->count > MOST_BOXES && !reprojection_changes_nothing(reprojection);
	int count = as_one ? 1 : region->count;
	bool bounded = !region_is_everything(region);

	*areas = (Rectangles){0, palloc(sizeof(Rectangle) * 3 * count)};
	for (int i = 0; i < count && bounded; i++)
	{
		CellBox box = as_one ? region->bounds : region->boxes[i];

		bounded = add_box(reprojection, grid,
						  (const double[2][2]){{box.x0, box.y0}, {box.x1, box.y1}}, areas);
	}
	if (!bounded)
		*areas = EVERYWHERE;
	return !bounded || areas->count > 0;
}

bool
reprojection_of_rectangle(const Reprojection *reprojection, Rectangle area, Rectangles *areas)
{
	static const Grid world = {.place = {{0, 0}, {{1, 0}, {0, 1}}}};

	*areas = (Rectangles){0, palloc(sizeof(Rectangle) * 3)};
	if (add_box(reprojection, &world, area.corners, areas))
		return areas->count > 0;
	*areas = EVERYWHERE;
	return true;
}

Rectangle
reprojection_of_cells(const Reprojection *reprojection, const Grid *grid, CellBox cells)
{
	const double box[2][2] = {{cells.x0, cells.y0}, {cells.x1, cells.y1}};
	double circle = reprojection->full_circle;
	double places[OUTLINE_PLACES][2];
	int count = reprojection_outline(reprojection, grid, box, places);
	Rectangle area = rectangle_around(places, count);

	ASSERT(!reprojection_changes_nothing(reprojection));
	if (count == 0 && !middle_has_place(reprojection, grid, box))
		return area;
	if (count < OUTLINE_PLACES)
		return (Rectangle){{{-INFINITY, -INFINITY}, {INFINITY, INFINITY}}};
	allow_for_bulge(&area);
	if (circle == 0)
		return area;

	/* An outline that ends a turn from where it started goes round a pole. */
	if (longitude_shift(places[count - 1][0], places[0][0], circle) != 0)
	{
		bool north = area.corners[0][1] + area.corners[1][1] > 0;

		area.corners[north][1] = north ? circle : -circle;
		area.corners[1][0] = area.corners[0][0] + 2 * circle;
	}
	if (area.corners[1][0] - area.corners[0][0] >= circle)
	{
		area.corners[0][0] = -circle / 2;
		area.corners[1][0] = circle / 2;
	}
	area.corners[0][1] = fmax(area.corners[0][1], -circle / 4);
	area.corners[1][1] = fmin(area.corners[1][1], circle / 4);
	return area;
}
