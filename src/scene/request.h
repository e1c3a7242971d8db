/*
 * request.h
 *		One call's arguments, checked.
 */
#ifndef VIEWSHED_REQUEST_H
#define VIEWSHED_REQUEST_H

#include "scene/sites.h"
#include "engine/algorithms.h"
#include "terrain/terrain.h"

/* What a call does with its observers. */
typedef enum Study
{
	STUDY_VIEWSHEDS,
	STUDY_PAIRS, /* of observers and targets, in any order and by any means */
	STUDY_LINES, /* the same, one line after the other as they are given */
	STUDY_SKYLINE
} Study;

/* What the cells of a viewshed raster hold. */
typedef enum Output
{
	OUTPUT_VISIBLE,
	OUTPUT_HEIGHT,
	OUTPUT_ELEVATION,
	OUTPUT_PITCH,
	OUTPUT_WEIGHT,
	OUTPUT_NEAREST
} Output;

typedef struct Request
{
	Postgis *postgis;
	TerrainRequest terrain;
	int workers; /* the most that may help */

	Study study;
	Sites observers;
	Sites targets; /* none, except for pairs and lines */

	double observer_height;
	double target_height;
	ViewLimits limits;
	double curvature;  /* 1 - refraction, or 0 */
	double wavelength; /* in metres; 0 for light */
	double fresnel_share;
	TerrainModel model;
	int algorithm; /* in algorithms[]; one that has the model */
	Output output;
	Measure measure;

	bool one_raster; /* the result must fit one, of this type */
	PixelType result_type;
	size_t page_bookkeeping; /* what the result keeps for each page, beyond a canvas */
	int32 tile_size;
	double step;
	int32 count;			/* of observers to choose */
	struct MapRequest *map; /* NULL unless the call is for a map of the whole terrain */
} Request;

#endif
