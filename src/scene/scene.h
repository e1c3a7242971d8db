/*
 * scene.h
 *		What one call looks at: its terrain, its window, and any observers and targets.
 *
 * A scene is built in steps, and each step makes more of its fields valid.  setup.c takes the
 * steps in their order.
 */
#ifndef VIEWSHED_SCENE_H
#define VIEWSHED_SCENE_H

#include "storage/dsm.h"

#include "scene/request.h"
#include "server/spill/budget.h"

typedef enum ScenePhase
{
	SCENE_PLACING,	/* the terrain has a grid, and observers and targets are laid on it */
	SCENE_SURVEYED, /* the tiles are listed, which has moved the grid's cell (0, 0) */
	SCENE_LOADED,	/* memory is shared out, and elevations can be read */
	SCENE_READ		/* the terrain is closed, and only its grid and catalog are left */
} ScenePhase;

/* Viewpoints are records in the scene's stash, so that there can be any number of them. */
typedef struct Viewpoints
{
	int64 start;
	int32 count;
} Viewpoints;

/* So are targets. */
typedef struct Targets
{
	int64 start; /* of the records, in the order in which the call gives them */
	int32 count;
	CellBox box; /* around their cells, on the grid as it is before the survey */

	/* After the survey, they are indexed by page and block. */
	int64 pages;
	int32 page_count;
	bool by_position; /* if not, the index is one page of one block, in the given order */
} Targets;

/* What any process may notice while it works, for the leader to tell the user at the end. */
typedef struct SceneNotes
{
	bool passed_wide_void;
} SceneNotes;

typedef struct Scene
{
	ScenePhase phase;
	SceneRequest request;
	Spill *spill;
	Stash *stash; /* workers can read what it holds when they start */
	Progress progress;
	SceneNotes notes;
	Terrain *terrain;
	int32 focus[2]; /* the first observer's cell, on the grid as it is before the survey */
	Viewpoints viewpoints;
	Targets targets;

	/* These are set by the time that the scene is set up. */
	CellBox window;	 /* the cells of the result; it may be empty */
	int32 map_reach; /* for a map, about how many cells its rays are long */
	int32 map_wrap;	 /* and the columns after which they come round the planet, or 0 */

	/* These are set by scene_load(). */
	Budget budget;
	bool keeps_pages;

	dsm_segment *exiting_workers; /* the shared memory of a finished job, or NULL */
} Scene;

extern double viewshed_max_cells;

/* Opens the terrain, but chooses no grid yet.  It allocates in the current context. */
extern Scene *scene_create(const SceneRequest *request);

/* Refuses a window that is too large for the server's limit, or for the result. */
extern void scene_check_window(const Scene *scene, CellBox window);

/*
 * Shares out the memory and loads the terrain.  "bookkeeping" and "algorithm" are bytes, as
 * budget_plan() takes them.  With "keep_pages", pages stay for the next observer.
 */
extern void scene_load(Scene *scene, size_t bookkeeping, size_t algorithm, bool keep_pages);

/* Frees the terrain's pages, and tells the user what reading them showed.  It may be repeated. */
extern void scene_stop_reading(Scene *scene);

/*
 * Waits until the workers of the last job have exited.  That takes them some milliseconds, in which
 * the leader can finish the result.  It has to be done before the call returns anything.
 */
extern void scene_await_workers(Scene *scene);

/* Stops reading too, and removes the temporary files.  The memory goes with its context. */
extern void scene_close(Scene *scene);

static inline void
scene_notes_add(SceneNotes *sum, const SceneNotes *other)
{
	sum->passed_wide_void |= other->passed_wide_void;
}

/* Finds the coordinates of a place that lies so many cells from a view's observer. */
extern void scene_locate(const Scene *scene, const View *view, double dx, double dy,
						 double world[2]);

/* Makes a point geometry in the DEM's SRID. */
extern Datum scene_point(const Scene *scene, const double world[2]);

#endif
