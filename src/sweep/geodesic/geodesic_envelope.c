/*
 * geodesic_envelope.c
 *		Merging edges into the slots of a wedge.
 */
#include "sweep/geodesic/geodesic_envelope.h"

#define LEAST_SIZE_CLASS 2

static inline double
slot_end(const WedgeEnvelope *envelope, int32_t index)
{
	return LESSER((envelope->first_slot + index + 1) * envelope->slot_width, envelope->end);
}

/* Moves a slot to an array that holds so many pieces; false if the pool has none. */
static bool
enlarge_slot(WedgeEnvelope *envelope, WedgeSlot *slot, uint32_t count)
{
	uint32_t size_class = LEAST_SIZE_CLASS;
	Piece *pieces;

	while (1U << size_class < count)
		size_class++;
	pieces = envelope->unused[size_class];
	if (pieces)
		memcpy((void *) &envelope->unused[size_class], pieces, sizeof(void *));
	else if (envelope->pool_size - envelope->pool_used >= 1U << size_class)
	{
		pieces = envelope->pool + envelope->pool_used;
		envelope->pool_used += 1U << size_class;
	}
	else
	{
		envelope->overflowed = true;
		return false;
	}
	if (slot->pieces)
	{
		memcpy(pieces, slot->pieces, slot->count * sizeof(Piece));
		memcpy(slot->pieces, (const void *) &envelope->unused[slot->size_class], sizeof(void *));
		envelope->unused[slot->size_class] = slot->pieces;
	}
	slot->pieces = pieces;
	slot->size_class = size_class;
	return true;
}

static inline void
bound_slot(WedgeEnvelope *envelope, int32_t index)
{
	const WedgeSlot *slot = &envelope->slots[index];
	double end = slot_end(envelope, index);
	double least = INFINITY;
	double most = -INFINITY;

	for (const Piece *piece = slot->pieces + slot->count; piece-- > slot->pieces;)
	{
		double first = line_at(&piece->line, piece->start);
		double last = line_at(&piece->line, end);

		least = LESSER(least, LESSER(first, last));
		most = GREATER(most, GREATER(first, last));
		end = piece->start;
	}
	envelope->floors[index] = least;
	envelope->ceilings[index] = most;
}

void
wedge_envelope_load(WedgeEnvelope *envelope, const Piece *pieces, int count, double start,
					double end, double step)
{
	const Piece *last = pieces + count - 1;

	step = GREATER(step, (end - start) / (WEDGE_SLOTS - 2));
	envelope->start = start;
	envelope->end = end;
	envelope->slot_width = ldexp(2, ilogb(GREATER(step, 1.0 / MAX_LAYERS)));
	envelope->resolution = 1 / envelope->slot_width;
	envelope->first_slot = (int32_t) (start * envelope->resolution);
	envelope->slot_count = (int32_t) ceil(end * envelope->resolution) - envelope->first_slot;
	envelope->pool_used = 0;
	envelope->overflowed = false;
	memset((void *) envelope->unused, 0, sizeof(envelope->unused));

	for (int32_t index = 0; index < envelope->slot_count; index++)
	{
		WedgeSlot *slot = &envelope->slots[index];
		uint32_t under = 1;

		end = slot_end(envelope, index);
		while (pieces < last && pieces[1].start <= start)
			pieces++;
		while (pieces + under <= last && pieces[under].start < end)
			under++;
		*slot = (WedgeSlot){NULL, under, 0};
		if (!enlarge_slot(envelope, slot, under + 2))
			return;
		memcpy(slot->pieces, pieces, under * sizeof(Piece));
		slot->pieces[0].start = start;
		bound_slot(envelope, index);
		start = end;
	}
}

/* Lays the line over [from, to), which starts in the slot's first piece and ends in its last. */
static inline bool
splice(WedgeEnvelope *envelope, WedgeSlot *slot, uint32_t first, uint32_t last, double last_end,
	   const Line *line, double from, double to)
{
	uint32_t place = first + (from > slot->pieces[first].start);
	uint32_t kept = last + (to >= last_end);
	uint32_t count = place + 1 + slot->count - kept;

	if (count > 1U << slot->size_class && !enlarge_slot(envelope, slot, count))
		return false;
	if (kept != place + 1)
		memmove(slot->pieces + place + 1, slot->pieces + kept,
				(slot->count - kept) * sizeof(Piece));
	if (to < last_end)
		slot->pieces[place + 1].start = to;
	slot->pieces[place] = (Piece){from, *line};
	slot->count = count;
	return true;
}

/* Lays the line over the first range from "from" on where it is higher, and returns its end. */
static inline double
raise_once(WedgeEnvelope *envelope, int32_t index, const Line *line, double from, double to)
{
	WedgeSlot *slot = &envelope->slots[index];
	const Piece *pieces = slot->pieces;
	uint32_t i = 0;
	uint32_t first = 0;
	uint32_t last = 0;
	double last_end = 0;
	Span shows = {to, to};

	for (uint32_t k = 1; k < slot->count; k++)
		i += pieces[k].start <= from;
	for (; from < to; i++)
	{
		double end = i + 1 < slot->count ? pieces[i + 1].start : slot_end(envelope, index);
		double right = LESSER(end, to);
		double left_gap = line_at(line, from) - line_at(&pieces[i].line, from);
		double right_gap = line_at(line, right) - line_at(&pieces[i].line, right);
		bool started = shows.least < to;

		if (started && !(left_gap > 0))
			break;
		if (left_gap > 0 || right_gap > 0)
		{
			bool whole = left_gap > 0 && right_gap > 0;
			double crossing = whole ? right : lines_cross(from, right, left_gap, right_gap);

			if (!started && (left_gap > 0 || crossing < right))
			{
				first = i;
				shows.least = left_gap > 0 ? from : crossing;
			}
			last = i;
			last_end = end;
			shows.most = right_gap > 0 ? right : crossing;
			if (!(right_gap > 0))
			{
				from = right;
				break;
			}
		}
		from = right;
	}
	if (shows.least < to &&
		splice(envelope, slot, first, last, last_end, line, shows.least, shows.most))
		bound_slot(envelope, index);
	return from;
}

void
wedge_envelope_raise(WedgeEnvelope *envelope, const Line *line, double end)
{
	double from = GREATER(line->t, envelope->start);

	end = LESSER(end, envelope->end);
	for (int32_t index = wedge_slot_holding(envelope, from); from < end; index++)
	{
		double to = LESSER(end, slot_end(envelope, index));

		if (GREATER(line_at(line, from), line_at(line, to)) > envelope->floors[index])
			while (from < to)
				from = raise_once(envelope, index, line, from, to);
		from = to;
	}
}

double
wedge_envelope_floor(const WedgeEnvelope *envelope, double least, double most)
{
	int32_t last = wedge_slot_holding(envelope, most);
	double lowest = INFINITY;

	for (int32_t index = wedge_slot_holding(envelope, least); index <= last; index++)
		lowest = LESSER(lowest, envelope->floors[index]);
	return lowest;
}
