/*
 * horizon_patch.h
 *		Sweeping one block with its rim.
 */
#ifndef VIEWSHED_HORIZON_PATCH_H
#define VIEWSHED_HORIZON_PATCH_H

#include "engine/horizon/horizon_sector.h"

/* Sets the patch at a block, and finds its targets: the cells that are still to be reported. */
extern void horizon_place_patch(Sector *sector, CellBox block);

/*
 * Sweeps the patch, whose heights are estimated.  "bases" are those that the
 * targets stand on.  Reports nothing if the horizon overflows.
 */
extern void horizon_sweep_patch(Sector *sector, const StoredPatch *bases);

#endif
