/*
 * verdicts.h
 *		Whether one viewpoint sees one target.
 */
#ifndef VIEWSHED_VERDICTS_H
#define VIEWSHED_VERDICTS_H

#include "engine/single_lines/sight_line.h"
#include "scene/targets.h"
#include "scene/viewpoints.h"

/* If the cells of a line or polygon differ, the value that is latest in this list counts. */
typedef enum Visibility
{
	TARGET_OUT_OF_RANGE,
	TARGET_UNKNOWN, /* the target has nothing to stand on */
	TARGET_HIDDEN,
	TARGET_VISIBLE
} Visibility;

/* A number that does not apply, or is not known, is NaN. */
typedef struct Verdict
{
	int64 observer_id;
	int64 target_id;
	int32 observer; /* the number of the observer's first viewpoint */
	int32 target_position;
	Visibility visibility;
	bool of_points; /* neither end is a line or polygon */
	double distance;
	double azimuth;
	double pitch;
	double required_height;
	double obstruction[2]; /* in cells from the centre of cell (0, 0) */
} Verdict;

/* Targets bring their own heights, so the view's target_height is 0 in all of these. */

/* Returns a target's footing: the relief of what it stands on, or NaN if it has nothing. */
extern double verdict_footing(const View *view, Elevations *elevations, const Target *target);

/* Judges a target in range, given the reliefs of its footing and of the horizon before it. */
extern Verdict verdict_of(const Viewpoint *viewpoint, const Target *target, double footing,
						  double horizon);

/* Judges any target by following its sight line. */
extern Verdict verdict_by_line(const Viewpoint *viewpoint, const SightLines *lines,
							   const Target *target);

#endif
