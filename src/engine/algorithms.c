/*
 * algorithms.c
 *		The list of algorithms.
 */
#include "engine/algorithms.h"
#include "engine/common/octant.h"
#include "engine/geodesic/geodesic.h"

extern const Algorithm horizon_algorithm;
extern const Algorithm horizon_dac_algorithm;
extern const Algorithm radial_bands_algorithm;
extern const Algorithm radial_sectors_algorithm;
extern const Algorithm centrifugal_algorithm;

static size_t
default_least_memory(const View *view)
{
	return view->model == MODEL_GEODESIC ? geodesic_least_memory()
										 : horizon_algorithm.least_memory(view);
}

static void
default_sweep_part(Sweep *sweep, int part)
{
	if (sweep->view->model == MODEL_GEODESIC)
		geodesic_sweep_octant(sweep, part);
	else
		horizon_algorithm.sweep_part(sweep, part);
}

/* To its callers the default is one algorithm, but geodesics need a sweep of their own. */
static const Algorithm default_algorithm = {
	.name = "horizon",
	.model_count = 3,
	.models = {MODEL_GRIDLINES, MODEL_LAYERS, MODEL_GEODESIC},
	.parts = OCTANTS,
	.slices = true,
	.least_memory = default_least_memory,
	.sweep_part = default_sweep_part,
};

const Algorithm *const algorithms[] = {&default_algorithm,		&horizon_dac_algorithm,
									   &radial_bands_algorithm, &radial_sectors_algorithm,
									   &centrifugal_algorithm,	NULL};
