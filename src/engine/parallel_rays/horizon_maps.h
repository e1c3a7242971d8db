/*
 * horizon_maps.h
 *		The maps that come from the terrain alone: visible area, horizon angle and sky view.
 */
#ifndef VIEWSHED_HORIZON_MAPS_H
#define VIEWSHED_HORIZON_MAPS_H

#include "engine/parallel_rays/terrain_map.h"

/* Each sets mapper->values for the zone that the walker has entered. */
extern void map_visible_area(Mapper *mapper);
extern void map_horizon(Mapper *mapper);
extern void map_sky_view(Mapper *mapper);

#endif
