/*
 * horizon_envelope.h
 *		The exact horizon of a range of directions: the upper envelope of projected grid edges.
 *
 * Haverkort and Toma keep the horizon as one sorted list, which is rewritten for every layer.  Here
 * t is cut into equal "slots", each with its own few pieces, so that merging an edge or looking up
 * a direction touches only one or two of them.
 *
 * Running out of memory is not an error.  The envelope sets "overflowed", and its owner sweeps
 * again with fewer directions.
 */
#ifndef VIEWSHED_HORIZON_ENVELOPE_H
#define VIEWSHED_HORIZON_ENVELOPE_H

#include "engine/common/sweep.h"
#include "engine/horizon/pieces.h"

#define ENVELOPE_SIZE_CLASSES 32

/* The pieces of one slot, by rising t.  The first starts where the slot does. */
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
	size_t allowance; /* the bytes of the host's memory that it may hold */
	size_t held;
	bool overflowed;	 /* it needed more than that, and its heights are now wrong */
	void *chunks;		 /* a list of the allocations from which arrays of pieces are cut */
	HorizonPiece *uncut; /* what is left of the newest chunk */
	size_t uncut_count;
	void *unused[ENVELOPE_SIZE_CLASSES]; /* for each size class, a list of arrays to reuse */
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

/* The height of the horizon in the direction t; -infinity in a gap. */
static inline double
envelope_at(const Envelope *envelope, double t)
{
	const EnvelopeSlot *slot = &envelope->slots[envelope_slot(envelope, t)];

	return line_at(&pieces_find(slot->pieces, slot->count, t)->line, t);
}

/* Makes an envelope with no slots.  envelope_reshape() gives it its first. */
extern void envelope_init(Envelope *envelope, SweepHost *host, size_t allowance);
extern void envelope_free(Envelope *envelope);

/*
 * Moves the envelope into new slots, keeping its heights.  The range must be no wider than before,
 * and the resolution no coarser.  Both sets of slots are in memory at once.
 */
extern void envelope_reshape(Envelope *envelope, double start, double end, double resolution);

/* About how many bytes the envelope would hold after a reshape to a range of t so wide. */
extern double envelope_forecast(const Envelope *envelope, double width, double resolution);

/* Raises the envelope to a line wherever that is higher, from line->t to before "end". */
extern void envelope_raise(Envelope *envelope, const HorizonLine *line, double end);

/* The same over [from, to) within one slot.  Returns whether the line was higher anywhere. */
extern bool envelope_raise_slot(Envelope *envelope, int32_t index, const HorizonLine *line,
								double from, double to);

extern int64_t envelope_piece_count(const Envelope *envelope);

#endif
