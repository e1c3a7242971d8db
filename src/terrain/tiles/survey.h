/*
 * survey.h
 *		The pass over a DEM's rows that finds which tiles a call needs, and how far they reach.
 *
 * A sweep wants tiles in an order of its own, may never want most of them, and may run in a
 * worker that cannot query.  A query for each tile would not do.  So the leader lists all tiles
 * in range beforehand, and leaves a record of each in the stash.  It reads only their headers or
 * summaries, unless the pixels come with the row.
 *
 * All boxes here count the cells of the grid that the survey is given, and may be negative.
 */
#ifndef VIEWSHED_SURVEY_H
#define VIEWSHED_SURVEY_H

#include "server/progress.h"
#include "terrain/tiles/inspector.h"
#include "terrain/tiles/other_grids.h"

typedef struct SurveyScope SurveyScope;

/* The part of the terrain that a call needs.  Callers embed this in a struct of their own. */
struct SurveyScope
{
	const Region *region; /* covers all cells that may be read, and perhaps more */
	CellBox window;		  /* the DEM's extent has to be right within this box, which may be empty */

	/*
	 * Is any cell of the box really in range?  This may be slow, since it is asked only about tiles
	 * on other grids, which have to be either resampled or refused.
	 */
	bool (*needs)(SurveyScope *self, CellBox box);

	/* Is told of the ground's extent as it grows, so that it can refuse a huge call at once. */
	void (*check)(SurveyScope *self, CellBox extent);

	CellBox eyes; /* holds the cells of all observers, who may be off the DEM; empty for a map */
};

/* A tile that is singled out by its place, so that the order of the rows makes no difference. */
typedef struct ReferenceTile
{
	CellBox box; /* empty until there is such a tile */
	int64 rank;	 /* the tile with the lowest is chosen */
	Georeference place;
} ReferenceTile;

typedef struct Survey
{
	/* The caller sets these fields, and zeroes the others. */
	DemSource *source;
	const TerrainDescription *description;
	const Grid *grid;
	int32 parts[2]; /* into which the grid cuts each cell of the ground, along a row and a column */
	SurveyScope *scope;
	const Region *region; /* the scope's region, or for a surface the part that has ground */
	int32 focus[2];		  /* a cell; longitudes are taken the way round that is nearest to it */
	Stash *stash;
	Progress *progress;
	TileInspector inspector;

	CellBox extent;	 /* of the DEM; it may fall short outside the region's bounds */
	int64 last_tile; /* where the newest Tile is in the stash, or NOWHERE */
	int64 tile_count;
	int32 decoded_count; /* of the tiles that have a Tile.decoded_index */
	OtherGrids others;
	int64 finer_tiles;	   /* of a cover: how many are far finer than the grid */
	double finest_cell;	   /* the metres of their smallest cells */
	bool resamples;		   /* some tile is on another grid */
	bool workers_can_read; /* no tile is in a temporary table */
	bool needs_session;	   /* see sharing_needs_session() */
	bool may_have_files;   /* some tile may be out-of-database */

	CellBox largest;	   /* the tile with the most cells, to which pages will be aligned */
	ReferenceTile first;   /* the first tile row by row; results take its georeference */
	ReferenceTile nearest; /* the tile nearest to the focus; results take its range of longitudes */
} Survey;

/* Runs the queries, and fills in the rest of the survey. */
extern void survey_run(Survey *survey);

/* Reports progress, and lets the scope check the extent.  Call it whenever that has grown. */
extern void survey_report_extent(const Survey *survey);

/*
 * Returns the grid that results lie on, in which each cell's column and row are higher by "shift".
 */
extern Grid survey_final_grid(const Survey *survey, const int32 shift[2]);

#endif
