/*
 * viewpoints.h
 *		A cell that an observer looks from, with its view.
 */
#ifndef VIEWSHED_VIEWPOINTS_H
#define VIEWSHED_VIEWPOINTS_H

#include "scene/scene.h"

/* A point has one.  Those of a line or polygon follow each other. */
typedef struct Viewpoint
{
	View view;
	CellBox reach; /* of its range, whatever the DEM's extent */
	double world[2];
	double checked_radius; /* of the view's metric */
	bool stands;		   /* if not, it is to be passed over, and its view has no targets */

	/* Of its observer. */
	int64 id;
	int32 position;
	int32 first; /* the number of its first viewpoint */
	bool is_point;
	double height;
	double elevation;
	double weight;
} Viewpoint;

/* A point of a geometry has to.  Rows, and the cells of a line or polygon, may be passed over. */
static inline bool
viewpoint_has_to_stand(const Scene *scene, const Viewpoint *viewpoint)
{
	return viewpoint->is_point && scene->request.observers.array == NULL;
}

/* With more for each process, dividing one among processes would only read its tiles twice. */
static inline bool
viewpoints_are_few(const Scene *scene)
{
	return scene->viewpoints.count < 8 * (scene->budget.workers + 1);
}

/* They count from 0.  Unless the study is of lines, points are ordered by position. */
static inline Viewpoint
viewpoint_read(const Stash *stash, Viewpoints viewpoints, int32 number)
{
	Viewpoint viewpoint;

	stash_read(stash, viewpoints.start + number * (int64) sizeof(viewpoint), &viewpoint,
			   sizeof(viewpoint));
	return viewpoint;
}

#endif
