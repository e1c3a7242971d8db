/*
 * region.c
 *		Collecting boxes, and handing them to a spatial index.
 */
#include "postgres.h"

#include "geometry/region.h"

void
region_add(Region *region, CellBox box)
{
	int index;

	if (region->added >> region->sharing_bits == REGION_BOXES)
	{
		region->count = REGION_BOXES / 2;
		region->sharing_bits++;
		for (size_t i = 0; i < REGION_BOXES / 2; i++)
			region->boxes[i] = cells_enclose(region->boxes[2 * i], region->boxes[2 * i + 1]);
	}
	index = (int) (region->added++ >> region->sharing_bits);
	region->boxes[index] = index < region->count ? cells_enclose(region->boxes[index], box) : box;
	region->count = index + 1;
	region->bounds = cells_enclose(region->bounds, box);
}

bool
region_touches(const Region *region, CellBox box)
{
	for (int i = 0; i < region->count; i++)
		if (!cells_empty(cells_intersect(region->boxes[i], box)))
			return true;
	return false;
}

bool
region_is_everything(const Region *region)
{
	return cells_count(region->bounds) >= cells_count(WHOLE_GRID);
}

Region *
region_cut(const Region *region, CellBox box, int32 dx, int32 dy)
{
	Region *part = palloc0(sizeof(Region));

	for (int i = 0; i < region->count; i++)
		if (!cells_empty(cells_intersect(region->boxes[i], box)))
			region_add(part, cells_shift(cells_intersect(region->boxes[i], box), dx, dy));
	return part;
}

Rectangles
region_to_areas(const Region *region, const Grid *grid)
{
	int turns = grid->wrap ? 1 : 0;
	Rectangles areas = {0, palloc(sizeof(Rectangle) * region->count * (2 * turns + 1))};

	for (int turn = -turns; turn <= turns; turn++)
		for (int i = 0; i < region->count; i++)
			grid_world_bounds(grid, cells_shift(region->boxes[i], turn * grid->wrap, 0),
							  areas.items[areas.count++].corners);
	return areas;
}
