/*
 * horizon_heights.h
 *		From a patch's stored elevations to its heights, estimated or exact.
 */
#ifndef VIEWSHED_HORIZON_HEIGHTS_H
#define VIEWSHED_HORIZON_HEIGHTS_H

#include "engine/horizon/horizon_sector.h"

/* Prepares the sector and its patch.  Call it once, before the others. */
extern void heights_prepare(Sector *sector);

/*
 * Fills in the estimate of a loaded patch, whose targets stand on "bases".  It holds for any
 * "peak", but is finest if that is the patch's highest stored elevation.
 */
extern void heights_estimate(Sector *sector, const StoredPatch *bases, float peak);

/* Works out the exact heights of the patch's tops.  The patch must have its estimate. */
extern void heights_project(const Sector *sector, ExactHeights *heights);

#endif
