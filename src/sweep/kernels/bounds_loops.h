/*
 * bounds_loops.h
 *		Kernels that keep the bounds of a horizon, which horizon_state.h explains.
 */

/* Slivers are taken to be this much wider on each side, far more than floats misplace an edge. */
#define SLIVER_SLACK (1.0F / 256)

/* With greater heights, slopes could overflow a float. */
#define TAME_HEIGHT 1e25

/* An edge in floats, with x counting slivers from the first that it may touch. */
typedef struct RoundedEdge
{
	float start; /* x at its ends */
	float end;
	float slope;
	float over; /* no lower than its height at the start, and no higher */
	float under;
	float top;
	float bottom;
	float fall; /* the layer's slope before the start, if that is positive; NaN if it has a gap */
} RoundedEdge;

/*
 * An edge raises the lower bound of the slivers whose end it passes.  The first of
 * those begins before the edge does, and there the layer is what blocks.
 */
KERNEL inline uint32_t
raise_slivers(float *lower, float *upper, const RoundedEdge *edge)
{
	const Floats nothing = floats_of(-INFINITY);
	uint32_t shows = 0;

	for (int i = 0; i < SLOT_SLIVERS; i += FLOAT_LANES)
	{
		Floats left = floats_load(float_counts + i) - SLIVER_SLACK;
		Floats right = floats_load(float_counts + i) + (1 + SLIVER_SLACK);
		Floats before = left - edge->start;
		Floats at_left = before * edge->slope;
		Floats at_right = (right - edge->start) * edge->slope;
		Floats high =
			floats_least(floats_most(at_left, at_right) + edge->over, floats_of(edge->top));
		Floats low =
			floats_most(floats_least(at_left, at_right) + edge->under, floats_of(edge->bottom));
		Floats old = floats_load(lower + i);

		low = floats_if_above(floats_of(0), before,
							  floats_least(low, before * edge->fall + edge->under), low);
		shows |= (floats_at_least(high, old) & floats_above(floats_of(edge->end), left)) << i;
		floats_store(lower + i,
					 floats_if_above(right, floats_of(edge->end), old, floats_most(low, old)));
		high = floats_if_above(floats_of(edge->end), left, high, nothing);
		floats_store(upper + i, floats_most(high, floats_load(upper + i)));
	}
	return shows;
}

KERNEL inline void
link_edge(Backlog *backlog, int32_t index, bool keep)
{
	int32_t *newest =
		&backlog->newest[(backlog->edges[index].first_sliver + SLOT_SLIVERS) / SLOT_SLIVERS - 1];
	int32_t older = *newest;

	backlog->edges[index].older = older;
	*newest = older + ((index - older) & -(int32_t) keep);
}

KERNEL uint32_t
raise_edges(const HorizonBounds *restrict bounds, Backlog *restrict backlog,
			const Patch *restrict patch, int row, uint32_t edges)
{
	double near_scale = sliver_scale(bounds, patch->per_layer[row - 1]);
	double origin = (double) bounds->first_slot * SLOT_SLIVERS - SLOT_SLIVERS;
	double past_last = (double) (bounds->slot_count + 1) * SLOT_SLIVERS;
	double far_scale = sliver_scale(bounds, patch->per_layer[row]);
	double steps_in_sliver = far_scale > 1.1 ? 1 / far_scale : NAN;
	int32_t count = backlog->count;
	uint32_t shown = 0;

	while (edges)
	{
		int bit = take_lowest_bit(&edges);
		int radial = bit / RADIAL_EDGES;
		int column = bit % RADIAL_EDGES;
		int32_t offset = patch->offset - 1 + column;
		const double *from = &patch->tops.rows[row - 1 + radial][PATCH_RIM + column];
		double h0 = from[0];
		double h1 = patch->tops.rows[row - 1][PATCH_FIRST + column - radial];
		double x0 = offset * sliver_scale(bounds, patch->per_layer[row - 1 + radial]) - origin;
		double x1 = (offset + 1 - radial) * near_scale - origin;
		double size = fabs(h0) + fabs(h1);
		Edge *entry = &backlog->edges[count];
		int32_t first;
		RoundedEdge edge;
		uint32_t shows;

		if (x0 < SLIVER_SLACK || x0 >= past_last)
			continue;
		first = (int32_t) (x0 - SLIVER_SLACK);
		edge.start = (float) (x0 - first);
		edge.end = (float) (x1 - first);
		edge.fall = (float) (GREATER(0.0, h0 - from[-1]) * steps_in_sliver);
		if (__builtin_expect(size < TAME_HEIGHT, true))
		{
			double margin = BOUND_MARGIN(size);

			edge.slope = (float) (h1 - h0) / (float) (x1 - x0 + 1e-6);
			edge.over = (float) (h0 + margin);
			edge.under = (float) (h0 - margin);
			edge.top = (float) (GREATER(h0, h1) + margin);
			edge.bottom = (float) (LESSER(h0, h1) - margin);
		}
		else if (radial && isnan(h1))
			continue;
		else
		{
			double margin = BOUND_MARGIN(GREATER(size, fabs(h0)));

			edge.end = isnan(h1) ? edge.start : edge.end;
			edge.slope = 0;
			edge.over = edge.top = (float) (GREATER(h1, h0) + margin);
			edge.under = edge.bottom = (float) LESSER(LESSER(h1, h0) - margin, FLT_MAX);
		}
		first -= SLOT_SLIVERS;
		shows = raise_slivers(bounds->lower + first, bounds->upper + first, &edge);

		/* Written in any case: a branch here would often be mispredicted. */
		entry->h[0] = h0;
		entry->h[1] = h1;
		entry->layer = patch->layer - 2 + row + radial;
		entry->offset = offset;
		entry->first_sliver = first;
		entry->top = edge.top;
		entry->slivers = (uint16_t) shows;
		entry->radial = radial;
		link_edge(backlog, count, shows != 0);
		count += shows != 0;
		shown |= (uint32_t) (shows != 0) << bit;
	}
	backlog->count = count;
	return shown;
}

KERNEL void
sum_up_slots(const HorizonBounds *restrict bounds, int32_t first, uint64_t slots)
{
	for (; slots; slots &= slots - 1)
	{
		ptrdiff_t slot = first + __builtin_ctzll(slots);
		const float *lower = bounds->lower + slot * SLOT_SLIVERS;
		const float *upper = bounds->upper + slot * SLOT_SLIVERS;
		Floats low = floats_load(lower);
		Floats high = floats_load(upper);

		for (int i = FLOAT_LANES; i < SLOT_SLIVERS; i += FLOAT_LANES)
		{
			low = floats_least(low, floats_load(lower + i));
			high = floats_most(high, floats_load(upper + i));
		}
		bounds->floors[slot] = floats_lowest(low);
		bounds->ceilings[slot] = floats_highest(high);
	}
}

KERNEL void
thin_backlog(const HorizonBounds *restrict bounds, Backlog *restrict backlog)
{
	int32_t kept = 0;

	for (int32_t slot = -1; slot < bounds->slot_count; slot++)
		backlog->newest[slot] = NO_EDGE;
	for (int32_t index = 0; index < backlog->count; index++)
	{
		const Edge *edge = &backlog->edges[index];
		uint32_t shows = 0;

		for (int i = 0; i < SLOT_SLIVERS; i += FLOAT_LANES)
			shows |= floats_at_least(floats_of(edge->top),
									 floats_load(bounds->lower + edge->first_sliver + i))
					 << i;
		shows &= edge->slivers;
		memmove(&backlog->edges[kept], edge, sizeof(Edge));
		backlog->edges[kept].slivers = (uint16_t) shows;
		kept += shows != 0;
	}
	backlog->count = kept;
	for (int32_t index = 0; index < kept; index++)
		link_edge(backlog, index, true);
}

KERNEL float
least(const float *values, int32_t count)
{
	Floats lowest = floats_of(INFINITY);
	int32_t i = 0;

	for (; i + FLOAT_LANES < count; i += FLOAT_LANES)
		lowest = floats_least(lowest, floats_load(values + i));
	return floats_lowest(floats_if_above(floats_of((float) (count - i)), floats_load(float_counts),
										 floats_least(lowest, floats_load(values + i)), lowest));
}
