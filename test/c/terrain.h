/*
 * terrain.h
 *		A plain array served as pages, no more generously than the server serves them.
 */
#ifndef VIEWSHED_TEST_TERRAIN_H
#define VIEWSHED_TEST_TERRAIN_H

#include "engine/common/elevations.h"

/* Counts what a cache of a few pages, least recently used first out, would have to load. */
typedef struct CacheModel
{
	int size;
	int count;
	int64_t pages[3];
	int64_t misses;
} CacheModel;

typedef struct TestPage TestPage;

typedef struct TestTerrain
{
	Elevations elevations;
	const double *cells;
	CellBox box;	 /* where they lie on the grid */
	bool all_wide;	 /* all pages hold doubles, not only those that floats would round */
	bool loose;		 /* tops and peaks are higher than they need be, or unknown */
	TestPage *pages; /* the pages under the box */
	TestPage *current;
	CacheModel cache;
	int64_t pages_read; /* how many different pages have been read */
	int64_t reads_after_release;
	int64_t tops_asked;
} TestTerrain;

extern void cache_model_touch(CacheModel *cache, int32_t x, int32_t y);

/* The cells are not copied. */
extern void test_terrain_init(TestTerrain *terrain, const double *cells, CellBox box, bool all_wide,
							  bool loose);

/* Forgets what was read and released. */
extern void test_terrain_reset(TestTerrain *terrain);
extern void test_terrain_free(TestTerrain *terrain);

#endif
