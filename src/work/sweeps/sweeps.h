/*
 * sweeps.h
 *		Sweeping the viewshed of every observer of a scene.
 */
#ifndef VIEWSHED_SWEEPS_H
#define VIEWSHED_SWEEPS_H

#include "results/reducer.h"

/*
 * The collector gets what the sweeps find, as the reducer's CellBatches.  If the reducer adds up
 * observers, a line or polygon finds each cell only once, in the name of its first viewpoint.
 */
extern void sweeps_run(Scene *scene, Measure measure, const Reducer *reducer, Collector *collector);

#endif
