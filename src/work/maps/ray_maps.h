/*
 * ray_maps.h
 *		A map in which every cell gets a value from the rays that leave it.
 */
#ifndef VIEWSHED_RAY_MAPS_H
#define VIEWSHED_RAY_MAPS_H

#include "engine/parallel_rays/terrain_map.h"
#include "results/reducer.h"

typedef struct RayMap
{
	TerrainMap map; /* a feature sets its kind and the fields that this kind reads */
	PixelType type;
	bool ignores_north;		/* its values are the same wherever north lies */
	bool looks_below_level; /* so a sea that is a void in the DEM changes its values */
} RayMap;

/*
 * Loads the scene's terrain.  The collector gets the value of each cell of the map that has
 * ground, as CellBatches of the reducer.
 */
extern void ray_map_run(Scene *scene, const RayMap *map, const Reducer *reducer,
						Collector *collector);

#endif
