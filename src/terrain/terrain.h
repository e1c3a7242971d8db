/*
 * terrain.h
 *		From a call's "dem" to elevations that can be swept.
 *
 * The steps come in the order of this file.  One tile gives the grid.  On it the
 * caller marks out a region, one query lists the tiles there, and only then is
 * the window known.  Up to that point no pixel has been fetched.
 */
#ifndef VIEWSHED_TERRAIN_H
#define VIEWSHED_TERRAIN_H

#include "server/progress.h"
#include "terrain/values/description.h"
#include "terrain/tiles/grid_choice.h"
#include "terrain/pages/mosaic.h"
#include "terrain/pages/screens.h"

/* The arguments of a call that say what its terrain is. */
typedef struct TerrainRequest
{
	const char *text; /* a name or ST_Terrain's result; NULL if the DEM is a value */
	const char *raster_column;
	Datum raster;
	int32 band;
	double z_factor; /* 0 to follow the coordinate system */
} TerrainRequest;

/* A worker's has only the fields from "grid" on. */
typedef struct Terrain
{
	TerrainDescription description; /* with the call's own arguments where it set none */
	ValueRules values;				/* of the ground */
	DemSource source;
	DemSource surface;	  /* if the description has one */
	ScreenTable *screens; /* or NULL */
	Crs crs;
	int32 focus_column; /* longitudes are taken the way round that is nearest to it */
	bool workers_can_read;
	bool needs_session; /* see sharing_needs_session(); whoever needs that too may set it */

	Grid grid;			   /* the survey moves its cell (0, 0) by the catalog's shift */
	double z_factor;	   /* metres for each unit of the Elevations */
	double void_elevation; /* in metres; if it is not NaN, every cell of the plane is valid */
	Spill *spill;
	Stash *stash;
	Progress *progress;
	Catalog *catalog; /* lists the pages within its bounds that have a tile; if voids are filled and
						 the listing has a window, all */
	Catalog *catalogs[CATALOG_COUNT]; /* that one, and those over it */
	Mosaic *mosaic;					  /* NULL unless loaded */
} Terrain;

typedef struct SurveyScope SurveyScope;

/* Which tiles to list, in the grid as it is before the survey. */
struct SurveyScope
{
	const Region *region; /* all cells that may be read, and perhaps more */
	CellBox window;		  /* where the DEM's extent has to be known; may be empty */

	/* Is a cell of the box really in range?  It may be slow: it is for tiles that do not fit. */
	bool (*needs)(SurveyScope *self, CellBox box);

	/* Is told of the extent as it grows, so that it can refuse the call at once. */
	void (*check)(SurveyScope *self, CellBox extent);
};

/* Finds and locks the relations. */
extern Terrain *terrain_open(Postgis *postgis, const TerrainRequest *request, Spill *spill,
							 Stash *stash, Progress *progress);

/* What the rows of all its relations depend on, as a copy in the current context. */
extern RowDependence terrain_dependence(const Terrain *terrain);

/* Takes the grid of the finest tile under the first observer that has one, or else the nearest. */
extern void terrain_choose_grid(Terrain *terrain, Anchors *observers);

/* Or that of the finest tile in a geometry; with 0, of all. */
extern void terrain_choose_grid_in(Terrain *terrain, Datum area);

/* The extent of all tiles, on whatever grid, by a pass of its own. */
extern CellBox terrain_whole_extent(const Terrain *terrain);

/* "focus" is the cell around which longitudes wrap. */
extern void terrain_survey(Terrain *terrain, SurveyScope *listing, const int32 focus[2]);

/* May a cell have ground?  Reads no pixels. */
extern bool terrain_covers(const Terrain *terrain, int32 x, int32 y);

/*
 * May the page that holds a cell have a block without any ground?  Reads no pixels, so it is
 * false of an unread page without a summary.  Where there is no tile it is true; of a page
 * that has one, only the blocks within the catalog's bounds count.
 */
extern bool terrain_may_have_void_block(const Terrain *terrain, int32 x, int32 y);

/* What each process holds whatever it does. */
extern size_t terrain_bookkeeping(const Terrain *terrain);

/* With "keep_pages", released pages stay for the next observer. */
extern void terrain_load(Terrain *terrain, size_t memory, bool keep_pages);
extern Elevations *terrain_elevations(const Terrain *terrain);
extern void terrain_release_all(Terrain *terrain);

/* Says how much of a page's ground is valid, reading it only if need be; fills the mask if
 * FILL_MIXED. */
extern PageFill terrain_valid_cells(Terrain *terrain, int32 number, PageMask *mask);

/* Frees the pages, and reports what reading them showed.  It may be called again. */
extern void terrain_close(Terrain *terrain);

#endif
