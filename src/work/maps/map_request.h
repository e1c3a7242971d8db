/*
 * map_request.h
 *		What a call for a map of the whole terrain asks, beyond its Request.
 */
#ifndef VIEWSHED_MAP_REQUEST_H
#define VIEWSHED_MAP_REQUEST_H

#include "scene/map_area.h"
#include "engine/parallel_rays/terrain_map.h"

typedef struct MapRequest
{
	TerrainMap map; /* the arguments set its first part, and opening the scene the rest */
	bool exact;		/* a whole viewshed from each cell, instead of rays */
	MapArea *area;	/* NULL for the whole DEM */
} MapRequest;

#endif
