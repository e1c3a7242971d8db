/*
 * other_grids.h
 *		Tiles that are not on the call's grid: where they lie on it, and which grid they share.
 *
 * Such a tile has to be resampled or refused, but only if it is in range, which its transformed
 * outline tells.  Tiles that share a grid are interpolated together, so that their seams have no
 * gaps.
 */
#ifndef VIEWSHED_OTHER_GRIDS_H
#define VIEWSHED_OTHER_GRIDS_H

#include "geometry/box_reprojection.h"
#include "geometry/lattice.h"
#include "server/compat.h"
#include "terrain/tiles/tile.h"
#include "terrain/values/description.h"

/* A grid that is resampled from, as it is kept in the stash. */
typedef struct OtherGrid
{
	Grid grid;		 /* counts the cells of its tiles */
	Lattice lattice; /* the same cells, whichever tile was met first */
	double west;	 /* the least and greatest x that its tiles reach */
	double east;
} OtherGrid;

/* The SRIDs and grids met so far.  The caller sets the first four fields, and zeroes the rest. */
typedef struct OtherGrids
{
	const DemSource *source;
	const Grid *grid;
	int32 focus_column; /* longitudes are taken the way round that is nearest to it */
	MemoryContext context;

	List *systems;
	List *grids;
} OtherGrids;

typedef bool (*BoxTest)(CellBox box, void *argument);

/* Where to look for the tiles of an SRID that lie in a region; false if there can be none. */
extern bool other_grids_areas(OtherGrids *others, int32 srid, const Region *region,
							  Rectangles *areas);

/* The tile's own cells that lie in the areas or next to them. */
extern CellBox other_grids_part(const RasterHeader *tile, Rectangles areas);

/* The cells of the call's grid whose centres may lie in a part of a tile, or may depend on it. */
extern CellBox other_grids_covered(OtherGrids *others, const RasterHeader *tile, CellBox part);
extern CellBox other_grids_reach(OtherGrids *others, const RasterHeader *tile, CellBox part);

/*
 * Does a part of a tile overlap cells that pass the test?  If a box passes, so must any box around
 * it.
 */
extern bool other_grids_overlap(OtherGrids *others, const RasterHeader *tile, CellBox part,
								BoxTest test, void *argument);

/* Sets a record's box, wanted cells, grid and factor.  "z_factor" is the caller's, or NaN. */
extern void other_grids_adopt(OtherGrids *others, const RasterHeader *header, CellBox part,
							  double z_factor, Stash *stash, Tile *tile);

/* Has all of a tile's outline a place on the call's grid? */
extern bool other_grids_can_place(OtherGrids *others, const RasterHeader *tile);

/* Can a tile not be resampled, because only one of it and the grid has an SRID? */
extern bool other_grids_lack_srid(const OtherGrids *others, const RasterHeader *tile);

/* Raises the error that says how a tile differs from the grid, and what to do. */
extern NEVER_RETURNS void other_grids_refuse(OtherGrids *others, const RasterHeader *tile,
											 const TerrainDescription *description);

/* Returns the metres of a tile's cells if they are far finer than the grid's, and otherwise 0. */
extern double other_grids_finer_cell(OtherGrids *others, const RasterHeader *tile);

#endif
