/*
 * value_warnings.h
 *		Telling the user of a DEM's oddities, and what to do about them.
 *
 * The summary must not hide one.  So where the summary of a skipped tile suggests
 * an oddity, that tile is read after all, and only its cells decide.
 */
#ifndef VIEWSHED_VALUE_WARNINGS_H
#define VIEWSHED_VALUE_WARNINGS_H

#include "terrain/pages/mosaic.h"

extern void warnings_give(Mosaic *mosaic, const Catalog *catalog, const DemSource *source,
						  const TerrainDescription *description);

#endif
