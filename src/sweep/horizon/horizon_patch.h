/*
 * horizon_patch.h
 *		Sweeping one block with its rim.
 */
#ifndef VIEWSHED_HORIZON_PATCH_H
#define VIEWSHED_HORIZON_PATCH_H

#include "sweep/horizon/horizon_sector.h"

/* Sweeps the sector's patch, which holds stored elevations. */
extern void horizon_sweep_patch(Sector *sector);

#endif
