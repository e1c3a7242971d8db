/*
 * horizon_exact.h
 *		Deciding, in doubles, what the bounds of a horizon leave open.
 *
 * The bounds are floats that were rounded outwards, so they decide only what is certain.  For the
 * few other targets, the edges in their direction are projected again from their stored elevations.
 * That makes the sweep exact, though nearly all of its work is done in floats.
 */
#ifndef VIEWSHED_HORIZON_EXACT_H
#define VIEWSHED_HORIZON_EXACT_H

#include "engine/horizon/horizon_parts.h"

/*
 * The exact height, relief / layer, of a stored elevation at a grid point.  A point beside the
 * octant is taken to be on its border.
 */
extern double horizon_project(const Horizon *horizon, double stored, int32_t layer, int32_t offset);

/* The same for a target that stands there, which is visible if this is above the horizon. */
extern double horizon_project_target(const Horizon *horizon, double stored, int32_t layer,
									 int32_t offset);

/* Merges every edge of the backlog into the envelope, which then holds the whole horizon. */
extern void horizon_merge_backlog(Horizon *horizon);

/* A direction in which to look up the horizon, and the height that is to be compared with it. */
typedef struct HorizonProbe
{
	double t;
	int32_t sliver;
	double height;	/* NaN to find the horizon's own height */
	float estimate; /* an edge whose upper bound is below this is below "height" */
} HorizonProbe;

/*
 * Returns the height of the horizon in the probe's direction.  If the probe has a height, the
 * search stops early, and may return any value on the same side of that height as the horizon.
 */
extern double horizon_at(const Horizon *horizon, const HorizonProbe *probe);

/* A target of a patch that is too close to the horizon for the slivers to tell. */
typedef struct CloseTarget
{
	int32_t layer;
	int32_t offset;
	double place; /* its direction, in slivers from the first */
	double stored;
	float estimates[2]; /* The target's height in floats, less and plus the error of that. */
} CloseTarget;

/* Is the target hidden, either by the horizon or by the edges of the patch's earlier layers? */
extern bool horizon_hides(const Horizon *horizon, const Patch *patch, const CloseTarget *target);

#endif
