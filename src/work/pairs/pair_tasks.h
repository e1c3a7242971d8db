/*
 * pair_tasks.h
 *		Judging the targets in range of one viewpoint, by a sweep or by single lines.
 */
#ifndef VIEWSHED_PAIR_TASKS_H
#define VIEWSHED_PAIR_TASKS_H

#include "jobs/task.h"
#include "work/pairs/verdicts.h"

/* It starts zeroed. */
typedef struct PairOptions
{
	/*
	 * The share of the first Fresnel zone that has to be clear, times the root of the wavelength
	 * in metres.  It is 0 for light.
	 */
	double fresnel;

	bool includes_out_of_range; /* such pairs get a verdict too */
	bool stops_at_visible;		/* pairs after the first visible one may be missing */
	bool sorted;				/* by observer, and then by the target's position */
} PairOptions;

typedef struct PairPlan
{
	Viewpoints viewpoints;
	Targets targets;
	int32 target_positions;
	int algorithm;
	PairOptions options;
	int slices; /* the tasks for each viewpoint: 1, or one more than the algorithm has parts */
} PairPlan;

/* Its records are Verdicts.  If either end is a line or polygon, one pair may have several. */
extern PGDLLEXPORT const Work viewshed_pair_work;

#endif
