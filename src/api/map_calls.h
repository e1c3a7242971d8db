/*
 * map_calls.h
 *		What the features that map the whole terrain have in common.
 */
#ifndef VIEWSHED_MAP_CALLS_H
#define VIEWSHED_MAP_CALLS_H

#include "api/calls.h"
#include "work/maps/ray_maps.h"

#define MAP_NULLABLES SCENE_NULLABLES " area"

/* Returns "directions", and has a map that is too much work hint at fewer. */
extern int32 read_directions(Arguments *arguments, SceneRequest *request);

/* Returns a compass bearing in degrees, less any whole turns. */
extern double read_azimuth(Arguments *arguments, const char *name);

/* Reads "tile_size" and "area", sets up the scene, and returns the tiles of the map. */
extern RowStream *call_ray_map(Call *call, SceneRequest *request, const RayMap *map);

#endif
