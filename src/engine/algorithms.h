/*
 * algorithms.h
 *		The five algorithms of Haverkort and Toma, by the names that SQL gives them.
 */
#ifndef VIEWSHED_ALGORITHMS_H
#define VIEWSHED_ALGORITHMS_H

#include "engine/common/sweep.h"

/* Every algorithm, the default first, then NULL. */
extern const Algorithm *const algorithms[];

#endif
