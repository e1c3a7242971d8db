/*
 * algorithms.c
 *		The list of algorithms.
 */
#include "sweep/sweep.h"

extern const Algorithm horizon_algorithm;

const Algorithm *const algorithms[] = {&horizon_algorithm, NULL};
