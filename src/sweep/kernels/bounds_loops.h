/*
 * bounds_loops.h
 *		Kernels that keep the bounds of a horizon, which horizon_state.h explains.
 */

/* Slivers are taken to be this much wider on each side, far more than floats misplace an edge. */
#define SLIVER_SLACK (1.0F / 256)

#define SLIVER_WIDTH (1 + 2 * SLIVER_SLACK)

/* With greater heights, slopes could overflow a float. */
#define TAME_HEIGHT 1e25F
#define HUGE_HEIGHT 1e37F

/* Adding this and taking it away again rounds a float to a whole number. */
#define ROUNDER 0x1.8p23F

/* Where the ends of an edge are in a patch's arrays, from the start of the row before. */
#define EDGE_START(bit) (PATCH_RIM + (bit) + (bit) / BLOCK_SIDE * (PATCH_WIDTH - BLOCK_SIDE))
#define EDGE_END(bit) (PATCH_FIRST + (bit) - (bit) / BLOCK_SIDE * (BLOCK_SIDE + 1))
#define FOR_8(f, first)                                                                            \
	f(first), f((first) + 1), f((first) + 2), f((first) + 3), f((first) + 4), f((first) + 5),      \
		f((first) + 6), f((first) + 7)
#define FOR_32(f)                                                                                  \
	{                                                                                              \
		FOR_8(f, 0), FOR_8(f, 8), FOR_8(f, 16), FOR_8(f, 24)                                       \
	}

static const uint8_t edge_starts[] = FOR_32(EDGE_START);
static const uint8_t edge_ends[] = FOR_32(EDGE_END);

/* Lists the edges, and leaves in their fields what round_edges() works from. */
KERNEL inline int
gather_edges(const uint32_t *restrict masks, Patch *patch)
{
	RoundedEdges *edges = &patch->edges;
	size_t count = 0;

	for (int index = 0; index < BLOCK_SIDE; index++)
	{
		const float *h = (const float *) patch->rounded_tops + (size_t) index * PATCH_WIDTH;
		const float *x = (const float *) patch->places + (size_t) index * PATCH_WIDTH;

		edges->row_starts[index] = (int32_t) count;
		for (uint32_t bits = masks[index]; bits; count++)
		{
			size_t bit = take_lowest_bit(&bits);
			size_t start = edge_starts[bit];
			size_t end = edge_ends[bit];

			edges->bits[count] = (uint8_t) bit;
			edges->start[count] = x[start];
			edges->length[count] = x[end];
			edges->fall[count] = h[start - 1];
			edges->under[count] = h[start];
			edges->top[count] = h[end];
		}
	}
	return edges->row_starts[BLOCK_SIDE] = (int32_t) count;
}

KERNEL inline Floats
floats_size(Floats values)
{
	return floats_most(-values, values);
}

/* An edge that is too high or too deep is bounded as if it were level. */
KERNEL inline void
round_edges(const HorizonBounds *bounds, const uint32_t *masks, Patch *patch)
{
	const Floats zero = floats_of(0);
	const Floats tame = floats_of(TAME_HEIGHT);
	RoundedEdges *edges = &patch->edges;
	int count = gather_edges(masks, patch);
	double scale = sliver_scale(bounds, patch->per_layer[BLOCK_SIDE]);
	float steps_in_sliver = scale > 1.1 ? (float) (1 / scale) : NAN;

	for (int i = 0; i < count; i += FLOAT_LANES)
	{
		Floats x0 = floats_load(edges->start + i);
		Floats h0 = floats_load(edges->under + i);
		Floats h1 = floats_load(edges->top + i);

		/* For a lone point the second end is NaN, and these give their second argument. */
		Floats top = floats_most(floats_most(h1, h0), floats_of(-HUGE_HEIGHT));
		Floats bottom = floats_least(floats_least(h1, h0), floats_of(HUGE_HEIGHT));
		Floats size = floats_size(h0) + floats_size(h1);
		Floats length = floats_most(
			floats_if_above(size, floats_of(-1), floats_load(edges->length + i) - x0, zero),
			floats_of(1e-4F));
		Floats slope = floats_if_above(tame, size, (h1 - h0) / length, zero);
		Floats first = (x0 - (0.5F + SLIVER_SLACK) + ROUNDER) - ROUNDER;

		top += BOUND_MARGIN(floats_size(top));
		bottom -= BOUND_MARGIN(floats_size(bottom));
		floats_store(edges->first_sliver + i, first);
		floats_store(edges->start + i, x0 - first);
		floats_store(edges->length + i, length);
		floats_store(edges->slope + i, slope);
		floats_store(edges->fall + i,
					 floats_most(zero, h0 - floats_load(edges->fall + i)) * steps_in_sliver);
		floats_store(edges->over + i, floats_if_above(tame, size, h0 + BOUND_MARGIN(size), top) +
										  floats_most(slope, zero) * SLIVER_WIDTH);
		floats_store(edges->under + i,
					 floats_if_above(tame, size, h0 - BOUND_MARGIN(size), bottom));
		floats_store(edges->top + i, top);
	}
}

/*
 * An edge raises the lower bound of the slivers whose end it passes.  The first of
 * those begins before the edge does, and there the layer is what blocks.  Returns
 * the slivers in which it may show.
 */
KERNEL inline uint32_t
raise_slivers(float *lower, float *upper, const RoundedEdges *edges, size_t edge)
{
	Floats length = floats_of(edges->length[edge]);
	Floats slope = floats_of(edges->slope[edge]);
	uint32_t shows = 0;

	for (int i = 0; i < SLOT_SLIVERS; i += FLOAT_LANES)
	{
		Floats left = (floats_load(float_counts + i) - SLIVER_SLACK) - edges->start[edge];
		Floats right = left + SLIVER_WIDTH;
		Floats at_left = left * slope;
		Floats high = floats_least(at_left + edges->over[edge], floats_of(edges->top[edge]));
		Floats low = floats_if_above(floats_of(0), left, left * edges->fall[edge], at_left);
		Floats old = floats_load(lower + i);

		low = floats_least(right * slope, low) + edges->under[edge];
		high = floats_if_above(length, left, high, floats_of(NAN));
		shows |= floats_at_least(high, old) << i;
		floats_store(lower + i, floats_if_above(right, length, old, floats_most(low, old)));
		floats_store(upper + i, floats_most(high, floats_load(upper + i)));
	}
	return shows;
}

/* Which of a layer's targets are above their sliver's upper bound, and which reach its lower. */
KERNEL inline void
look_up_targets(const HorizonBounds *restrict bounds, const Patch *restrict patch, int index,
				uint32_t targets, const double *offsets, uint32_t *above, uint32_t *reach)
{
	double scale = sliver_scale(bounds, patch->per_layer[1 + index]);
	ptrdiff_t origin = (ptrdiff_t) bounds->first_slot * SLOT_SLIVERS;

	*above = *reach = 0;
	while (targets)
	{
		size_t bit = take_lowest_bit(&targets);
		ptrdiff_t sliver = (ptrdiff_t) (offsets[bit] * scale) - origin;
		float target = patch->rounded_targets[index][bit];

		*above |= (uint32_t) (target > bounds->upper[sliver]) << bit;
		*reach |= (uint32_t) (target >= bounds->lower[sliver]) << bit;
	}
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
sweep_layers(const HorizonBounds *shared_bounds, Backlog *shared_backlog, int first, int end,
			 Patch *patch)
{
	/* Copies, which the compiler need not read again after each store. */
	const HorizonBounds bounds = *shared_bounds;
	Backlog backlog = *shared_backlog;
	const RoundedEdges *edges = &patch->edges;
	uint32_t axis = bit_span(-patch->offset, 1 - patch->offset);
	uint32_t behind = patch->behind_edges;
	int32_t first_slot = patch->first_slot;
	uint64_t slots = 0;
	double offsets[BLOCK_SIDE];

	for (int bit = 0; bit < BLOCK_SIDE; bit++)
		offsets[bit] = patch_offsets[PATCH_FIRST + bit] + patch->offset;
	for (int index = first; index < end; index++)
	{
		const double *h = (const double *) patch->tops.rows + (size_t) index * PATCH_WIDTH;
		uint32_t doubtful = patch->hopeful.rows[index] & (behind | ~patch->clear.rows[index]);
		uint32_t above;
		uint32_t reach;

		/* Targets come first: a radial edge starts at one of them. */
		look_up_targets(&bounds, patch, index, doubtful, offsets, &above, &reach);
		patch->seen.rows[index] = (uint16_t) ((patch->hopeful.rows[index] & ~doubtful) | above);
		patch->close.rows[index] = (uint16_t) (reach & ~above);
		patch->edges_before[index] = backlog.count;

		for (size_t i = edges->row_starts[index], last = edges->row_starts[index + 1]; i < last;
			 i++)
		{
			int32_t sliver = (int32_t) edges->first_sliver[i] + first_slot * SLOT_SLIVERS;
			int32_t slot = slot_of_sliver(sliver);
			uint32_t bit = edges->bits[i];
			uint32_t radial = bit / BLOCK_SIDE;
			uint32_t shows;
			int32_t older;

			if (sliver < -SLOT_SLIVERS || slot >= bounds.slot_count ||
				(isnan(h[edge_ends[bit]]) && radial))
				continue;
			shows = raise_slivers(bounds.lower + sliver, bounds.upper + sliver, edges, i);
			slots |= UINT64_C(3) << (slot - first_slot);

			/* Written in any case: a branch here would often be mispredicted. */
			older = backlog.newest[slot];
			backlog.links[backlog.count] = (EdgeLink){older, sliver, shows, edges->top[i]};
			backlog.edges[backlog.count] =
				(Edge){{h[edge_starts[bit]], h[edge_ends[bit]]},
					   patch->layer - 1 + index + (int32_t) radial,
					   2 * (patch->offset - 1 + bit % BLOCK_SIDE) + radial};
			shows = shows != 0;
			backlog.newest[slot] = older + ((backlog.count - older) & -(int32_t) shows);
			backlog.count += (int32_t) shows;
			behind |= shows << bit % BLOCK_SIDE;
		}
		behind |= behind << 1 | axis;
	}
	sum_up_slots(&bounds, first_slot, slots);
	shared_backlog->count = backlog.count;
	patch->behind_edges = behind;
}

KERNEL void
thin_backlog(const HorizonBounds *bounds, Backlog *shared_backlog)
{
	const float *lower = bounds->lower;
	Backlog backlog = *shared_backlog;
	int32_t kept = 0;

	/* Until they are linked again, those that are kept say where they were. */
	for (int32_t index = 0; index < backlog.count; index++)
	{
		EdgeLink link = backlog.links[index];
		uint32_t shows = 0;

		for (int i = 0; i < SLOT_SLIVERS; i += FLOAT_LANES)
			shows |=
				floats_at_least(floats_of(link.top), floats_load(lower + link.first_sliver + i))
				<< i;
		shows &= link.slivers;
		backlog.links[kept] = (EdgeLink){index, link.first_sliver, shows, link.top};
		kept += shows != 0;
	}
	for (int32_t slot = -1; slot < bounds->slot_count; slot++)
		backlog.newest[slot] = NO_EDGE;
	for (int32_t index = 0; index < kept; index++)
	{
		EdgeLink *link = &backlog.links[index];
		int32_t *newest = &backlog.newest[slot_of_sliver(link->first_sliver)];

		backlog.edges[index] = backlog.edges[link->older];
		link->older = *newest;
		*newest = index;
	}
	shared_backlog->count = kept;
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
