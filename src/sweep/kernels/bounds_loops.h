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

typedef uint16_t Numbers __attribute__((vector_size(8 * sizeof(uint16_t))));

/* Adds to a list the places of a row's bits, counted from "first". */
KERNEL inline size_t
list_bits(uint32_t bits, Numbers first, uint16_t *list, size_t count)
{
	for (int byte = 0; byte < 2; byte++, bits >>= 8, first += 8)
	{
		Numbers numbers;

		memcpy(&numbers, bit_lists.places[bits & 0xFF], sizeof(numbers));
		numbers += first;
		memcpy(list + count, &numbers, sizeof(numbers));
		count += bit_lists.counts[bits & 0xFF];
	}
	return count;
}

/* Lists the crests, and leaves in their fields what round_edges() works from. */
KERNEL inline size_t
list_edges(Patch *patch)
{
	RoundedEdges *edges = &patch->edges;
	const float *rim = (const float *) patch->estimate.heights.rows + ROUNDED_RIM;
	uint32_t rows = rows_in_use(patch->layer_crests.rows) | rows_in_use(patch->radial_crests.rows);
	size_t count = 0;

	while (rows)
	{
		size_t index = take_lowest_bit(&rows);
		Numbers first = (Numbers){0} + (uint16_t) (index * ROW_EDGES);

		count = list_bits(patch->layer_crests.rows[index], first, edges->number, count);
		count =
			list_bits(patch->radial_crests.rows[index], first + BLOCK_SIDE, edges->number, count);
	}
	for (size_t i = 0; i < count; i++)
	{
		size_t number = edges->number[i];
		size_t radial = number & BLOCK_SIDE;
		const float *start = rim + number + radial;

		edges->fall[i] = start[-1];
		edges->foot[i] = start[0];
		edges->top[i] = rim[number + 1 - radial - radial / BLOCK_SIDE];
	}
	return count;
}

KERNEL inline Floats
floats_of_numbers(const uint16_t *numbers)
{
	float values[FLOAT_LANES];

	for (size_t lane = 0; lane < FLOAT_LANES; lane++)
		values[lane] = (float) (int32_t) numbers[lane];
	return floats_load(values);
}

KERNEL inline Floats
floats_rounded(Floats values)
{
	return (values + ROUNDER) - ROUNDER;
}

/* Places the points of a patch by small steps from one of them, which floats can do finely. */
typedef struct Placing
{
	float layer;  /* of the last row */
	float rim;	  /* the rim's offset, less that of the point */
	float scale;  /* slivers for each unit of t */
	float place;  /* of the point, in slivers from t = 0 */
	float origin; /* and from the patch's first slot */
} Placing;

KERNEL inline Placing
place_patch(const HorizonBounds *bounds, Patch *patch)
{
	int32_t offset = GREATER(patch->offset - 1, 0);
	double place = offset * sliver_scale(bounds, patch->per_layer[BLOCK_SIDE]);
	int32_t slot = (int32_t) (place / SLOT_SLIVERS) - 1;

	patch->first_slot = slot - bounds->first_slot;
	return (Placing){(float) (patch->layer + BLOCK_SIDE - 1), (float) (patch->offset - 1 - offset),
					 (float) (bounds->resolution * SLOT_SLIVERS), (float) place,
					 (float) (place - slot * SLOT_SLIVERS)};
}

/* For points so many rows before the last, and so many offsets after the rim. */
KERNEL inline Floats
place_points(const Placing *placing, Floats rows_back, Floats offsets)
{
	Floats steps = (offsets + placing->rim) * placing->scale + rows_back * placing->place;

	return steps / floats_most(placing->layer - rows_back, floats_of(1)) + placing->origin;
}

/* An edge that is too high or too deep is bounded as if it were level. */
KERNEL inline void
round_edges(const HorizonBounds *bounds, size_t count, Patch *patch)
{
	const Floats zero = floats_of(0);
	const Floats tame = floats_of(TAME_HEIGHT);
	RoundedEdges *edges = &patch->edges;
	float error = patch->estimate.error;
	Placing placing = place_patch(bounds, patch);
	int32_t origin = patch->first_slot * SLOT_SLIVERS;
	Floats least_first = floats_of((float) (-SLOT_SLIVERS - origin));
	Floats most_first = floats_of((float) (bounds->slot_count * SLOT_SLIVERS - 1 - origin));
	double scale = sliver_scale(bounds, patch->per_layer[BLOCK_SIDE]);
	float steps_in_sliver = scale > 1.1 ? (float) (1 / scale) : NAN;

	for (size_t i = 0; i < count; i += FLOAT_LANES)
	{
		Floats number = floats_of_numbers(edges->number + i);
		Floats kinds = floats_rounded(number * (1.0F / BLOCK_SIDE) - 0.49F);
		Floats row = floats_rounded(kinds * 0.5F - 0.25F);
		Floats radial = kinds - (row + row);
		Floats bit = number - kinds * BLOCK_SIDE;
		Floats x0 = place_points(&placing, (BLOCK_SIDE - row) - radial, bit);
		Floats x1 = place_points(&placing, BLOCK_SIDE - row, (bit + 1) - radial);
		Floats h0 = floats_load(edges->foot + i);
		Floats h1 = floats_load(edges->top + i);

		/* For a lone point the second end is NaN, and these give their second argument. */
		Floats top = floats_most(floats_most(h1, h0), floats_of(-HUGE_HEIGHT));
		Floats bottom = floats_least(floats_least(h1, h0), floats_of(HUGE_HEIGHT));
		Floats size = floats_size(h0) + floats_size(h1);
		Floats length =
			floats_most(floats_if_above(size, floats_of(-1), x1 - x0, zero), floats_of(1e-4F));
		Floats slope = floats_if_above(tame, size, (h1 - h0) / length, zero);
		Floats fall = floats_most(zero, h0 - floats_load(edges->fall + i)) * steps_in_sliver;
		Floats first = floats_rounded(x0 - (0.5F + SLIVER_SLACK));
		Floats within = floats_least(floats_most(first, least_first), most_first);
		Floats margin = BOUND_MARGIN(size) + error;
		Floats foot;

		top += BOUND_MARGIN(floats_size(top)) + error;
		bottom -= BOUND_MARGIN(floats_size(bottom)) + error;
		foot = floats_if_above(tame, size, h0 - margin, bottom);

		/* One that is outside the bounds' range gets a place at their end, and reaches nothing. */
		floats_store(edges->length + i,
					 floats_if_above(floats_size(within - first), zero, floats_of(NAN), length));
		floats_store(edges->start + i, (x0 - first) + SLIVER_SLACK);
		floats_store(edges->slope + i, slope);
		floats_store(edges->fall + i, floats_most(floats_least(fall, floats_of(INFINITY)), slope));
		floats_store(edges->over + i, floats_if_above(tame, size, h0 + margin, top) +
										  floats_most(slope, zero) * SLIVER_WIDTH);
		floats_store(edges->under + i, foot + floats_least(slope, zero) * SLIVER_WIDTH);
		floats_store(edges->foot + i, foot);
		floats_store(edges->top + i, top);
		for (size_t lane = 0; lane < FLOAT_LANES; lane++)
			edges->first_sliver[i + lane] = (int32_t) within[lane] + origin;
	}
}

/*
 * An edge raises the lower bound of the slivers whose end it passes.  The first of
 * those begins before the edge does, and there the layer is what blocks.
 */
KERNEL inline void
raise_slivers(float *restrict lower, float *restrict upper, RoundedEdges *restrict edges,
			  size_t edge)
{
	const Floats none = floats_of(NAN);
	Floats length = floats_of(edges->length[edge]);
	uint32_t buries = 0;

	for (int i = 0; i < SLOT_SLIVERS; i += FLOAT_LANES)
	{
		Floats left = floats_load(float_counts + i) - edges->start[edge];
		Floats rise = left * edges->slope[edge];
		Floats high = floats_least(rise + edges->over[edge], floats_of(edges->top[edge]));
		Floats low =
			floats_least(rise + edges->under[edge], left * edges->fall[edge] + edges->foot[edge]);
		Floats before = floats_load(upper + i);

		high = floats_if_above(length, left, high, none);
		low = floats_if_above(length, left + SLIVER_WIDTH, low, none);
		buries |= floats_above(low, before) << i;
		floats_store(lower + i, floats_most(low, floats_load(lower + i)));
		floats_store(upper + i, floats_most(high, before));
		floats_store(edges->highs[edge] + i, high);
	}
	edges->buries[edge] = (uint16_t) buries;
}

/* The bounds at the targets that are in doubt, as they were when their layers were reached. */
typedef struct Doubts
{
	_Alignas(64) float lower[BLOCK_SIDE][BLOCK_SIDE];
	float upper[BLOCK_SIDE][BLOCK_SIDE];
	int32_t slivers[BLOCK_SIDE][BLOCK_SIDE];
	BlockMask targets;
} Doubts;

KERNEL inline void
place_targets(const HorizonBounds *restrict bounds, const Patch *restrict patch, size_t index,
			  Doubts *restrict doubts)
{
	double scale = sliver_scale(bounds, patch->per_layer[1 + index]);

	for (int bit = 0; bit < BLOCK_SIDE; bit += LANES)
		lanes_truncate(&doubts->slivers[index][bit],
					   (lanes_load(patch_offsets + PATCH_FIRST + bit) + (double) patch->offset) *
							   scale -
						   (double) (bounds->first_slot * SLOT_SLIVERS));
}

KERNEL inline void
look_up_targets(const HorizonBounds *restrict bounds, size_t index, uint64_t targets,
				Doubts *restrict doubts)
{
	const int32_t *slivers = doubts->slivers[index];
	float *lower = doubts->lower[index];
	float *upper = doubts->upper[index];

	for (; targets; targets &= targets - 1)
	{
		size_t bit = (uint32_t) __builtin_ctzll(targets);

		memcpy(&lower[bit], &bounds->lower[slivers[bit]], sizeof(float));
		memcpy(&upper[bit], &bounds->upper[slivers[bit]], sizeof(float));
	}
}

/* Returns whether any are close. */
KERNEL inline bool
judge_targets(const Doubts *restrict doubts, size_t index, Patch *restrict patch)
{
	uint32_t above = 0;
	uint32_t reach = 0;
	uint32_t left;

	for (int bit = 0; bit < BLOCK_SIDE; bit += FLOAT_LANES)
	{
		Floats targets = floats_load(&patch->estimate.targets[index][bit]);

		above |=
			floats_above(targets - patch->estimate.error, floats_load(&doubts->upper[index][bit]))
			<< bit;
		reach |= floats_at_least(targets + patch->estimate.error,
								 floats_load(&doubts->lower[index][bit]))
				 << bit;
	}
	left = doubts->targets.rows[index] & ~above;
	patch->seen.rows[index] &= ~left;
	patch->close.rows[index] = (uint16_t) (left & reach);
	return (left & reach) != 0;
}

KERNEL void
enclose_line(const HorizonBounds *bounds, int32_t slot, Span part, double t, double h, double slope)
{
	double width = 1 / (bounds->resolution * SLOT_SLIVERS);
	double first = (double) (bounds->first_slot + slot) * SLOT_SLIVERS;
	float *lower = bounds->lower + (ptrdiff_t) slot * SLOT_SLIVERS;
	float *upper = bounds->upper + (ptrdiff_t) slot * SLOT_SLIVERS;

	for (int i = 0; i < SLOT_SLIVERS; i += FLOAT_LANES)
	{
		Lanes lows[2];
		Lanes highs[2];
		Lanes lengths[2];
		Floats length;

		for (int half = 0; half < 2; half++)
		{
			Lanes start =
				(lanes_load(patch_offsets + PATCH_FIRST + i + half * LANES) + first) * width;
			Lanes from = lanes_most(start, lanes_of(part.least));
			Lanes to = lanes_least(start + width, lanes_of(part.most));
			Lanes at_from = h + slope * (from - t);
			Lanes at_to = h + slope * (to - t);
			Lanes margin = BOUND_MARGIN(
				lanes_least(lanes_size(at_from) + lanes_size(at_to), lanes_of(DBL_MAX)));

			lows[half] = lanes_least(lanes_least(at_from, at_to) - margin, lanes_of(FLT_MAX));
			highs[half] = lanes_most(at_from, at_to) + margin;

			/* A point on the axis is as short as a double can be. */
			lengths[half] = (to - from) * 0x1p1000;
		}
		length = floats_of_lanes(lengths[0], lengths[1]);
		floats_store(lower + i, floats_least(floats_if_above(length, floats_of(0),
															 floats_of_lanes(lows[0], lows[1]),
															 floats_of(NAN)),
											 floats_load(lower + i)));
		floats_store(upper + i, floats_most(floats_if_above(length, floats_of(0),
															floats_of_lanes(highs[0], highs[1]),
															floats_of(NAN)),
											floats_load(upper + i)));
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

KERNEL uint32_t
sweep_layers(const HorizonBounds *shared_bounds, int first, int end, Patch *patch)
{
	/* A copy, which the compiler need not read again after each store. */
	const HorizonBounds bounds = *shared_bounds;
	RoundedEdges *edges = &patch->edges;
	uint32_t axis = bit_span(-patch->offset, 1 - patch->offset);
	uint32_t behind = patch->behind_edges;
	size_t edge = edges->raised;
	uint32_t in_doubt = 0;
	uint32_t close = 0;
	Doubts doubts;

	for (size_t index = first; index < (size_t) end; index++)
		place_targets(&bounds, patch, index, &doubts);
	for (size_t index = first; index < (size_t) end; index++)
	{
		uint32_t targets = patch->seen.rows[index] & (behind | ~patch->clear.rows[index]);
		uint32_t along = patch->layer_crests.rows[index];
		uint32_t back = patch->radial_crests.rows[index];

		/* Targets come first: a radial edge starts at one of them. */
		if (targets)
		{
			look_up_targets(&bounds, index, targets, &doubts);
			doubts.targets.rows[index] = (uint16_t) targets;
			edges->row_starts[index] = (uint32_t) edge;
			in_doubt |= 1U << index;
		}
		for (size_t last = edge + __builtin_popcount(along | back << BLOCK_SIDE); edge < last;
			 edge++)
			raise_slivers(bounds.lower + edges->first_sliver[edge],
						  bounds.upper + edges->first_sliver[edge], edges, edge);
		behind |= along | back;
		behind |= behind << 1 | axis;
	}
	patch->behind_edges = behind;
	edges->raised = (uint32_t) edge;
	while (in_doubt)
	{
		size_t index = take_lowest_bit(&in_doubt);

		close |= (uint32_t) judge_targets(&doubts, index, patch) << index;
	}
	return close;
}

KERNEL void
keep_edges(const HorizonBounds *bounds, Backlog *shared_backlog, Patch *restrict patch)
{
	RoundedEdges *edges = &patch->edges;
	const float *lower = bounds->lower;
	Backlog backlog = *shared_backlog;
	size_t count = backlog.count;
	uint16_t shows[PATCH_EDGE_ROOM];
	uint64_t slots = 0;

	for (size_t edge = edges->kept, end = edges->raised; edge < end; edge++)
		for (int i = 0; i < SLOT_SLIVERS; i += FLOAT_LANES)
			put_bits(&shows[edge],
					 floats_at_least(floats_load(edges->highs[edge] + i),
									 floats_load(lower + edges->first_sliver[edge] + i)),
					 i);
	for (size_t first = edges->kept; first < edges->raised; first += 2 * BLOCK_SIDE)
	{
		uint32_t left = rows_in_use(shows + first) | rows_in_use(shows + first + BLOCK_SIDE)
														 << BLOCK_SIDE;

		for (left &= (UINT64_C(1) << LESSER(edges->raised - first, 32)) - 1; left; count++)
		{
			size_t edge = first + take_lowest_bit(&left);
			int32_t slot = slot_of_sliver(edges->first_sliver[edge]);

			backlog.links[count] = (EdgeLink){backlog.newest[slot], edges->first_sliver[edge],
											  shows[edge], edges->buries[edge], edges->top[edge]};
			backlog.edges[count] = patch_edge(patch, edge);
			backlog.newest[slot] = (int32_t) count;
			slots |= UINT64_C(3) << (slot - patch->first_slot);
		}
	}
	edges->kept = edges->raised;
	shared_backlog->count = (int32_t) count;
	sum_up_slots(bounds, patch->first_slot, slots);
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
		backlog.links[kept] = link;
		backlog.links[kept].older = index;
		backlog.links[kept].slivers = (uint16_t) shows;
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

KERNEL void
find_hidden_levels(const HorizonBounds *bounds, const View *view, const Strip *strip,
				   double levels[PAGE_SIDE_BLOCKS])
{
	const double *drop = strip->least_drop;
	double layers[2] = {strip->rimmed.x0, strip->rimmed.x1 - 1};
	double of_layer = drop[0] * layers[drop[0] < 0] * layers[drop[0] < 0];
	double scales[2] = {bounds->resolution / layers[1] * (1 - SKIP_SLACK),
						bounds->resolution / layers[0] * (1 + SKIP_SLACK)};
	int32_t slots[2][PAGE_SIDE_BLOCKS];
	double offsets[2][PAGE_SIDE_BLOCKS];

	for (int end = 0; end < 2; end++)
		for (int j = 0; j < PAGE_SIDE_BLOCKS; j += LANES)
		{
			Lanes offset =
				(lanes_load(patch_offsets + PATCH_FIRST + j) + (double) end) * BLOCK_SIDE +
				(double) (strip->first_offset - 1);
			Lanes slot;

			offset = lanes_least(lanes_most(offset, lanes_of(strip->rimmed.y0)),
								 lanes_of(strip->rimmed.y1 - 1));
			slot = lanes_most(offset * scales[end] - (double) bounds->first_slot, lanes_of(0));
			lanes_store(offsets[end] + j, offset);
			lanes_truncate(slots[end] + j, lanes_least(slot, lanes_of(bounds->slot_count - 1)));
		}
	memset(levels, 0, PAGE_SIDE_BLOCKS * sizeof(double));
	for (int j = GREATER(strip->rimmed.y0 - strip->first_offset, 0) / BLOCK_SIDE;
		 strip->first_offset + j * BLOCK_SIDE < strip->rimmed.y1; j++)
		levels[j] = least(bounds->floors + slots[0][j], slots[1][j] - slots[0][j] + 1);
	for (int j = 0; j < PAGE_SIDE_BLOCKS; j += LANES)
	{
		Lanes floor = lanes_least(lanes_load(levels + j), lanes_of(FLT_MAX));
		Lanes relief = lanes_least(floor * layers[0], floor * layers[1]);
		Lanes of_both = lanes_load(offsets[drop[1] < 0] + j) * (drop[1] * layers[drop[1] < 0]);
		Lanes offset = lanes_load(offsets[drop[2] < 0] + j);
		Lanes of_offset = offset * offset * drop[2];
		Lanes size = lanes_size(relief) + lanes_size(of_both) + lanes_size(of_offset) +
					 (fabs(of_layer) + fabs(view->eye) + view->target_height);

		lanes_store(levels + j, (relief + of_both + of_offset +
								 (of_layer + view->eye - view->target_height) - size * SKIP_SLACK) /
									view->z_factor);
	}
}
