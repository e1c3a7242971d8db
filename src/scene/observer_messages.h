/*
 * observer_messages.h
 *		Saying what is wrong with where an observer is.
 */
#ifndef VIEWSHED_OBSERVER_MESSAGES_H
#define VIEWSHED_OBSERVER_MESSAGES_H

#include "scene/viewpoints.h"

#define NAMED_OBSERVERS 5

/* The observers of an array that have nothing to stand on.  Starts zeroed. */
typedef struct LeftOut
{
	int32 count;
	int32 positions[NAMED_OBSERVERS]; /* the first in the array, in order */
	int64 ids[NAMED_OBSERVERS];
} LeftOut;

extern void complaints_leave_out(LeftOut *left_out, const Viewpoint *viewpoint);
extern void complaints_of_left_out(const Scene *scene, const LeftOut *left_out);

extern NEVER_RETURNS void complaints_of_outside(const Scene *scene, const Viewpoint *viewpoint);
extern NEVER_RETURNS void complaints_of_no_ground(const Scene *scene, const Viewpoint *viewpoint);

/* These return unless that is the case. */
extern void complaints_of_pole(const Scene *scene, const Viewpoint *viewpoint);
extern void complaints_of_long_geodesics(const Scene *scene, const Viewpoint *viewpoint);
extern void complaints_of_buried_eye(const Scene *scene, const Viewpoint *viewpoint, double ground);

#endif
