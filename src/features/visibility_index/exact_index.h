/*
 * exact_index.h
 *		The visibility index from a whole viewshed for each cell.
 */
#ifndef VIEWSHED_EXACT_INDEX_H
#define VIEWSHED_EXACT_INDEX_H

#include "jobs/task.h"

/* As ray_map_run(). */
extern void exact_index_run(Scene *scene, Collector *collector);

#endif
