/*
 * scene.h
 *		Random terrains and observers, and one algorithm's answers for them.
 */
#ifndef VIEWSHED_SCENE_H
#define VIEWSHED_SCENE_H

#include "host.h"
#include "reference.h"
#include "engine/algorithms.h"
#include "terrain.h"

typedef enum Landform
{
	LAND_NOISE,
	LAND_HILLS,
	LAND_FLAT,
	LAND_PLANE,
	LAND_SMALL_INTEGERS,
	LAND_BOWL,
	LANDFORMS
} Landform;

typedef struct Scene
{
	double *cells;
	double *tops;		 /* NULL unless something is raised */
	ReferenceScene spec; /* the reference's description of those cells */

	/* The share of the blocks in which a filter lets some cells through; 0 for no filter. */
	double wanted_share;

	const Metric
		*distances; /* other than the plane's, which the reference cannot follow; or NULL */
	const Metric *geodesics; /* a bent metric, for that model; else NULL */

	bool sliced; /* each part is swept in three slices, if the algorithm can */

	/* Set by scene_place(). */
	TestTerrain terrain;
	TestTerrain ground; /* if there are tops */
	CellBox window;
} Scene;

/* What an algorithm reported, and what that took. */
typedef struct Outcome
{
	FindingSink sink;
	const Scene *scene;
	Measure measure;
	double *values;			 /* for each cell: NaN if not reported, 1 if reported with no value */
	CacheModel result_cache; /* models a cache of two pages of results */
	int64_t largest_horizon;
	TestHost host;
} Outcome;

/* 30 m cells on a flat earth, and no observer yet. */
extern Scene scene_make(int width, int height, Landform landform);
extern void scene_free(Scene *scene);

static inline int64_t
scene_cell_count(const Scene *scene)
{
	return (int64_t) scene->spec.width * scene->spec.height;
}

static inline double *
scene_cell(const Scene *scene, int x, int y)
{
	return &scene->cells[(int64_t) y * scene->spec.width + x];
}

/* Sets the cells of a box, as far as they are on the grid, each with some probability. */
extern void scene_fill(Scene *scene, CellBox box, double value, double probability);

/* Raises boxes and lone cells above the ground as it is now, voids too. */
extern void scene_raise(Scene *scene);

/* Does the scene's filter let a cell through? */
extern bool scene_wants(const Scene *scene, int x, int y);

/* Puts the eye above a cell; where that has no ground, above the terrain's first. */
extern void scene_stand(Scene *scene, int x, int y, double height);

/* Puts the observer anywhere on the grid, but often in a corner or on an edge. */
extern void scene_stand_anywhere(Scene *scene);

extern void scene_vary_geometry(Scene *scene);
extern void scene_vary_limits(Scene *scene);

/* Lays the cells, as they are now, on the page grid, in a window that has a margin. */
extern void scene_place(Scene *scene, int32_t x, int32_t y, int32_t margin);
extern void scene_place_anywhere(Scene *scene);

extern View scene_view(const Scene *scene);
extern size_t scene_least_memory(const Scene *scene, const Algorithm *algorithm);

/* Sweeps all parts.  If memory is lacking, outcome->host.lacked says so. */
extern Outcome *scene_sweep(Scene *scene, const Algorithm *algorithm, Measure measure,
							size_t memory);
extern void outcome_free(Outcome *outcome);

extern const Algorithm *algorithm_named(const char *name);

/* Requires the two outcomes to have the same bits in every cell. */
extern void outcomes_must_match(const Outcome *a, const Outcome *b);

#endif
