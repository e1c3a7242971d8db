/*
 * footprints.h
 *		The spots on the grid that observers and targets stand on.
 *
 * The algorithms look from one cell to another, but a site may be a line or polygon in any SRID. So
 * each site is turned into spots here: one for a point, and one for each cell under anything else.
 * A site's cells are counted before any is handed on, so that one that is too large fails at once.
 */
#ifndef VIEWSHED_FOOTPRINTS_H
#define VIEWSHED_FOOTPRINTS_H

#include "scene/sites.h"
#include "terrain/terrain.h"

/* Each cell of an observer costs a sweep, and one of a target only a look. */
#define MOST_OBSERVER_CELLS 100000
#define MOST_TARGET_CELLS 10000000

typedef struct Spot
{
	double world[2]; /* in the DEM's SRID; NaN for a row that cannot be transformed to it */
	double z;
} Spot;

typedef struct SpotSink SpotSink;

struct SpotSink
{
	/* Gets every site in order, each with one spot at least.  The site's WKB is not to be read. */
	void (*accept)(SpotSink *self, const Site *site, const Spot *spot);
};

/* The terrain has its grid, and is not yet surveyed. */
extern void footprints_each(Terrain *terrain, const Sites *sites, SpotSink *sink);

/*
 * Finds a spot's cell; longitudes go the way round that is nearest to a column.
 * Once the terrain is surveyed, one on the far edge of the tiles moves into the cell before it.
 */
extern void footprints_locate(const Terrain *terrain, const double world[2], int32 near_column,
							  int32 cell[2]);

#endif
