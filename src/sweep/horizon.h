/*
 * horizon.h
 *		The parts of the horizon algorithm: bands (horizon.c), a page's blocks
 *		(horizon_page.c) and a block's cells (horizon_patch.c).
 */
#ifndef VIEWSHED_HORIZON_H
#define VIEWSHED_HORIZON_H

#include "sweep/kernels.h"

/* The sweep of one range of directions in one octant. */
typedef struct Wedge
{
	Sweep *sweep;
	Octant octant;
	Envelope envelope;
	bool reporting;		 /* false while passing layers that are already answered */
	double waiting_from; /* the least direction that has been put off, or infinity */
	int64_t pages_met;	 /* in the whole octant, that may have terrain */
	Patch patch;
} Wedge;

/* The offsets whose cells or edges lie in the wedge, for the given layers. */
static inline CellBox
wedge_clip(const Wedge *wedge, CellBox box)
{
	int32_t first = (int32_t) (wedge->envelope.start * (box.x0 - 1));
	int32_t end = (int32_t) (wedge->envelope.end * (box.x1 - 1)) + 2;

	return cells_intersect(box, (CellBox){box.x0, first, box.x1, LESSER(end, box.x1)});
}

/* Sweeps a box of layers and offsets that lies in one page; false if it is all void. */
extern bool horizon_sweep_page(Wedge *wedge, CellBox box);

/* Sweeps the wedge's patch, which holds stored elevations. */
extern void horizon_sweep_patch(Wedge *wedge);

#endif
