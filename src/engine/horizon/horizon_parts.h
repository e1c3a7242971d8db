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
	Envelope envelope; /* if it has overflowed, the whole horizon is of no use */
	size_t allowance;  /* the bytes of the host's memory that those three may hold */
	void *memory;	   /* the one allocation for the bounds and the backlog, or NULL */
} Horizon;

#endif
