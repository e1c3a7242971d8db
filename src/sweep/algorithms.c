/*
 * algorithms.c
 *		The list of algorithms.
 */
#include "sweep/algorithms.h"

extern const Algorithm horizon_algorithm;
extern const Algorithm horizon_dac_algorithm;
extern const Algorithm radial_bands_algorithm;
extern const Algorithm radial_sectors_algorithm;
extern const Algorithm centrifugal_algorithm;

const Algorithm *const algorithms[] = {&horizon_algorithm,		&horizon_dac_algorithm,
									   &radial_bands_algorithm, &radial_sectors_algorithm,
									   &centrifugal_algorithm,	NULL};
