/*
 * extent.h
 *		How far a DEM reaches, beyond the tiles that a survey listed.
 */
#ifndef VIEWSHED_EXTENT_H
#define VIEWSHED_EXTENT_H

#include "terrain/tiles/survey.h"

/*
 * Extends the survey's extent over gaps in the coverage at the edge of these cells, or under
 * them all.  Tiles of other grids count only if some were in range.
 */
extern void extent_complete(Survey *survey, CellBox cells);

/* That of all tiles, whatever their grid, by a pass of its own. */
extern CellBox extent_of_all(const DemSource *source, const Grid *grid, int32 focus_column);

#endif
