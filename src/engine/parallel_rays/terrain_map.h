/*
 * terrain_map.h
 *		Maps that give every cell a value from the rays that leave it.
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
	MAP_SHADOW,
	MAP_SHADOW_AT_TIME,
	MAP_SUN_HOURS
} MapKind;

/* Holds no pointers.  Angles are degrees, and times as in sun.h. */
typedef struct TerrainMap
{
	MapKind kind;
	RayOptions options;
	int32_t directions; /* for sun hours, about how many there will be */
	double azimuth;		/* of the horizon or the sun */
	double altitude;
	double time; /* or the start of the day */
	double time_step;

	CellBox bounds;		   /* of the terrain that has been listed */
	int32_t wrap;		   /* as in a Land */
	double void_elevation; /* in metres, of all beyond the bounds; NaN if nothing is there */
	int32_t reach;		   /* about how many layers a ray has */
} TerrainMap;

/* One process's state for a map. */
typedef struct Mapper
{
	const TerrainMap *map;
	ZoneWalker *walker;
	CellBox limits; /* rays end when they have left these */

	/* For each cell of the zone, as in Observers. */
	double values[ZONE_CELLS];
	float scratch[2][ZONE_CELLS];
} Mapper;

static inline bool
map_takes_time(const TerrainMap *map)
{
	return map->kind == MAP_SHADOW_AT_TIME || map->kind == MAP_SUN_HOURS;
}

static inline ParallelRay
mapper_ray(const Mapper *mapper, double azimuth)
{
	return ray_towards(&mapper->map->options, mapper->walker->zone, azimuth, mapper->limits);
}

#endif
