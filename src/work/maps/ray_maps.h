/*
 * ray_maps.h
 *		A map from rays, as a job with a task for each zone.
 */
#ifndef VIEWSHED_RAY_MAPS_H
#define VIEWSHED_RAY_MAPS_H

#include "jobs/task.h"

/* Loads the scene's terrain, and sends a Finding's value for each wanted cell with ground. */
extern void ray_map_run(Scene *scene, Collector *collector);

#endif
