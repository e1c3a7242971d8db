/*
 * map_range.h
 *		Listing the tiles that a map needs, and the reasons to refuse a map.
 */
#ifndef VIEWSHED_MAP_RANGE_H
#define VIEWSHED_MAP_RANGE_H

#include "scene/scene.h"

/* Surveys the terrain for the request's area and range, and sets the scene's window. */
extern void map_range_survey(Scene *scene);

/*
 * Raises an error if the range of some cells reaches a pole.  The metric is that of one of them,
 * and was checked out to the given radius.
 */
extern void map_check_pole(const Scene *scene, CellBox cells, const Metric *metric,
						   double checked_radius);

/* Refuses a cell that has ground, although its coordinates are no place on the planet. */
extern NEVER_RETURNS void map_refuse_off_planet(const Terrain *terrain, int32 x, int32 y);

#endif
