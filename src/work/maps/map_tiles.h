/*
 * map_tiles.h
 *		A map of the whole terrain, as tiles.
 */
#ifndef VIEWSHED_MAP_TILES_H
#define VIEWSHED_MAP_TILES_H

#include "results/rows.h"

/* For a scene from map_open_scene(). */
extern RowStream *map_tiles(Scene *scene);

#endif
