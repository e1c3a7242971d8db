/*
 * sun_maps.h
 *		The maps that follow rays towards the sun.
 */
#ifndef VIEWSHED_SUN_MAPS_H
#define VIEWSHED_SUN_MAPS_H

#include "engine/parallel_rays/terrain_map.h"

/* Each sets mapper->values for the zone that the walker has entered. */
extern void map_shadow(Mapper *mapper);
extern void map_sun_hours(Mapper *mapper);

#endif
