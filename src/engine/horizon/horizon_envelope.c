/*
 * horizon_envelope.c
 *		Merging edges into the slots of a horizon.
 *
 * Slots are many and small, and grow often.  So their arrays of pieces have sizes that are powers
 * of two, are cut from large chunks, and are reused once outgrown.
 */
#include <math.h>

#include "engine/horizon/horizon_envelope.h"

#define CHUNK_PIECES 1024
#define LEAST_SIZE_CLASS 2
#define TYPICAL_SLOT_SIZE (sizeof(EnvelopeSlot) + 5 * sizeof(HorizonPiece))

/* Returns NULL, and marks the envelope as overflowed, if the allowance is used up. */
static void *
take_memory(Envelope *envelope, size_t size)
{
	if (envelope->held + size > envelope->allowance)
	{
		envelope->overflowed = true;
		return NULL;
	}
	envelope->held += size;
	return envelope->host->alloc(envelope->host, size);
}

/* A list of free memory keeps each link in the first bytes of the item itself. */
static void
push(void **list, void *item)
{
	memcpy(item, (const void *) list, sizeof(void *));
	*list = item;
}

static void *
pop(void **list)
{
	void *item = *list;

	memcpy((void *) list, item, sizeof(void *));
	return item;
}

static uint32_t
size_class_for(size_t count)
{
	uint32_t size_class = LEAST_SIZE_CLASS;

	while (((size_t) 1 << size_class) < count)
		size_class++;
	return size_class;
}

static HorizonPiece *
take_pieces(Envelope *envelope, uint32_t size_class)
{
	size_t count = (size_t) 1 << size_class;
	HorizonPiece *pieces;

	if (envelope->unused[size_class])
		return pop(&envelope->unused[size_class]);
	if (envelope->uncut_count < count)
	{
		/* The room of one more piece, at the start, holds the link in the list of chunks. */
		size_t cut = GREATER(count, CHUNK_PIECES);
		HorizonPiece *chunk = take_memory(envelope, (cut + 1) * sizeof(HorizonPiece));

		if (chunk == NULL)
			return NULL;
		push(&envelope->chunks, chunk);
		envelope->uncut = chunk + 1;
		envelope->uncut_count = cut;
	}
	pieces = envelope->uncut;
	envelope->uncut += count;
	envelope->uncut_count -= count;
	return pieces;
}

static inline double
slot_start(const Envelope *envelope, int32_t index)
{
	return GREATER((envelope->first_slot + index) * envelope->slot_width, envelope->start);
}

/* Gives a slot room for so many pieces, and keeps those that it has; false if memory lacks. */
static inline bool
enlarge_slot(Envelope *envelope, EnvelopeSlot *slot, uint32_t count)
{
	HorizonPiece *room;

	if (slot->pieces && count <= 1U << slot->size_class)
		return true;
	room = take_pieces(envelope, size_class_for(count));
	if (room == NULL)
		return false;
	if (slot->pieces)
	{
		memcpy(room, slot->pieces, slot->count * sizeof(HorizonPiece));
		push(&envelope->unused[slot->size_class], slot->pieces);
	}
	slot->size_class = size_class_for(count);
	slot->pieces = room;
	return true;
}

/* Sets a slot's pieces to a copy of the given ones. */
static inline void
fill_slot(Envelope *envelope, int32_t index, const HorizonPiece *pieces, uint32_t count)
{
	EnvelopeSlot *slot = &envelope->slots[index];

	if (!enlarge_slot(envelope, slot, count))
		return;
	slot->count = count;
	for (uint32_t i = 0; i < count; i++)
		slot->pieces[i] = pieces[i];
}

void
envelope_init(Envelope *envelope, SweepHost *host, size_t allowance)
{
	*envelope = (Envelope){.host = host, .allowance = allowance};
}

void
envelope_free(Envelope *envelope)
{
	while (envelope->chunks)
		envelope->host->free(envelope->host, pop(&envelope->chunks));
	if (envelope->slots)
		envelope->host->free(envelope->host, envelope->slots);
}

/* Gives a new slot the pieces of the old envelope that lie in it.  Slots are filled in order. */
static void
inherit_slot(Envelope *envelope, int32_t index, const Envelope *old)
{
	double start = slot_start(envelope, index);
	double end = envelope_slot_end(envelope, index);
	HorizonPiece *pieces;
	uint32_t count = 1;

	if (old->slots)
	{
		const EnvelopeSlot *source = &old->slots[envelope_slot(old, start)];
		const HorizonPiece *last = source->pieces + source->count - 1;

		pieces = source->pieces;
		while (pieces < last && pieces[1].start <= start)
			pieces++;
		while (pieces + count <= last && pieces[count].start < end)
			count++;
		pieces->start = start; /* an earlier slot has already copied what lay before */
		fill_slot(envelope, index, pieces, count);
	}
	else
		fill_slot(envelope, index, &(HorizonPiece){start, NO_LINE}, count);
}

void
envelope_reshape(Envelope *envelope, double start, double end, double resolution)
{
	Envelope old = *envelope;

	ASSERT(!old.overflowed);
	ASSERT(old.slots == NULL || resolution >= old.resolution);
	envelope_init(envelope, old.host, old.allowance - old.held);
	envelope->start = start;
	envelope->end = end;
	envelope->resolution = resolution;
	envelope->slot_width = 1 / resolution;
	envelope->first_slot = (int32_t) (start * resolution);
	envelope->slot_count = GREATER((int32_t) ceil(end * resolution) - envelope->first_slot, 1);
	envelope->slots = take_memory(envelope, envelope->slot_count * sizeof(EnvelopeSlot));
	for (int32_t i = 0; i < envelope->slot_count && !envelope->overflowed; i++)
	{
		envelope->slots[i] = (EnvelopeSlot){0};
		inherit_slot(envelope, i, &old);
	}
	if (envelope->overflowed)
		envelope->slot_count = 0;
	envelope->allowance = old.allowance;
	envelope_free(&old);
}

double
envelope_forecast(const Envelope *envelope, double width, double resolution)
{
	double slots = width * resolution;
	double share = envelope->slots ? width / (envelope->end - envelope->start) : 0;

	return GREATER(slots * TYPICAL_SLOT_SIZE, share * (double) envelope->held);
}

/* A range of t in which a line "leads": it is above a slot's pieces without a break. */
typedef struct LineLead
{
	double from;
	double to;
	uint32_t first; /* the indexes of the pieces in which "from" and "to" lie */
	uint32_t last;
} LineLead;

/* Finds the line's first lead in [*from, to), and moves "from" past what it has looked at. */
static inline bool
find_lead(const Envelope *envelope, int32_t index, const HorizonLine *line, double *from, double to,
		  LineLead *lead)
{
	const EnvelopeSlot *slot = &envelope->slots[index];
	bool found = false;
	uint32_t i = 0;

	for (uint32_t k = 1; k < slot->count; k++)
		i += slot->pieces[k].start <= *from;
	for (; *from < to; i++)
	{
		double left = *from;
		double right = LESSER(envelope_piece_end(envelope, index, i), to);
		double left_gap = line_at(line, left) - line_at(&slot->pieces[i].line, left);
		double right_gap = line_at(line, right) - line_at(&slot->pieces[i].line, right);

		if (found && !(left_gap > 0))
			break;
		*from = right;
		if (right_gap > 0 && !(left_gap > 0))
			left = lines_cross(left, right, left_gap, right_gap);
		else if (left_gap > 0 && !(right_gap > 0))
			right = lines_cross(left, right, left_gap, right_gap);
		if (!(left_gap > 0 || right_gap > 0) || left >= right)
			continue;
		*lead = (LineLead){found ? lead->from : left, right, found ? lead->first : i, i};
		found = true;
		if (!(right_gap > 0))
			break;
	}
	return found;
}

/* Replaces the slot's pieces under a lead by one piece of the line. */
static inline void
splice_lead(Envelope *envelope, int32_t index, const HorizonLine *line, const LineLead *lead)
{
	EnvelopeSlot *slot = &envelope->slots[index];
	bool cuts_last = lead->to < envelope_piece_end(envelope, index, lead->last);
	uint32_t place = lead->first + (lead->from > slot->pieces[lead->first].start);
	uint32_t kept = lead->last + !cuts_last;
	uint32_t after = slot->count - kept;

	if (!enlarge_slot(envelope, slot, place + 1 + after))
		return;
	if (kept != place + 1)
		memmove(slot->pieces + place + 1, slot->pieces + kept, after * sizeof(HorizonPiece));
	if (cuts_last)
		slot->pieces[place + 1].start = lead->to;
	slot->pieces[place] = (HorizonPiece){lead->from, *line};
	slot->count = place + 1 + after;
}

bool
envelope_raise_slot(Envelope *envelope, int32_t index, const HorizonLine *line, double from,
					double to)
{
	bool shows = false;
	LineLead lead = {0};

	ASSERT(index >= 0 && index < envelope->slot_count);
	while (from < to && find_lead(envelope, index, line, &from, to, &lead))
	{
		splice_lead(envelope, index, line, &lead);
		shows = true;
	}
	return shows;
}

void
envelope_raise(Envelope *envelope, const HorizonLine *line, double end)
{
	double from = GREATER(line->t, envelope->start);

	end = LESSER(end, envelope->end);
	for (int32_t index = envelope_slot(envelope, from); from < end; index++)
	{
		double to = LESSER(end, envelope_slot_end(envelope, index));

		envelope_raise_slot(envelope, index, line, from, to);
		from = to;
	}
}

int64_t
envelope_piece_count(const Envelope *envelope)
{
	int64_t count = 0;

	for (int32_t i = 0; i < envelope->slot_count; i++)
		count += envelope->slots[i].count;
	return count;
}
