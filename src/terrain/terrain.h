/*
 * terrain.h
 *		From a call's "dem" argument to elevations that an algorithm can read.
 *
 * A DEM may be far larger than memory, and a call needs only the part in its range.  But a range is
 * in metres, and what that is in cells is known only once a tile has been seen.  So a terrain is
 * set up in steps, between which the caller works out what the next one needs.  One tile gives the
 * grid.  On that grid the caller marks out a region.  A survey lists the tiles there, which tells
 * the caller how to divide its memory.  Only after that are pixels read, page by page on demand.
 *
 * The functions below come in that order, and each asserts the phase that it needs.
 */
#ifndef VIEWSHED_TERRAIN_H
#define VIEWSHED_TERRAIN_H

#include "server/progress.h"
#include "terrain/checks/value_evidence.h"
#include "terrain/pages/mosaic.h"
#include "terrain/pages/screens.h"
#include "terrain/tiles/grid_choice.h"
#include "terrain/values/description.h"

/* The arguments of a call that say what its terrain is. */
typedef struct TerrainRequest
{
	const char *text;		   /* a relation's name or ST_Terrain's result; NULL for a raster */
	const char *raster_column; /* NULL for the relation's only one */
	Datum raster;			   /* the DEM itself, if there is no text */
	int32 band;
	double z_factor; /* 0 to follow the coordinate system */
} TerrainRequest;

/* A terrain goes through these in order, as far as its call needs.  A worker's starts surveyed. */
typedef enum TerrainPhase
{
	TERRAIN_OPENED,
	TERRAIN_HAS_GRID,
	TERRAIN_SURVEYED,
	TERRAIN_LOADED,
	TERRAIN_CLOSED
} TerrainPhase;

typedef struct Terrain
{
	TerrainPhase phase;
	bool in_worker;		 /* it came from sharing_attach(), and the leader's fields are zero */
	int sharing_workers; /* from sharing_prepare() to sharing_end() their number, and otherwise 0 */

	/* These are valid from TERRAIN_OPENED on. */
	double void_elevation; /* in metres; unless it is NaN, there is ground even beyond the DEM */
	bool on_top;		   /* whatever blocks is the ground */
	Spill *spill;
	Stash *stash;
	Progress *progress;

	/* So are these, but only in the leader. */
	TerrainDescription description; /* with the call's own arguments where ST_Terrain set none */
	ValueRules values;				/* the ground's; their factor is set along with the grid */
	DemSource source;				/* the ground's */
	DemSource *rasters[DEM_COUNT];	/* the source for each catalog, or NULL if there is none */
	List *screens;					/* of ScreenTable */

	/*
	 * These are valid from TERRAIN_HAS_GRID on.  The survey renumbers the cells of the grid by
	 * Catalog.shift, which the caller must then add to any column and row that it has kept.
	 */
	Grid grid;
	double z_factor; /* the metres for each unit of what terrain_elevations() gives */

	/* So are these, but only in the leader. */
	Crs crs;
	int32 parts[2]; /* into which the grid cuts each cell of the ground, along a row and a column */
	ValueEvidence no_evidence; /* what the evidence about each raster starts as */
	int32 focus_column; /* longitudes are taken the way round that is nearest to this column */

	/*
	 * These are valid from TERRAIN_SURVEYED on.  "catalog" is the ground's, which lists the pages
	 * that have a tile.  If voids are filled and the scope had a window, it lists all in its
	 * bounds.
	 */
	Catalog *catalog;
	Catalog *catalogs[CATALOG_COUNT];
	ValueEvidence evidence[DEM_COUNT]; /* what this process has read of each catalog */

	/* So are these, but only in the leader. */
	bool workers_can_read; /* no tile is in a temporary table */
	bool needs_session; /* see sharing_needs_session(); a caller may set it for its own reasons */

	/* This is NULL in every phase but TERRAIN_LOADED. */
	Mosaic *mosaic;
} Terrain;

/* Finds and locks the relations that the request names.  It reads no rows. */
extern Terrain *terrain_open(Postgis *postgis, const TerrainRequest *request, Spill *spill,
							 Stash *stash, Progress *progress);

/* Says what the rows of all those relations depend on.  Its lists are in the current context. */
extern RowDependence terrain_dependence(const Terrain *terrain);

/*
 * Takes the grid of the finest tile under the first observer that has a tile under it, or else that
 * of the tile nearest to the first observer.
 */
extern void terrain_choose_grid(Terrain *terrain, Anchors *observers);

/* Instead takes the grid of the finest tile in a geometry, or of all tiles if "area" is 0. */
extern void terrain_choose_grid_in(Terrain *terrain, Datum area);

/* Returns the extent of all the ground's tiles, in range or not.  This scans the whole relation. */
extern CellBox terrain_whole_extent(const Terrain *terrain);

/*
 * Lists the tiles and screens within the scope, and makes the catalogs.  Longitudes are taken the
 * way round that is nearest to the cell "focus".  Both are given in the grid as it is beforehand.
 */
extern void terrain_survey(Terrain *terrain, SurveyScope *scope, const int32 focus[2]);

/* May a cell have ground?  This reads no pixels, so the cell may still turn out to be NODATA. */
extern bool terrain_covers(const Terrain *terrain, int32 x, int32 y);

/*
 * Is the page that holds a cell known to have a block without any ground?  That is so of a page
 * with no tile.  Of other pages, only the blocks within the catalog's bounds count.  This reads no
 * pixels, so it returns false for a page that has neither been read nor has a summary.
 */
extern bool terrain_may_have_void_block(const Terrain *terrain, int32 x, int32 y);

/* Returns the bytes that each process will hold for the terrain, apart from the pages. */
extern size_t terrain_bookkeeping(const Terrain *terrain);

/*
 * Makes the terrain readable, with "memory" bytes for its pages.  With "keep_pages", pages that an
 * algorithm releases are kept all the same, because the next observer is likely to need them.
 */
extern void terrain_load(Terrain *terrain, size_t memory, bool keep_pages);
extern Elevations *terrain_elevations(const Terrain *terrain);

/* Releases every page, as an algorithm would release each. */
extern void terrain_release_all(Terrain *terrain);

/*
 * Says how much of a page's ground is valid, and reads the page only if that is not known
 * otherwise. It never returns FILL_UNREAD.  The mask gets the valid cells if the answer is
 * FILL_MIXED.
 */
extern PageFill terrain_valid_cells(Terrain *terrain, int32 number, PageMask *mask);

/*
 * In the leader, warns of faults that the pixels showed, and frees the pages.  The catalogs stay.
 * This does nothing unless the terrain is loaded, so it may be called in any phase, and again.
 */
extern void terrain_close(Terrain *terrain);

#endif
