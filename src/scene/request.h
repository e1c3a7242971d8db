/*
 * request.h
 *		One call's arguments, checked.
 */
#ifndef VIEWSHED_REQUEST_H
#define VIEWSHED_REQUEST_H

#include "scene/points.h"
#include "sweep/algorithms.h"
#include "terrain/terrain.h"

/* In metres; it keeps every sum and product in a sweep finite. */
#define GREATEST_LENGTH 1e12

typedef enum ObserverZ
{
	OBSERVER_Z_IGNORE,
	OBSERVER_Z_HEIGHT,
	OBSERVER_Z_ELEVATION
} ObserverZ;

typedef struct Request
{
	Postgis *postgis;
	TerrainRequest terrain;
	int workers; /* the most that may help */

	Places observers;
	Places targets; /* none, except for sight lines */

	double observer_height;
	double target_height;
	ObserverZ observer_z;
	ViewLimits limits;
	double curvature; /* 1 - refraction, or 0 */
	TerrainModel model;
	int algorithm; /* in algorithms[]; NO_ALGORITHM if the call follows single lines */
	Measure measure;

	bool one_raster; /* the result must fit one, of this type */
	PixelType result_type;
	int32 tile_size;
	double step;
} Request;

#define NO_ALGORITHM (-1)

#endif
