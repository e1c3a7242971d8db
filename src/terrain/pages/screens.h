/*
 * screens.h
 *		The table of woods and buildings: which geometries are in range, and their cells.
 *
 * Screens are rows of a user's table, which may have millions of them in several SRIDs.  For each
 * SRID, the cells in range are turned into rectangles that an index can search for.  The rows found
 * are laid on the grid once, before any sweep, and kept as runs of cells.
 */
#ifndef VIEWSHED_SCREENS_H
#define VIEWSHED_SCREENS_H

#include "server/progress.h"
#include "terrain/pages/catalog.h"

typedef struct ScreenTable ScreenTable;

/* Finds and locks the relation, and checks its columns. */
extern ScreenTable *screens_open(Postgis *postgis, const char *name);
extern const DemRelation *screens_relation(const ScreenTable *table);

/*
 * Lists the cells in a region that have a screen, as screen_runs.h keeps them.  The region
 * and the focus, around which longitudes wrap, are in the ground's grid.
 */
extern Catalog *screens_survey(const ScreenTable *table, const Catalog *ground,
							   const Region *region, int32 focus_column, size_t memory,
							   Progress *progress);

#endif
