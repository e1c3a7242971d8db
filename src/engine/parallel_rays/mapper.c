/*
 * mapper.c
 *		Setting a map up, and reporting its cells.
 */
#include <math.h>

#include "engine/parallel_rays/horizon_maps.h"
#include "engine/parallel_rays/mapper.h"
#include "engine/parallel_rays/sun_maps.h"

#define WHOLE_PLANE cells_grow((CellBox){0}, 1 << 30)

/*
 * Keeping the terrain around a zone in a buffer pays only as far out as there are rays to share it.
 * So that margin has this many cells for each direction, up to a limit.
 */
#define MARGIN_FOR_EACH_RAY 16
#define MOST_MARGIN 512

size_t
mapper_least_memory(void)
{
	return sizeof(Mapper) + walker_least_memory(true);
}

static int32_t
margin_for(const TerrainMap *map)
{
	int32_t rays = LESSER(map->directions, MOST_MARGIN / MARGIN_FOR_EACH_RAY);

	return rays < 4 ? 0 : LESSER(map->reach, rays * MARGIN_FOR_EACH_RAY);
}

Mapper *
mapper_create(const TerrainMap *map, Elevations *elevations, SweepHost *host)
{
	bool counts_area = map->kind == MAP_VISIBLE_AREA;

	/*
	 * With a void_elevation, what lies beyond the terrain blocks.  But as in a viewshed it is not
	 * counted as seen, so the visible area has no need of it.
	 */
	bool endless = !isnan(map->void_elevation) && !counts_area;
	CellBox readable = endless ? WHOLE_PLANE : map->bounds;
	Mapper *mapper;

	if (host->memory < mapper_least_memory())
		host->lack_memory(host, mapper_least_memory());
	mapper = host->alloc(host, sizeof(Mapper));
	mapper->map = map;
	mapper->limits = endless && isfinite(map->options.max_distance) ? WHOLE_PLANE : map->bounds;
	if (map->wrap)
	{
		mapper->limits.x0 = map->bounds.x0 - map->wrap / 2;
		mapper->limits.x1 = map->bounds.x1 + map->wrap / 2;
		readable.x0 = map->bounds.x0;
		readable.x1 = map->bounds.x0 + map->wrap;
	}
	mapper->walker =
		walker_create(host, host->memory - sizeof(Mapper), elevations, readable, map->wrap,
					  counts_area && elevations_are_raised(elevations), margin_for(map));
	return mapper;
}

void
mapper_free(Mapper *mapper)
{
	SweepHost *host = mapper->walker->host;

	walker_free(mapper->walker);
	host->free(host, mapper);
}

/* Reports the values of some cells of one block, but for those that are void or not wanted. */
static void
report_block(const Mapper *mapper, CellBox cells, FindingSink *sink)
{
	const ZoneWalker *walker = mapper->walker;
	CellBox zone = walker->zone->box;
	Finding finding;

	finding.x = block_start(cells.x0);
	finding.y = block_start(cells.y0);
	finding.cells = (BlockMask){{0}};
	finding.count = 0;
	for (int32_t y = cells.y0; y < cells.y1; y++)
	{
		uint32_t bits = 0;
		int count = finding.count;

		for (int32_t x = cells.x0; x < cells.x1; x++)
		{
			int cell = (y - zone.y0) * ZONE_SIDE + (x - zone.x0);

			if (isnan(walker->observers.ground[cell]))
				continue;
			bits |= 1U << (x - finding.x);
			finding.values[count++] = mapper->values[cell];
		}
		finding.cells.rows[y - finding.y] = (uint16_t) bits;
		finding.count = count;
	}
	if (finding.count > 0)
		sink->accept(sink, &finding);
}

void
mapper_run(Mapper *mapper, const Zone *zone, const ZoneMask *wanted, FindingSink *sink)
{
	static void (*const makers[])(Mapper *) = {
		[MAP_VISIBLE_AREA] = map_visible_area, [MAP_HORIZON] = map_horizon,
		[MAP_SKY_SOLID_ANGLE] = map_sky_view,  [MAP_SKY_RADIATIVE] = map_sky_view,
		[MAP_SKY_LEVEL] = map_sky_view,		   [MAP_SHADOW] = map_shadow,
		[MAP_SHADOW_AT_TIME] = map_shadow,	   [MAP_SUN_HOURS] = map_sun_hours,
	};
	CellBox cells;

	mapper->walker->done = 0;
	if (!walker_enter(mapper->walker, zone, wanted))
		return;
	makers[mapper->map->kind](mapper);

	cells = cells_shift(mapper->walker->cells, zone->box.x0, zone->box.y0);
	for (int32_t y = block_start(cells.y0); y < cells.y1; y += BLOCK_SIDE)
		for (int32_t x = block_start(cells.x0); x < cells.x1; x += BLOCK_SIDE)
			report_block(mapper, cells_intersect(cells, cells_square(x, y, BLOCK_SIDE)), sink);
}
