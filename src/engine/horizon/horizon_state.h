/*
 * horizon_state.h
 *		The exact horizon of a range of directions, kept so that it seldom has to be worked out.
 *
 * Merging an edge into an upper envelope takes many unpredictable branches, and from a high
 * observer nearly every edge is soon buried by others.  So the horizon has three parts.
 *
 * The "bounds" are a lower and an upper height for each thin sliver of t.  A new edge only raises
 * those, which takes a few vector operations, and they decide nearly all targets.
 *
 * The "backlog" lists the edges that were still on top at the end of their own block.  Most are
 * buried later, and dropped.
 *
 * The "envelope" is exact, but takes in the backlog's edges only when the backlog stays full.  A
 * target that the bounds leave open is tried against the backlog and the envelope together.
 */
#ifndef VIEWSHED_HORIZON_STATE_H
#define VIEWSHED_HORIZON_STATE_H

#include "engine/horizon/horizon_parts.h"

/* Makes a horizon with no slots.  horizon_reshape() gives it its first. */
extern void horizon_init(Horizon *horizon, const Sweep *sweep, const Octant *octant,
						 size_t allowance);
extern void horizon_free(Horizon *horizon);

/*
 * Moves the horizon into new slots, keeping its heights.  The range must be no wider than before,
 * and the resolution no coarser.  If memory lacks, the envelope is left overflowed.
 */
extern void horizon_reshape(Horizon *horizon, double start, double end, double resolution);

/* About the fewest bytes that the horizon would hold after a reshape to a range of t so wide. */
extern double horizon_forecast(const Horizon *horizon, double width, double resolution);

/* Makes room in the backlog for the edges of one patch. */
extern void horizon_make_room(Horizon *horizon);

/* Raises the horizon to a point of height h on the octant's axis, where t is 0. */
extern void horizon_raise_axis(Horizon *horizon, double h);

/* A height that the horizon is nowhere below, between two directions. */
static inline double
horizon_floor(const Horizon *horizon, double from, double to)
{
	int32_t first = envelope_slot(&horizon->envelope, from);

	return kernels()->least(horizon->bounds.floors + first,
							envelope_slot(&horizon->envelope, to) - first + 1);
}

#endif
