/*
 * horizon_envelope.h
 *		The exact horizon of a sector: the upper envelope of projected grid edges.
 *
 * One sorted list would be rewritten for every layer.  Instead t is cut into
 * equal slots, each with its few pieces and bounds on their height, so that work
 * stays local, and most of it needs only the bounds.
 */
#ifndef VIEWSHED_HORIZON_ENVELOPE_H
#define VIEWSHED_HORIZON_ENVELOPE_H

#include "sweep/horizon/pieces.h"
#include "sweep/kernels/kernels.h"

#define ENVELOPE_SIZE_CLASSES 32

typedef struct Slot
{
	Piece *pieces;
	uint32_t count;
	uint32_t size_class; /* there is room for 1 << size_class pieces */
} Slot;

typedef struct Envelope
{
	SlotBounds bounds;
	double slot_width;
	Slot *slots;

	SweepHost *host;
	size_t allowance; /* of the host's memory */
	size_t held;
	void *chunks; /* list of allocations that pieces are cut from */
	Piece *uncut; /* the rest of the newest */
	size_t uncut_count;
	void *unused[ENVELOPE_SIZE_CLASSES]; /* lists of outgrown arrays */
} Envelope;

static inline double
envelope_at(const Envelope *envelope, double t)
{
	const Slot *slot = &envelope->slots[slot_holding(&envelope->bounds, t)];
	uint32_t index = 0;

	for (uint32_t i = 1; i < slot->count; i++)
		index += slot->pieces[i].start <= t;
	return line_at(&slot->pieces[index].line, t);
}

/* An envelope with no slots, to be given its first by envelope_reshape(). */
extern void envelope_init(Envelope *envelope, SweepHost *host, size_t allowance);
extern void envelope_free(Envelope *envelope);

/* Keeps the heights over a range no wider than before, in slots no coarser. */
extern void envelope_reshape(Envelope *envelope, double start, double end, double resolution);

/* Roughly what envelope_reshape() would hold for a range so wide. */
extern double envelope_forecast(const Envelope *envelope, double width, double resolution);

/* Raises the envelope to the line, from the line's anchor to before "end". */
extern void envelope_raise(Envelope *envelope, const Line *line, double end);

extern int64_t envelope_piece_count(const Envelope *envelope);

#endif
