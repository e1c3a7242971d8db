/*
 * horizon_patch.h
 *		Sweeping one block with its rim.
 */
#ifndef VIEWSHED_HORIZON_PATCH_H
#define VIEWSHED_HORIZON_PATCH_H

#include "sweep/horizon/horizon_sector.h"

/* The cells of a block that are still to be reported, with a row for each layer. */
extern BlockMask horizon_block_targets(const Sector *sector, CellBox block);

/*
 * Sweeps the sector's patch, whose heights are projected.  "bases" are those that
 * the targets stand on.  Reports nothing if the horizon overflows.
 */
extern void horizon_sweep_patch(Sector *sector, const BlockMask *targets, const Heights *bases);

#endif
