/*
 * cover_facts.h
 *		Comparing a page of a cover with the ground under it.
 *
 * Heights that are given as elevations lie under the ground, elevations that are given as heights
 * tower over it, and a height has nothing to count from where the ground is void.  Each gives a
 * plausible but wrong answer.  They show only when a page is put together, so they are counted
 * then, and checks/cover_warnings.h judges all the pages at the end.
 */
#ifndef VIEWSHED_COVER_FACTS_H
#define VIEWSHED_COVER_FACTS_H

#include "terrain/pages/catalog.h"

/* Counts cells of a raster, or screens. */
typedef struct CoverCount
{
	int64 filled;
	int64 mistaken;
	int64 lost; /* over holes in the ground */
} CoverCount;

extern CoverFacts cover_facts_of(CoverCount count, bool over_voids);

/*
 * Is a value well below the ground, and nearer to 0 than to that?  Two models of one place often
 * differ by a metre or so, and 0 commonly stands for nothing.
 */
static inline bool
elevation_looks_like_height(double value, double ground)
{
	return (value > 0) & (value < ground - 2) & (value < ground / 2);
}

/*
 * Is a cell of a cover's page void, with terrain on both sides?  Where the DEM merely ends, covers
 * may well go on.  The column and row count from the corner of the page.
 */
extern bool cover_is_over_hole(const Catalog *catalog, int32 number, const ElevationPage *page,
							   int x, int y);

extern CoverFacts cover_facts_of_surface(const ElevationPage *surface, const ElevationPage *ground);

/* "raised" has all the covers that need no ground. */
extern CoverFacts cover_facts_of_canopy(const Catalog *catalog, int32 number,
										const ElevationPage *canopy, const ElevationPage *ground,
										const ElevationPage *raised);

#endif
