/*
 * region.c
 *		Collecting boxes, and handing them to a spatial index.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/array.h"

#include "terrain/region.h"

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

static Datum
to_array(Datum *geometries, int count, const Postgis *postgis)
{
	return PointerGetDatum(
		construct_array(geometries, count, postgis->geometry_type, -1, false, TYPALIGN_DOUBLE));
}

Datum
region_to_areas(const Region *region, const Grid *grid, Postgis *postgis)
{
	int turns = grid->wrap ? 1 : 0;
	Datum *areas = palloc(sizeof(Datum) * (region->count + 1) * (2 * turns + 1));
	int count = 0;

	for (int i = 0; i < region->count; i++)
		for (int turn = -turns; turn <= turns; turn++)
		{
			double corners[2][2];

			grid_world_bounds(grid, cells_shift(region->boxes[i], turn * grid->wrap, 0), corners);

			/* Only bounding boxes are compared, so two corners will do. */
			areas[count++] = postgis_multipoint(postgis, grid->srid, corners, 2);
		}
	return to_array(areas, count, postgis);
}

Datum
point_to_areas(const double world[2], Postgis *postgis)
{
	Datum point = postgis_point(postgis, 0, world);

	return to_array(&point, 1, postgis);
}
