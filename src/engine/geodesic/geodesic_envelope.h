/*
 * geodesic_envelope.h
 *		The exact horizon of one wedge of directions, with bounds on each of its slots.
 *
 * Most edges and targets lie well below or above the horizon.  The least and the greatest height in
 * each slot let vectors decide those without searching the slot's pieces.
 */
#ifndef VIEWSHED_GEODESIC_ENVELOPE_H
#define VIEWSHED_GEODESIC_ENVELOPE_H

#include "engine/horizon/horizon_envelope.h"
#include "engine/kernels/geodesic_data.h"

typedef struct WedgeEnvelope
{
	Envelope exact; /* if it has overflowed, the bounds are of no use */
	WedgeBounds bounds;
} WedgeEnvelope;

/* The least and the greatest height of some pieces, the last of which ends at "end". */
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

/* Fills a newly made envelope from pieces that cover [start, end), in slots wider than "step". */
extern void wedge_envelope_load(WedgeEnvelope *envelope, const HorizonPiece *pieces, int count,
								double start, double end, double step);

/* Raises the envelope to a line wherever that is higher, from line->t to before "end". */
extern void wedge_envelope_raise(WedgeEnvelope *envelope, const HorizonLine *line, double end);

/* A height that the horizon is nowhere below, in these directions. */
extern double wedge_envelope_floor(const WedgeEnvelope *envelope, Span t);

#endif
