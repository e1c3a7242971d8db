/*
 * extent.h
 *		How far a DEM reaches, beyond the tiles that a survey listed.
 *
 * A result covers the part of the DEM's extent that is in range.  Where the coverage has gaps, the
 * tiles in range do not show how far that is.  Further passes over the tiles' headers find out.
 */
#ifndef VIEWSHED_EXTENT_H
#define VIEWSHED_EXTENT_H

#include "terrain/tiles/survey.h"

/*
 * Extends the survey's extent over gaps in the coverage at the edge of these cells, or under
 * them all.  Tiles of other grids count only if some were in range.
 */
extern void extent_complete(Survey *survey, CellBox cells);

/* Returns the extent of all tiles, whatever their grid.  This reads every tile's header. */
extern CellBox extent_of_all(const DemSource *source, const Grid *grid, int32 focus_column);

/*
 * Transforms a place of any SRID to the grid's, and returns whether the box of a tile holds it
 * there.  Unlike the above, this can use an index.
 */
extern bool extent_has_place(const DemSource *source, const Grid *grid, int32 srid, double xy[2]);

#endif
