/*
 * horizon_state.h
 *		The exact horizon of a range of directions, kept so that it seldom has to be worked out.
 *
 * Merging an edge into an upper envelope takes many unpredictable branches, and
 * from a high observer nearly every edge is soon buried by others.  So a new
 * edge only raises a lower and an upper bound in the thin slivers of t that it
 * passes, which is a few vector operations.  If it outlasts its own block, it is put
 * on a backlog.  The bounds settle nearly all targets.  The rest are tried against the
 * envelope and the backlog, whose edges are merged only if they stay on top for long.
 */
#ifndef VIEWSHED_HORIZON_STATE_H
#define VIEWSHED_HORIZON_STATE_H

#include "engine/horizon/horizon_parts.h"

/* A horizon with no slots, to be given its first by horizon_reshape(). */
extern void horizon_init(Horizon *horizon, const Sweep *sweep, const Octant *octant,
						 size_t allowance);
extern void horizon_free(Horizon *horizon);

/* Keeps the heights over a range no wider than before, in slots no coarser. */
extern void horizon_reshape(Horizon *horizon, double start, double end, double resolution);

/* Roughly the least that horizon_reshape() would hold for a range so wide. */
extern double horizon_forecast(const Horizon *horizon, double width, double resolution);

/* Makes room in the backlog for the edges of one patch. */
extern void horizon_make_room(Horizon *horizon);

/* Adds a point on the axis. */
extern void horizon_raise_axis(Horizon *horizon, double h);

/* It is nowhere lower than this from one t to another. */
static inline double
horizon_floor(const Horizon *horizon, double from, double to)
{
	int32_t first = envelope_slot(&horizon->envelope, from);

	return kernels()->least(horizon->bounds.floors + first,
							envelope_slot(&horizon->envelope, to) - first + 1);
}

#endif
