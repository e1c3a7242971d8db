/*
 * terrain_map.h
 *		Maps that give every cell a value from the rays that leave it.
 *
 * The visibility index, horizon angles, the sky view, shadows and hours of sun all treat every cell
 * as an observer.  A sweep from each would take far too long.  But rays in one direction from
 * neighbouring cells are parallel, and cross the grid in the same way, so vectors can follow many
 * at once.
 *
 * A map is made one zone of cells at a time (zone.h).  For each direction, ray.h works out the
 * steps once, and walker.h takes them from all cells of the zone.
 */
#ifndef VIEWSHED_TERRAIN_MAP_H
#define VIEWSHED_TERRAIN_MAP_H

#include "engine/parallel_rays/walker.h"

typedef enum MapKind
{
	MAP_VISIBLE_AREA,
	MAP_HORIZON,
	MAP_SKY_SOLID_ANGLE,
	MAP_SKY_RADIATIVE,
	MAP_SKY_LEVEL,
	MAP_SHADOW,
	MAP_SHADOW_AT_TIME,
	MAP_SUN_HOURS
} MapKind;

/*
 * Describes a map.  It holds no pointers, so it can be copied to a worker.  Angles are in degrees,
 * and times in days as in sun.h.
 */
typedef struct TerrainMap
{
	MapKind kind;
	RayOptions options;
	int32_t directions; /* rays from each cell; for sun hours, only an estimate */
	double azimuth;		/* of the horizon or the sun */
	double altitude;
	double time; /* for sun hours, the start of the day */
	double time_step;

	CellBox bounds;		   /* the cells of the tiles that have been listed */
	int32_t wrap;		   /* the columns that lead round the planet, or 0 */
	double void_elevation; /* metres, for all beyond the bounds; NaN for none */
	int32_t reach;		   /* about how many layers a ray has */
} TerrainMap;

/* One process's state while it makes a map. */
typedef struct Mapper
{
	const TerrainMap *map;
	ZoneWalker *walker;
	CellBox limits; /* rays end when they have left these */

	/* The result, and room to work in, for each cell of the zone, in the order of ZoneObservers. */
	double values[ZONE_CELLS];
	float scratch[2][ZONE_CELLS];
} Mapper;

static inline bool
map_takes_time(const TerrainMap *map)
{
	return map->kind == MAP_SHADOW_AT_TIME || map->kind == MAP_SUN_HOURS;
}

/* The ray towards an azimuth in degrees, for the zone in hand. */
static inline ParallelRay
mapper_ray(const Mapper *mapper, double azimuth)
{
	return ray_towards(&mapper->map->options, mapper->walker->zone, azimuth, mapper->limits);
}

#endif
