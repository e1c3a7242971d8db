/*
 * horizon_parts.h
 *		What a horizon consists of; horizon_state.h explains how the parts work together.
 */
#ifndef VIEWSHED_HORIZON_PARTS_H
#define VIEWSHED_HORIZON_PARTS_H

#include "engine/horizon/horizon_envelope.h"
#include "engine/kernels/kernels.h"

typedef struct Horizon
{
	const View *view;
	const Octant *octant;
	double target_lift; /* the view_target_lift() */
	HorizonBounds bounds;
	Backlog backlog;
	Envelope envelope; /* if that has overflowed, the rest is of no use */
	size_t allowance;  /* of the host's memory, for all three */
	void *memory;	   /* of the bounds and the backlog */
} Horizon;

#endif
