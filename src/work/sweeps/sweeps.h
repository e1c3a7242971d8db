/*
 * sweeps.h
 *		Sweeping a scene for all its observers.
 */
#ifndef VIEWSHED_SWEEPS_H
#define VIEWSHED_SWEEPS_H

#include "jobs/task.h"
#include "scene/viewpoints.h"

/*
 * The records are Findings, cut to their size and tagged with their viewpoint's number.  Where
 * observers are counted, a line or polygon finds each cell once, as its first viewpoint.
 */
extern void viewsheds_run(Scene *scene, Collector *collector);

#endif
