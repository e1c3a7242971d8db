/*
 * observer_messages.h
 *		Saying what is wrong with where an observer is.
 */
#ifndef VIEWSHED_OBSERVER_MESSAGES_H
#define VIEWSHED_OBSERVER_MESSAGES_H

#include "scene/viewpoints.h"

#define NAMED_OBSERVERS 5

/* Some observers that a message is to name.  It starts zeroed. */
typedef struct ObserverList
{
	int32 count;
	int32 positions[NAMED_OBSERVERS]; /* of those that come first in the array, in order */
	int64 ids[NAMED_OBSERVERS];
} ObserverList;

extern void observer_list_add(ObserverList *list, const Viewpoint *viewpoint);
extern void observers_warn_left_out(const Scene *scene, const ObserverList *left_out);
extern void observers_warn_covered(const Scene *scene, const ObserverList *covered);

extern NEVER_RETURNS void observer_refuse_outside(const Scene *scene, const Viewpoint *viewpoint);
extern NEVER_RETURNS void observer_refuse_no_ground(const Scene *scene, const Viewpoint *viewpoint);

/* The first two raise an error if there is such a problem, and the last a warning. */
extern void observer_check_pole(const Scene *scene, const Viewpoint *viewpoint);
extern void observer_check_geodesics(const Scene *scene, const Viewpoint *viewpoint);
extern void observer_check_buried_eye(const Scene *scene, const Viewpoint *viewpoint,
									  double ground);

#endif
