/*
 * geodesic_envelope.h
 *		The exact horizon of one wedge of directions, in memory of a fixed size.
 *
 * t is cut into equal slots, each with its few pieces and bounds on their height.
 */
#ifndef VIEWSHED_GEODESIC_ENVELOPE_H
#define VIEWSHED_GEODESIC_ENVELOPE_H

#include "sweep/common/metric.h"
#include "sweep/horizon/pieces.h"

#define WEDGE_SLOTS 512
#define WEDGE_SIZE_CLASSES 32

typedef struct WedgeSlot
{
	Piece *pieces;
	uint32_t count;
	uint32_t size_class; /* there is room for 1 << size_class pieces */
} WedgeSlot;

typedef struct WedgeEnvelope
{
	double start; /* covers start <= t < end */
	double end;
	double resolution; /* slots for each unit of t: a power of two */
	double slot_width;
	int32_t first_slot; /* floor(start * resolution) */
	int32_t slot_count;
	double floors[WEDGE_SLOTS];
	double ceilings[WEDGE_SLOTS];
	WedgeSlot slots[WEDGE_SLOTS];

	Piece *pool; /* set by the owner, with its size */
	size_t pool_size;
	size_t pool_used;
	Piece *unused[WEDGE_SIZE_CLASSES]; /* lists of outgrown arrays */
	bool overflowed;				   /* the pool ran out, and the heights are worthless */
} WedgeEnvelope;

/* The slot that holds t, or the nearest. */
static inline int32_t
wedge_slot_holding(const WedgeEnvelope *envelope, double t)
{
	double place = t * envelope->resolution - envelope->first_slot;

	return (int32_t) LESSER(GREATER(place, 0.0), envelope->slot_count - 1.0);
}

static inline double
wedge_envelope_at(const WedgeEnvelope *envelope, double t)
{
	const WedgeSlot *slot = &envelope->slots[wedge_slot_holding(envelope, t)];
	uint32_t index = 0;

	for (uint32_t i = 1; i < slot->count; i++)
		index += slot->pieces[i].start <= t;
	return line_at(&slot->pieces[index].line, t);
}

/* Takes its heights from pieces that cover the wedge, in slots at least "step" wide. */
extern void wedge_envelope_load(WedgeEnvelope *envelope, const Piece *pieces, int count,
								double start, double end, double step);

/* Raises the envelope to the line, from the line's anchor to before "end". */
extern void wedge_envelope_raise(WedgeEnvelope *envelope, const Line *line, double end);

/* No height is lower in these directions. */
extern double wedge_envelope_floor(const WedgeEnvelope *envelope, double least, double most);

#endif
