/*
 * horizon.h
 *		Letting the default algorithm finish an octant that another algorithm has begun.
 *
 * 'horizon_dac' cannot go on if its horizon outgrows memory.  The default can, because it narrows
 * its directions, and it gives the same results.
 */
#ifndef VIEWSHED_HORIZON_H
#define VIEWSHED_HORIZON_H

#include "engine/horizon/horizon_sector.h"

/* Sweeps an octant, and reports all its cells but those of the blocks already answered. */
extern void horizon_finish_octant(Sweep *sweep, int number, AnsweredBlocks answered);

#endif
