/*
 * inspector.h
 *		How the code that reads a DEM shows what it has read to the code that checks it.
 *
 * Faults such as an undeclared NODATA value show only in the pixels, and a pass of its own over
 * those would cost more than most calls do.  So the checks see each tile and page while a call
 * has it in memory anyway.  The readers only call these functions, and know nothing of what is
 * looked for.  That is all in terrain/checks/.
 */
#ifndef VIEWSHED_INSPECTOR_H
#define VIEWSHED_INSPECTOR_H

#include "terrain/tiles/tile.h"
#include "terrain/values/values.h"

typedef struct TileInspector
{
	void *state; /* is passed to each function */

	/*
	 * The survey is about to store the record of a tile.  The band has pixels only if they came
	 * with the row.  This function may set Tile.padded.
	 */
	void (*listed)(void *state, const SourceTile *row, const RasterBand *band, Tile *tile);

	/* A page needs a tile's cells.  The band has pixels only if they have just been fetched. */
	void (*opened)(void *state, const Tile *tile, const RasterBand *band);

	/*
	 * A box of a page has been filled with stored values, to which the rules have not been applied
	 * yet.  "lowest" and "highest" are the extremes of its valid cells, rounded up to floats.
	 */
	void (*painted)(void *state, const ValueRules *rules, const ElevationPage *page, CellBox box,
					float lowest, float highest);
} TileInspector;

#endif
