/*
 * horizon_envelope.h
 *		The exact horizon of a sector: the upper envelope of projected grid edges.
 *
 * One sorted list would be rewritten for every layer.  Instead t is cut into
 * equal slots, each with its few pieces, so that work stays local.
 */
#ifndef VIEWSHED_HORIZON_ENVELOPE_H
#define VIEWSHED_HORIZON_ENVELOPE_H

#include "engine/common/sweep.h"
#include "engine/horizon/pieces.h"

#define ENVELOPE_SIZE_CLASSES 32

typedef struct EnvelopeSlot
{
	HorizonPiece *pieces;
	uint32_t count;
	uint32_t size_class; /* there is room for 1 << size_class pieces */
} EnvelopeSlot;

typedef struct Envelope
{
	double start; /* covers start <= t < end */
	double end;
	double resolution;	/* slots for each unit of t: a power of two */
	int32_t first_slot; /* floor(start * resolution) */
	int32_t slot_count;
	double slot_width;
	EnvelopeSlot *slots;

	SweepHost *host;
	size_t allowance; /* of the host's memory */
	size_t held;
	bool overflowed;	 /* it needed more, and is now wrong */
	void *chunks;		 /* list of allocations that pieces are cut from */
	HorizonPiece *uncut; /* the rest of the newest */
	size_t uncut_count;
	void *unused[ENVELOPE_SIZE_CLASSES]; /* lists of outgrown arrays */
} Envelope;

/* The slot that holds t, or the nearest. */
static inline int32_t
envelope_slot(const Envelope *envelope, double t)
{
	double within = LESSER(GREATER(t, envelope->start), envelope->end);
	int32_t slot = (int32_t) (within * envelope->resolution) - envelope->first_slot;

	return LESSER(slot, envelope->slot_count - 1);
}

static inline double
envelope_slot_end(const Envelope *envelope, int32_t index)
{
	return LESSER((envelope->first_slot + index + 1) * envelope->slot_width, envelope->end);
}

static inline double
envelope_piece_end(const Envelope *envelope, int32_t index, uint32_t piece)
{
	const EnvelopeSlot *slot = &envelope->slots[index];

	return piece + 1 < slot->count ? slot->pieces[piece + 1].start
								   : envelope_slot_end(envelope, index);
}

static inline double
envelope_at(const Envelope *envelope, double t)
{
	const EnvelopeSlot *slot = &envelope->slots[envelope_slot(envelope, t)];

	return line_at(&pieces_find(slot->pieces, slot->count, t)->line, t);
}

/* An envelope with no slots, to be given its first by envelope_reshape(). */
extern void envelope_init(Envelope *envelope, SweepHost *host, size_t allowance);
extern void envelope_free(Envelope *envelope);

/* Keeps the heights over a range no wider than before, in slots no coarser. */
extern void envelope_reshape(Envelope *envelope, double start, double end, double resolution);

/* Roughly what envelope_reshape() would hold for a range so wide. */
extern double envelope_forecast(const Envelope *envelope, double width, double resolution);

/* Raises the envelope to the line, from the line's anchor to before "end". */
extern void envelope_raise(Envelope *envelope, const HorizonLine *line, double end);

/* The same over [from, to) within one slot.  Returns whether the line shows. */
extern bool envelope_raise_slot(Envelope *envelope, int32_t index, const HorizonLine *line,
								double from, double to);

extern int64_t envelope_piece_count(const Envelope *envelope);

#endif
