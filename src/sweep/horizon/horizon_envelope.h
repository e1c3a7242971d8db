/*
 * horizon_envelope.h
 *		The exact horizon of a wedge: the upper envelope of projected grid edges.
 *
 * A point at layer l, offset j and relief z projects to t = j / l, h = z / l,
 * and a straight edge stays straight.  Equal fractions give equal doubles, so t
 * is treated as discrete: every interval is half open, and a lone point is the
 * interval from its t to the next double.
 *
 * One sorted list would be rewritten for every layer.  Instead t is cut into
 * equal slots, each with its few pieces and bounds on their height, so that work
 * stays local, and most of it needs only the bounds.
 */
#ifndef VIEWSHED_HORIZON_ENVELOPE_H
#define VIEWSHED_HORIZON_ENVELOPE_H

#include <math.h>
#include <string.h>

#include "sweep/common/sweep.h"

/* Vector code may read this many bounds past the last slot. */
#define ENVELOPE_PADDING 8
#define ENVELOPE_SIZE_CLASSES 32

/* Anchored at a grid point, which it therefore meets exactly however steep it is. */
typedef struct Line
{
	double t;
	double h;
	double slope;
} Line;

/* The line of a gap. */
#define NO_LINE ((Line){0, -INFINITY, 0})

/* The envelope follows the line from "start" to the next piece or the slot's end. */
typedef struct Piece
{
	double start;
	Line line;
} Piece;

typedef struct Slot
{
	Piece *pieces;
	uint32_t count;
	uint32_t size_class; /* there is room for 1 << size_class pieces */
} Slot;

typedef struct Envelope
{
	double start; /* covers start <= t < end */
	double end;
	double resolution; /* slots for each unit of t: a power of two */
	double slot_width;
	int32_t first_slot; /* floor(start * resolution) */
	int32_t slot_count;
	Slot *slots;
	double *floors; /* the least height in each slot */
	double *ceilings;

	SweepHost *host;
	size_t allowance; /* of the host's memory */
	size_t held;
	void *chunks; /* list of allocations that pieces are cut from */
	Piece *uncut; /* the rest of the newest */
	size_t uncut_count;
	void *unused[ENVELOPE_SIZE_CLASSES]; /* lists of outgrown arrays */
} Envelope;

static inline double
line_at(const Line *line, double t)
{
	return line->h + line->slope * (t - line->t);
}

/* The next double above one that is not negative. */
static inline double
just_after(double t)
{
	uint64_t bits;

	memcpy(&bits, &t, sizeof(bits));
	bits++;
	memcpy(&t, &bits, sizeof(t));
	return t;
}

/* The slot that holds t, or the nearest. */
static inline int32_t
envelope_slot(const Envelope *envelope, double t)
{
	double within = LESSER(GREATER(t, envelope->start), envelope->end);
	int32_t slot = (int32_t) (within * envelope->resolution) - envelope->first_slot;

	return LESSER(slot, envelope->slot_count - 1);
}

static inline double
envelope_at(const Envelope *envelope, double t)
{
	const Slot *slot = &envelope->slots[envelope_slot(envelope, t)];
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
