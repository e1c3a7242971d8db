/*
 * geodesic_layer.h
 *		Sweeping a run of neighbouring points, one layer after another.
 */
#ifndef VIEWSHED_GEODESIC_LAYER_H
#define VIEWSHED_GEODESIC_LAYER_H

#include "engine/geodesic/geodesic_envelope.h"

/* Starts a run with the stored elevations of the layer before the first that is to be swept. */
extern void run_start(PointRun *run, int32_t layer, const double *stored);

/*
 * Sweeps the next layer, and sets "found" to its visible targets in the wedge.  If "horizons" is
 * not NULL, it is given the relief of the horizon at each cell found, and "found" then holds all
 * targets that may be visible, and the hidden ones that are "wanted".
 */
extern void run_sweep_layer(PointRun *run, WedgeEnvelope *envelope, int32_t layer,
							const double *stored, const RunMask wanted, RunMask found,
							double *horizons);

#endif
