/*
 * survey.h
 *		The pass over a DEM's rows: which tiles there are, and how far they reach.
 *
 * It reads headers or summaries and no pixels, unless a row brings them along.
 * Coordinates are those of the grid that it is given.
 */
#ifndef VIEWSHED_SURVEY_H
#define VIEWSHED_SURVEY_H

#include "terrain/tiles/other_grids.h"

/* A tile that is chosen without regard to the order of the rows. */
typedef struct ReferenceTile
{
	CellBox box;
	int64 rank; /* the lowest wins */
	Georeference place;
} ReferenceTile;

typedef struct Survey
{
	/* Set by the caller. */
	DemSource *source;
	const TerrainDescription *description;
	const Grid *grid;
	const Region *region;
	Stash *stash;
	int32 focus[2]; /* the first observer's cell; longitudes wrap around it */

	/* Told of every tile, with the extent grown by it, before its pixels are touched. */
	void (*check)(const struct Survey *survey, void *argument);
	BoxTest needs; /* is a cell of the box really in range? */
	void *argument;

	CellBox extent;	 /* of the DEM, right as far as it lies in the region's bounds */
	int64 last_tile; /* the newest record, or NOWHERE */
	int64 tile_count;
	int32 decoded_count;
	OtherGrids others;
	bool coloured;	/* its first tile is */
	bool resamples; /* some tile */
	bool workers_can_read;
	bool needs_session;	   /* see sharing_needs_session() */
	bool may_have_files;   /* out-of-database tiles */
	CellBox largest;	   /* the tile that pages are aligned to */
	ReferenceTile first;   /* the first in the grid's order, whose georeference the result takes */
	ReferenceTile nearest; /* the one at the focus, whose range of longitudes it takes */
} Survey;

extern void survey_run(Survey *survey);
extern void survey_report_extent(const Survey *survey);

/* The grid for results, in coordinates shifted by so much. */
extern Grid survey_final_grid(const Survey *survey, const int32 shift[2]);

#endif
