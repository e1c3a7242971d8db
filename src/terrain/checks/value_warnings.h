/*
 * value_warnings.h
 *		Telling the user of faults in a DEM's values, and how to cure them.
 *
 * The faults that value_evidence.h lists can only be guessed at, since odd terrain may look the
 * same.  So each is a WARNING that comes with the result, and never an error.  Its hint has the
 * very call or statement that cures the fault, if there is one.
 */
#ifndef VIEWSHED_VALUE_WARNINGS_H
#define VIEWSHED_VALUE_WARNINGS_H

#include "terrain/checks/value_evidence.h"
#include "terrain/pages/mosaic.h"

/*
 * Warns of the faults of one DEM, the ground or the surface.  The leader calls this when the
 * evidence of all processes is merged.  It may read a few more pages through the mosaic.
 */
extern void value_warnings_give(ValueEvidence *evidence, Mosaic *mosaic, const Catalog *catalog,
								const DemSource *source, const TerrainDescription *description);

#endif
