/*
 * horizon_exact.h
 *		What a horizon's bounds leave open, worked out in doubles.
 */
#ifndef VIEWSHED_HORIZON_EXACT_H
#define VIEWSHED_HORIZON_EXACT_H

#include "engine/horizon/horizon_parts.h"

/* The exact height of a stored elevation.  Beside the octant it is taken as on its border. */
extern double horizon_project(const Horizon *horizon, double stored, int32_t layer, int32_t offset);

/* The same for a target that stands there, less the clearance. */
extern double horizon_project_target(const Horizon *horizon, double stored, int32_t layer,
									 int32_t offset);

/* Merges the whole backlog into the envelope. */
extern void horizon_merge_backlog(Horizon *horizon);

/* A sight line, and the height that it may have. */
typedef struct HorizonProbe
{
	double t;
	int32_t sliver;
	double height;	/* NaN for any */
	float estimate; /* a bound below this is below the height */
} HorizonProbe;

/* The horizon under a probe, or any height on the same side of the probe's own. */
extern double horizon_at(const Horizon *horizon, const HorizonProbe *probe);

/* A target of a patch that is too close to the horizon for the slivers to tell. */
typedef struct CloseTarget
{
	int32_t layer;
	int32_t offset;
	double place; /* in slivers */
	double stored;
	float estimates[2]; /* a bound below the first is below it, and one above the second above it */
} CloseTarget;

/* Is it hidden, by the horizon or by edges of the patch's earlier layers? */
extern bool horizon_hides(const Horizon *horizon, const Patch *patch, const CloseTarget *target);

#endif
