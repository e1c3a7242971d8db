/*
 * layer_loops.h
 *		Kernels that take a patch's remaining targets and edges past the bounds, layer by layer.
 *
 * A layer's edges can hide the targets of the next, so this part of the work has to go in order.
 * To keep that loop short, it only notes the bounds at each target and raises them to each edge.
 * The targets are then judged together, with vectors.
 */

/*
 * Raises the bounds of 16 slivers, from an edge's first on, to that edge.  A lower bound has to
 * hold all across its sliver, so it rises only in the slivers whose end the edge passes.  The first
 * of those begins before the edge does.  What blocks there is the layer before that point, whose
 * slope "fall" allows for.
 */
KERNEL inline void
raise_slivers(float *lower, float *upper, RoundedEdges *edges, size_t edge)
{
	const Floats none = floats_of(NAN);
	Floats start = floats_of(edges->start[edge]);
	Floats length = floats_of(edges->length[edge]);
	Floats slope = floats_of(edges->slope[edge]);
	Floats fall = floats_of(edges->fall[edge]);
	Floats over = floats_of(edges->over[edge]);
	Floats under = floats_of(edges->under[edge]);
	Floats foot = floats_of(edges->foot[edge]);
	Floats top = floats_of(edges->top[edge]);

	for (int i = 0; i < SLOT_SLIVERS; i += FLOAT_LANES)
	{
		Floats left = floats_load(lane_numbers + i) - start;
		Floats rise = left * slope;
		Floats high = floats_if_above(length, left, floats_min(rise + over, top), none);
		Floats low = floats_if_above(length, left + SLIVER_WIDTH,
									 floats_min(rise + under, left * fall + foot), none);
		Floats before = floats_load(upper + i);

		floats_store(lower + i, floats_max(low, floats_load(lower + i)));
		floats_store(upper + i, floats_max(high, before));
		floats_store(edges->highs[edge] + i, high);
		put_bits(&edges->buries[edge], floats_above(low, before), i);
	}
}

/* Finds the sliver of every cell in some layers. */
KERNEL inline void
place_targets(const HorizonBounds *restrict bounds, size_t first, size_t end, Patch *restrict patch)
{
	double origin = bounds->first_slot * SLOT_SLIVERS;
	double offset = patch->offset;

	for (size_t index = first; index < end; index++)
	{
		double scale = sliver_scale(bounds, patch->per_layer[1 + index]);

		for (int bit = 0; bit < BLOCK_SIDE; bit += DOUBLE_LANES)
			doubles_truncate(&patch->doubtful.slivers[index][bit],
							 (doubles_load(patch_offsets + PATCH_FIRST + bit) + offset) * scale -
								 origin);
	}
}

/* Notes the present bounds at some targets of one layer. */
KERNEL inline void
look_up_targets(const float *lower, const float *upper, size_t index, uint64_t targets,
				DoubtfulTargets *doubtful)
{
	const int32_t *slivers = (const int32_t *) doubtful->slivers + index * BLOCK_SIDE;
	float *lowers = (float *) doubtful->lower + index * BLOCK_SIDE;
	float *uppers = (float *) doubtful->upper + index * BLOCK_SIDE;

	for (; targets; targets &= targets - 1)
	{
		size_t bit = (uint32_t) __builtin_ctzll(targets);
		ptrdiff_t sliver = slivers[bit];

		lowers[bit] = lower[sliver];
		uppers[bit] = upper[sliver];
	}
}

/*
 * Compares the doubtful targets with the bounds that were noted for them.  A target stays seen if
 * it is above the upper bound, and becomes "close" if it is between the two.  Returns a bit for
 * each layer that has a close target.
 */
KERNEL inline uint32_t
judge_targets(uint32_t rows, Patch *restrict patch)
{
	const DoubtfulTargets *doubtful = &patch->doubtful;
	Floats error = floats_of(patch->estimate.error);
	BlockMask above = {{0}};
	BlockMask reach = {{0}};

	while (rows)
	{
		size_t index = take_lowest_bit(&rows);

		for (int bit = 0; bit < BLOCK_SIDE; bit += FLOAT_LANES)
		{
			Floats targets = floats_load(&patch->estimate.targets[index][bit]);

			put_bits(&above.rows[index],
					 floats_above(targets - error, floats_load(&doubtful->upper[index][bit])), bit);
			put_bits(&reach.rows[index],
					 floats_at_least(targets + error, floats_load(&doubtful->lower[index][bit])),
					 bit);
		}
	}
	for (int i = 0; i < BLOCK_SIDE; i++)
	{
		uint16_t left = doubtful->targets.rows[i] & ~above.rows[i];

		patch->seen.rows[i] &= ~left;
		patch->close.rows[i] = left & reach.rows[i];
	}
	return rows_in_use(patch->close.rows);
}

KERNEL uint32_t
sweep_layers(const HorizonBounds *bounds, int first, int end, Patch *patch)
{
	float *lower = bounds->lower;
	float *upper = bounds->upper;
	RoundedEdges *edges = &patch->edges;
	uint32_t behind = patch->behind_edges;
	size_t edge = edges->raised;
	uint32_t in_doubt;

	place_targets(bounds, first, end, patch);
	patch->doubtful.targets = (BlockMask){{0}};
	for (size_t index = first; index < (size_t) end; index++)
	{
		uint32_t targets = patch->seen.rows[index] & (behind | ~patch->clear.rows[index]);
		uint32_t crests = patch->crests[index];
		size_t last = edge + __builtin_popcount(crests);

		behind |= crests | crests >> BLOCK_SIDE;
		behind |= behind << 1;
		patch->doubtful.targets.rows[index] = (uint16_t) targets;
		edges->row_starts[index] = (uint32_t) edge;

		/* A layer's targets come before its edges, since an edge must not hide its own end. */
		look_up_targets(lower, upper, index, targets, &patch->doubtful);
		for (; edge < last; edge++)
			raise_slivers(lower + edges->first_sliver[edge], upper + edges->first_sliver[edge],
						  edges, edge);
	}
	patch->behind_edges = behind;
	edges->raised = (uint32_t) edge;
	in_doubt = rows_in_use(patch->doubtful.targets.rows);
	return in_doubt ? judge_targets(in_doubt, patch) : 0;
}

/*
 * Lists in "showing" the newly raised edges that still reach the lower bounds, and notes in "shows"
 * in which slivers each does.  Returns how many there are.
 */
KERNEL inline size_t
find_showing(const float *lower, const RoundedEdges *edges, uint16_t *shows, uint16_t *showing)
{
	size_t count = 0;

	for (size_t edge = edges->kept, end = edges->raised; edge < end; edge++)
	{
		uint32_t slivers = 0;

		for (int i = 0; i < SLOT_SLIVERS; i += FLOAT_LANES)
			slivers |= floats_at_least(floats_load(edges->highs[edge] + i),
									   floats_load(lower + edges->first_sliver[edge] + i))
					   << i;
		shows[edge] = (uint16_t) slivers;
		showing[count] = (uint16_t) edge;
		count += slivers != 0;
	}
	return count;
}

KERNEL void
keep_edges(const HorizonBounds *bounds, Backlog *backlog, Patch *restrict patch)
{
	RoundedEdges *edges = &patch->edges;
	uint16_t shows[PATCH_EDGES];
	uint16_t showing[PATCH_EDGES];
	size_t count = find_showing(bounds->lower, edges, shows, showing);
	int32_t first = backlog->count;
	GridEdge *restrict kept = backlog->edges + first;
	EdgeLink *restrict links = backlog->links + first;
	int32_t *restrict newest = backlog->newest;
	ptrdiff_t first_slot = patch->first_slot;
	uint32_t origin = (uint32_t) patch->first_slot * SLOT_SLIVERS;
	uint64_t slots = 0;

	for (size_t i = 0; i < count; i++)
	{
		size_t edge = showing[i];
		ptrdiff_t slot = (edges->first_sliver[edge] - origin) / SLOT_SLIVERS;

		kept[i] = patch_edge(patch, edge);
		links[i] = (EdgeLink){newest[first_slot + slot], edges->first_sliver[edge], shows[edge],
							  edges->buries[edge], edges->top[edge]};
		newest[first_slot + slot] = first + (int32_t) i;
		slots |= UINT64_C(1) << slot;
	}
	edges->kept = edges->raised;
	backlog->count += (int32_t) count;
	sum_up_slots(bounds, patch->first_slot, slots | slots << 1);
}
