/*
 * pair_tasks.h
 *		Judging the targets in range of one viewpoint, by a sweep or by single lines.
 */
#ifndef VIEWSHED_PAIR_TASKS_H
#define VIEWSHED_PAIR_TASKS_H

#include "jobs/task.h"
#include "work/pairs/verdicts.h"

typedef struct PairPlan
{
	Viewpoints viewpoints;
	Targets targets;
	int32 target_positions;
	int algorithm;
	double fresnel;
	int slices;			 /* tasks for each viewpoint: 1, or one more than the algorithm has parts */
	bool reports_all;	 /* also targets out of range */
	bool stops_at_first; /* that is visible */
} PairPlan;

/*
 * Its records are Verdicts; several may be of one pair, if either end is a line or polygon.
 * An empty record says that a line passed over a wide void.
 */
extern const Work pair_work;

#endif
