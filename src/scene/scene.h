/*
 * scene.h
 *		Everything that one call has set up: the terrain, and the observers on it.
 */
#ifndef VIEWSHED_SCENE_H
#define VIEWSHED_SCENE_H

#include "report/progress.h"
#include "scene/request.h"
#include "spill/budget.h"
#include "terrain/crs.h"
#include "terrain/mosaic.h"

/* An observer.  They are kept in the stash, so that there can be any number. */
typedef struct Station
{
	View view;
	Place place;
	double checked_radius; /* of the view's metric */
} Station;

typedef struct Scene
{
	Request request;
	DemSource source;
	Crs crs;
	Grid grid;
	int32 focus_column; /* the first observer's */
	double z_factor;

	Spill *spill;
	Stash *stash;
	int64 stations; /* where they start in the stash */
	int64 targets;	/* likewise, as Places */

	Catalog *catalog;
	Mosaic *mosaic; /* NULL once the terrain is closed */
	CellBox window; /* of the result; may be empty */
	Budget budget;
	Progress progress;
} Scene;

extern double viewshed_max_cells;

/* Lists the tiles and checks the observers.  Allocates in the current context. */
extern Scene *scene_open(const Request *request);

/* Frees the terrain, for results that outlive it. */
extern void scene_close_terrain(Scene *scene);

/* Removes the temporary files; the memory goes with the context. */
extern void scene_close(Scene *scene);

/* Stations count from 0.  For a sweep they are ordered by position, not by index. */
extern Station station_read(const Stash *stash, int64 stations, int32 number);
extern Place scene_target(const Scene *scene, int32 number);

/* The coordinates of a place given in cells from the observer, and such as a geometry. */
extern void scene_locate(const Scene *scene, const View *view, double dx, double dy,
						 double world[2]);
extern Datum scene_point(const Scene *scene, const double world[2]);

#endif
