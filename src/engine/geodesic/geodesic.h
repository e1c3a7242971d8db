/*
 * geodesic.h
 *		The horizon algorithm for sight lines that follow geodesics.
 */
#ifndef VIEWSHED_GEODESIC_H
#define VIEWSHED_GEODESIC_H

#include "engine/common/sweep.h"

extern size_t geodesic_least_memory(void);
extern void geodesic_sweep_octant(Sweep *sweep, int number);

#endif
