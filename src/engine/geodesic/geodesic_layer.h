/*
 * geodesic_layer.h
 *		Sweeping a run of neighbouring points, one layer after another.
 */
#ifndef VIEWSHED_GEODESIC_LAYER_H
#define VIEWSHED_GEODESIC_LAYER_H

#include "engine/geodesic/geodesic_envelope.h"

/* Takes the layer before the first that is to be swept. */
extern void run_start(PointRun *run, int32_t layer, const double *stored);

/*
 * Sweeps the next layer, and finds its visible targets in the wedge.  With "horizons" it
 * finds the relief of theirs, and also takes the hidden targets that are "wanted".
 */
extern void run_sweep_layer(PointRun *run, WedgeEnvelope *envelope, int32_t layer,
							const double *stored, const RunMask wanted, RunMask found,
							double *horizons);

#endif
