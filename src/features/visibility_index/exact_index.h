/*
 * exact_index.h
 *		The visibility index from a whole viewshed for each cell.
 */
#ifndef VIEWSHED_EXACT_INDEX_H
#define VIEWSHED_EXACT_INDEX_H

#include "results/reducer.h"

/*
 * Loads the scene's terrain.  The collector gets the square metres seen from each cell of the map.
 */
extern void exact_index_run(Scene *scene, const Reducer *reducer, Collector *collector);

#endif
