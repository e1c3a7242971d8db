/*
 * geodesic.h
 *		The default algorithm for sight lines that follow geodesics; geodesic.c explains it.
 */
#ifndef VIEWSHED_GEODESIC_H
#define VIEWSHED_GEODESIC_H

#include "engine/common/sweep.h"

/* These two serve as an Algorithm's least_memory() and sweep_part(). */
extern size_t geodesic_least_memory(void);
extern void geodesic_sweep_octant(Sweep *sweep, int number);

#endif
