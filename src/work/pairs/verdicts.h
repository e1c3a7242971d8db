/*
 * verdicts.h
 *		Whether one viewpoint sees one target.
 */
#ifndef VIEWSHED_VERDICTS_H
#define VIEWSHED_VERDICTS_H

#include "scene/targets.h"
#include "scene/viewpoints.h"
#include "engine/single_lines/sight_line.h"

/* Of the cells of a line or polygon, the one that is latest in this list decides. */
typedef enum Sight
{
	SIGHT_OUT_OF_RANGE,
	SIGHT_UNKNOWN, /* the target has nothing to stand on */
	SIGHT_HIDDEN,
	SIGHT_VISIBLE
} Sight;

/* A number that there is none of is NaN. */
typedef struct Verdict
{
	int64 observer_id;
	int64 target_id;
	int32 observer; /* the number of its first viewpoint */
	int32 target_position;
	Sight sight;
	bool of_points;
	double distance;
	double azimuth;
	double pitch;
	double required_height;
	double obstruction[2]; /* in cells from the centre of cell (0, 0) */
} Verdict;

/* Targets bring their own heights, so the view's target_height is 0 in all of these. */

/* The relief of what a target stands on; NaN if nothing. */
extern double verdict_footing(const View *view, Elevations *elevations, const Target *target);

/* For a target in range, on that relief and behind a horizon of this one. */
extern Verdict verdict_of(const Viewpoint *viewpoint, const Target *target, double footing,
						  double horizon);

/* For any target, by following its line. */
extern Verdict verdict_by_line(const Viewpoint *viewpoint, const SightLines *lines,
							   const Target *target);

#endif
