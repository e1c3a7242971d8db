/*
 * horizon_patch.h
 *		Sweeping one block with its rim, which together are called a patch.
 */
#ifndef VIEWSHED_HORIZON_PATCH_H
#define VIEWSHED_HORIZON_PATCH_H

#include "engine/horizon/horizon_sector.h"

/* Moves the patch to a block, and finds its targets: the cells that are still to be reported. */
extern void horizon_place_patch(Sector *sector, CellBox block);

/*
 * Decides and reports the patch's targets, which stand on "bases", and raises the horizon to its
 * edges.  The patch must have its estimate.  Nothing is reported if the horizon overflows.
 */
extern void horizon_sweep_patch(Sector *sector, const StoredPatch *bases);

#endif
