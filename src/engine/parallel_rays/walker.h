/*
 * walker.h
 *		Following one ray from every cell of a zone, in bounded memory.
 *
 * A ray may be thousands of cells long, yet beyond the first ridge little of it can raise a
 * horizon.  So work is avoided at three sizes.  Ever longer stretches of the ray are skipped by the
 * tops of their pages, a leg by the peaks of its blocks, and a stride by the peak of its own
 * square.  Only a leg that some cell needs is read.
 */
#ifndef VIEWSHED_WALKER_H
#define VIEWSHED_WALKER_H

#include "engine/parallel_rays/terrain_buffer.h"

/* A set of a zone's cells, from the corner of its box: bit x % 64 of rows[y][x / 64]. */
typedef struct ZoneMask
{
	uint64_t rows[ZONE_SIDE][ZONE_SIDE / 64];
} ZoneMask;

typedef struct ZoneWalker
{
	ZoneObservers observers; /* comes first, so that it is aligned for vectors */
	SweepHost *host;

	/* The allocation that this struct was aligned in. */
	void *memory;
	BoxReader reader;

	/*
	 * The terrain around a zone serves many rays, and the next zones too, so it stays in one
	 * buffer.  A leg beyond that margin is loaded into the other.
	 */
	TerrainBuffer around;
	int32_t around_margin;
	TerrainBuffer distant;

	const Zone *zone;
	CellBox cells;		/* the box of the wanted cells, counted from the zone's corner */
	bool has_residuals; /* does a float round the ground of any of them? */

	/* The bundles that have any ground, and those of them that need the leg in hand. */
	Bundles all;
	Bundles chosen;
	RayLeg leg;
	double done; /* the share of the zone to report as done when polling */
} ZoneWalker;

/* "with_ground" is for GOAL_AREA on terrain that is raised. */
extern size_t walker_least_memory(bool with_ground);

/*
 * The walker keeps up to "margin" cells around a zone in a buffer, as far as "memory" bytes allow.
 * "bounds" and "wrap" are as in a BoxReader.
 */
extern ZoneWalker *walker_create(SweepHost *host, size_t memory, Elevations *elevations,
								 CellBox bounds, int32_t wrap, bool with_ground, int32_t margin);
extern void walker_free(ZoneWalker *walker);

/*
 * Puts an observer on each wanted cell of a zone that has ground.  Returns false if there is none.
 */
extern bool walker_enter(ZoneWalker *walker, const Zone *zone, const ZoneMask *wanted);

/* Follows a ray from all the observers.  The caller first sets the horizons to start from. */
extern void walker_follow(ZoneWalker *walker, const ParallelRay *ray, RayGoal goal);

/* NOLINTBEGIN(bugprone-macro-parentheses): it declares its arguments. */
#define FOR_EACH_CELL(walker, column, row, cell)                                                   \
	for (int row = (walker)->cells.y0, row_end = (walker)->cells.y1,                               \
			 column_end = (walker)->cells.x1;                                                      \
		 row < row_end; row++)                                                                     \
		for (int column = (walker)->cells.x0, cell = row * ZONE_SIDE + column;                     \
			 column < column_end; column++, cell++)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
