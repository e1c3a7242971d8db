/*
 * map_range.h
 *		Opening the scene of a map, and the reasons to refuse one.
 */
#ifndef VIEWSHED_MAP_RANGE_H
#define VIEWSHED_MAP_RANGE_H

#include "work/maps/map_request.h"
#include "scene/scene.h"

/* Surveys the terrain and sets the window, but loads nothing. */
extern Scene *map_open_scene(const Request *request);

/* For some cells, with the metric of one and the radius out to which that was checked. */
extern void map_check_pole(const Scene *scene, CellBox cells, const Metric *metric,
						   double checked_radius);

/* For a cell that has ground, though its coordinates mean nothing. */
extern NEVER_RETURNS void map_refuse_off_planet(const Terrain *terrain, int32 x, int32 y);

#endif
