/*
 * geodesic_envelope.h
 *		The exact horizon of one wedge of directions, with bounds on each of its slots.
 */
#ifndef VIEWSHED_GEODESIC_ENVELOPE_H
#define VIEWSHED_GEODESIC_ENVELOPE_H

#include "engine/horizon/horizon_envelope.h"
#include "engine/kernels/geodesic_data.h"

typedef struct WedgeEnvelope
{
	Envelope exact; /* if that has overflowed, the rest is of no use */
	WedgeBounds bounds;
} WedgeEnvelope;

/* How low and how high some pieces get, the last of which has this end. */
static inline Span
pieces_span(const HorizonPiece *pieces, size_t count, double end)
{
	Span heights = {INFINITY, -INFINITY};

	while (count-- > 0)
	{
		double first = line_at(&pieces[count].line, pieces[count].start);
		double last = line_at(&pieces[count].line, end);

		heights.least = LESSER(heights.least, LESSER(first, last));
		heights.most = GREATER(heights.most, GREATER(first, last));
		end = pieces[count].start;
	}
	return heights;
}

/* Gives an envelope with no slots the heights of pieces, in slots wider than "step". */
extern void wedge_envelope_load(WedgeEnvelope *envelope, const HorizonPiece *pieces, int count,
								double start, double end, double step);

/* Raises the envelope to the line, from the line's anchor to before "end". */
extern void wedge_envelope_raise(WedgeEnvelope *envelope, const HorizonLine *line, double end);

/* No height is lower in these directions. */
extern double wedge_envelope_floor(const WedgeEnvelope *envelope, Span t);

#endif
