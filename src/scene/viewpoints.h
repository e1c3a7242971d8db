/*
 * viewpoints.h
 *		The cells that observers look from, each with its view.
 */
#ifndef VIEWSHED_VIEWPOINTS_H
#define VIEWSHED_VIEWPOINTS_H

#include "scene/scene.h"

/* A point observer has one viewpoint.  A line or polygon has one for each cell, in a row. */
typedef struct Viewpoint
{
	View view;
	CellBox reach; /* the box around its range, whatever the DEM's extent */
	double world[2];
	double checked_radius; /* the metres out to which the view's distances were checked */
	bool stands;		   /* if not, it is to be passed over, and its view has no targets */

	/* The rest describes its observer. */
	int64 id;
	int32 position; /* in the array or the geometry, from 1 */
	int32 first;	/* the number of the observer's first viewpoint */
	bool is_point;
	double height;
	double elevation; /* that it stands on; NaN for the ground's */
	double weight;
} Viewpoint;

/*
 * Is it an error if this viewpoint has no ground?  It is for a point given as a geometry.  The
 * rows of an array, and the cells of a line or polygon, may be passed over.
 */
static inline bool
viewpoint_has_to_stand(const Scene *scene, const Viewpoint *viewpoint)
{
	return viewpoint->is_point && scene->request.observers.array == NULL &&
		   !scene->request.needs.has_no_eyes;
}

/* If each process has many, dividing one viewpoint among them would only read its tiles twice. */
static inline bool
viewpoints_are_few(const Scene *scene)
{
	return scene->viewpoints.count < 8 * (scene->budget.workers + 1);
}

/* Viewpoints count from 0.  Unless the order is to be kept, points are sorted by where they are. */
static inline Viewpoint
viewpoint_read(const Stash *stash, Viewpoints viewpoints, int32 number)
{
	Viewpoint viewpoint;

	ASSERT(number >= 0 && number < viewpoints.count);
	stash_read(stash, viewpoints.start + number * (int64) sizeof(viewpoint), &viewpoint,
			   sizeof(viewpoint));
	return viewpoint;
}

#endif
