/*
 * geodesic_envelope.c
 *		Keeping a wedge's bounds in step with its envelope.
 */
#include "engine/geodesic/geodesic_envelope.h"

static inline void
bound_slot(WedgeEnvelope *envelope, int32_t index)
{
	const EnvelopeSlot *slot = &envelope->exact.slots[index];
	Span heights =
		pieces_span(slot->pieces, slot->count, envelope_slot_end(&envelope->exact, index));

	envelope->bounds.floors[index] = heights.least;
	envelope->bounds.ceilings[index] = heights.most;
}

static inline void
raise_range(WedgeEnvelope *envelope, const HorizonLine *line, double from, double end)
{
	Envelope *exact = &envelope->exact;

	from = GREATER(from, exact->start);
	end = LESSER(end, exact->end);
	for (int32_t index = envelope_slot(exact, from); from < end; index++)
	{
		double to = LESSER(end, envelope_slot_end(exact, index));

		if (GREATER(line_at(line, from), line_at(line, to)) > envelope->bounds.floors[index] &&
			envelope_raise_slot(exact, index, line, from, to))
			bound_slot(envelope, index);
		from = to;
	}
}

void
wedge_envelope_load(WedgeEnvelope *envelope, const HorizonPiece *pieces, int count, double start,
					double end, double step)
{
	Envelope *exact = &envelope->exact;
	WedgeBounds *bounds = &envelope->bounds;

	step = fmax(step, fmax((end - start) / (WEDGE_SLOTS - 2), 1.0 / MAX_LAYERS));
	envelope_reshape(exact, start, end, ldexp(0.5, -ilogb(step)));
	ASSERT(exact->slot_count <= WEDGE_SLOTS);
	bounds->start = start;
	bounds->end = end;
	bounds->resolution = exact->resolution;
	bounds->slot_width = exact->slot_width;
	bounds->first_slot = exact->first_slot;
	bounds->slot_count = exact->slot_count;
	for (int32_t index = 0; index < exact->slot_count; index++)
		bounds->floors[index] = bounds->ceilings[index] = -INFINITY;
	for (int i = 0; i < count && !exact->overflowed; i++)
		raise_range(envelope, &pieces[i].line, pieces[i].start,
					i + 1 < count ? pieces[i + 1].start : end);
}

void
wedge_envelope_raise(WedgeEnvelope *envelope, const HorizonLine *line, double end)
{
	raise_range(envelope, line, line->t, end);
}

double
wedge_envelope_floor(const WedgeEnvelope *envelope, Span t)
{
	int32_t last = envelope_slot(&envelope->exact, t.most);
	double lowest = INFINITY;

	for (int32_t index = envelope_slot(&envelope->exact, t.least); index <= last; index++)
		lowest = LESSER(lowest, envelope->bounds.floors[index]);
	return lowest;
}
