/*
 * horizon_heights.h
 *		From a patch's stored elevations to its heights, estimated or exact.
 */
#ifndef VIEWSHED_HORIZON_HEIGHTS_H
#define VIEWSHED_HORIZON_HEIGHTS_H

#include "engine/horizon/horizon_sector.h"

/* Once for each sector. */
extern void heights_prepare(Sector *sector);

/* Makes the estimate of a loaded patch.  It is finest if "peak" is its highest elevation. */
extern void heights_estimate(Sector *sector, const StoredPatch *bases, float peak);

/* After that, the exact heights of its tops. */
extern void heights_project(const Sector *sector, ExactHeights *heights);

#endif
