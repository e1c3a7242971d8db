/*
 * scene.h
 *		What one call looks at: its terrain, its window, and any observers and targets.
 */
#ifndef VIEWSHED_SCENE_H
#define VIEWSHED_SCENE_H

#include "scene/request.h"
#include "server/spill/budget.h"

/* These two say where records are in the stash, so that there can be any number. */
typedef struct Viewpoints
{
	int64 start;
	int32 count;
} Viewpoints;

typedef struct Targets
{
	int64 start; /* of the targets as they are given */
	int32 count;
	CellBox box; /* of their cells, before the survey */

	int64 pages; /* of their index */
	int32 page_count;
	bool by_position; /* else the index is one page of one block, in the given order */
} Targets;

typedef struct Scene
{
	Request request;
	Spill *spill;
	Stash *stash; /* workers can read what it holds when they start */
	Progress progress;
	Terrain *terrain;
	CellBox window; /* of the result; may be empty */
	int32 focus[2]; /* the first observer's cell, before the survey */
	Viewpoints viewpoints;
	Targets targets;

	/* Set by scene_load(). */
	Budget budget;
	bool keeps_pages;
} Scene;

extern double viewshed_max_cells;

/* Opens the terrain, for the caller to choose its grid and survey it.  Allocates in the current
 * context. */
extern Scene *scene_open(const Request *request);

/* Refuses a window that is too large. */
extern void scene_check_window(const Scene *scene, CellBox window);

/*
 * Near a pole, lines that are straight in degrees are nothing like sight lines.  The metric,
 * checked out to that radius, is for observers in the first box, who look over the second.
 */
extern bool scene_reaches_pole(const Scene *scene, CellBox observers, CellBox window,
							   const Metric *metric, double checked_radius);

/* Shares out the memory, as budget_plan() does, and loads the surveyed terrain. */
extern void scene_load(Scene *scene, size_t bookkeeping, size_t algorithm, bool keep_pages);

/* Removes the temporary files; the memory goes with the context. */
extern void scene_close(Scene *scene);

/* The coordinates of a place given in cells from the observer, and such as a geometry. */
extern void scene_locate(const Scene *scene, const View *view, double dx, double dy,
						 double world[2]);
extern Datum scene_point(const Scene *scene, const double world[2]);

#endif
