/*
 * algorithms.h
 *		The list of viewshed algorithms, by the names that SQL gives them.
 *
 * They are those of Herman Haverkort and Laura Toma, "A Comparison of I/O-Efficient Algorithms for
 * Visibility Computation on Massive Grid Terrains":
 *
 *		name in SQL		in the paper		file
 *		horizon			vis-iter			horizon/horizon.c, geodesic/geodesic.c
 *		horizon_dac		vis-dac				horizon/horizon_dac.c
 *		radial_bands	io-radial2			radial/radial_bands.c
 *		radial_sectors	io-radial3			radial/radial_sectors.c
 *		centrifugal		io-centrifugal		centrifugal/centrifugal.c
 */
#ifndef VIEWSHED_ALGORITHMS_H
#define VIEWSHED_ALGORITHMS_H

#include "engine/common/sweep.h"

/* Every algorithm, the default first, then NULL. */
extern const Algorithm *const algorithms[];

#endif
