/*
 * cover_warnings.h
 *		Telling the user of buildings and trees that block nothing, or far too much.
 *
 * A town's data come in many forms.  Given in the wrong one, they leave an answer that looks like
 * open country.  Each warning here names its cure, and none may come for a correct call.
 */
#ifndef VIEWSHED_COVER_WARNINGS_H
#define VIEWSHED_COVER_WARNINGS_H

#include "terrain/pages/screens.h"

/* What a cover is laid on.  The grid is numbered as it was before the survey. */
typedef struct CoveredGround
{
	const DemSource *source;
	const TerrainDescription *description;
	const Crs *crs;
	const Grid *grid;
	int32 focus[2];
	bool has_no_end; /* its voids are filled */
} CoveredGround;

/* These two warn of what the survey of one table has shown. */
extern void cover_warnings_of_tiles(const CoveredGround *ground, const Survey *survey);
extern void cover_warnings_of_screens(const CoveredGround *ground, const ScreenTable *table,
									  ScreenCounts counts);

/*
 * Warns of what a cover's pages have shown, once they are read.  "name" is that of a raster's
 * table, or for screens and roofs that of the ground.
 */
extern void cover_warnings_of_pages(const Catalog *catalog, CatalogRole role, const char *name);

#endif
