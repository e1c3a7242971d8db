/*
 * request.h
 *		What a feature asks of a scene: the arguments that all features share, and its own needs.
 *
 * Whatever only one feature has, such as the step of a skyline, stays with that feature.
 */
#ifndef VIEWSHED_REQUEST_H
#define VIEWSHED_REQUEST_H

#include "engine/algorithms.h"
#include "scene/map_area.h"
#include "scene/sites.h"
#include "terrain/terrain.h"

/* What a map of the whole terrain does for each cell, by which too large a one is refused. */
typedef struct MapCost
{
	bool sweeps;			/* a whole viewshed, or else */
	int32 directions;		/* so many rays */
	bool rays_end_with_dem; /* they do not go on over the level ground that fills voids */
	const char *saving;		/* for the hint: how else to make it less work, or NULL */
} MapCost;

/* It starts zeroed, which suits a feature that follows sight lines from observers. */
typedef struct SceneNeeds
{
	bool answers_for_cells; /* every cell in an observer's range gets an answer */
	bool keeps_order;		/* observers and targets stay in the order in which they are given */
	bool works_alone;		/* no workers help */
	bool has_no_eyes;		/* observers only mark out the range, and may lie anywhere */
	bool has_sun;			/* so the DEM has to be on Earth */

	/* The result, so that one that cannot fit is refused before any pixel is read. */
	bool is_one_raster;
	PixelType pixel_type;
	size_t bytes_per_page; /* that it keeps in memory for each page of the terrain */

	MapCost map_cost;
} SceneNeeds;

typedef struct SceneRequest
{
	Postgis *postgis;
	TerrainRequest terrain;
	int workers; /* the most that the server's settings allow */

	/* Without observers, the scene is for a map: every cell of the area looks for itself. */
	Sites observers;
	Sites targets;
	MapArea *area; /* NULL for the whole DEM */

	double observer_height; /* in metres, as all lengths are */
	double target_height;
	ViewLimits limits;
	double curvature; /* 1 - refraction, or 0 for a flat earth */
	TerrainModel model;
	int algorithm; /* the place in algorithms[] of one that has the model */

	SceneNeeds needs;
} SceneRequest;

#endif
