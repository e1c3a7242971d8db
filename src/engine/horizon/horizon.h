/*
 * horizon.h
 *		The default algorithm, as a way out for one that cannot go on.
 */
#ifndef VIEWSHED_HORIZON_H
#define VIEWSHED_HORIZON_H

#include "engine/horizon/horizon_sector.h"

/* Reports the cells of an octant that are not yet answered, however intricate its horizon is. */
extern void horizon_finish_octant(Sweep *sweep, int number, AnsweredBlocks answered);

#endif
