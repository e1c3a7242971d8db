/*
 * edge_loops.h
 *		Turning the edges that a patch has marked as crests into a list of edges in floats.
 *
 * Few of a patch's edges are crests, and they are scattered.  Once they are listed side by side,
 * whole vectors can work out where each lies among the slivers, and between which heights.
 */

/* Above the first height, a slope could overflow a float.  Bounds are clamped to the second. */
#define TAME_HEIGHT 1e25F
#define HUGE_HEIGHT 1e37F

/* Adding this and taking it away again rounds a float to a whole number. */
#define ROUNDER 0x1.8p23F

typedef uint16_t EdgeNumbers __attribute__((vector_size(8 * sizeof(uint16_t))));

/*
 * Lists the numbers of the crests in the given rows, and returns how many there are.  For
 * round_edges(), it leaves the heights of each edge's first and second end in "foot" and "top", and
 * that of the point before it in "fall".
 */
KERNEL inline size_t
list_edges(uint32_t rows, Patch *patch)
{
	RoundedEdges *edges = &patch->edges;
	const float *heights = (const float *) patch->estimate.heights.rows;
	size_t count = 0;

	while (rows)
	{
		size_t index = take_lowest_bit(&rows);
		EdgeNumbers first = (EdgeNumbers){0} + (uint16_t) (index * (size_t) ROW_EDGES);
		uint32_t crests = patch->crests[index];

		for (uint16_t bit = 0; bit < ROW_EDGES; bit += 8)
		{
			size_t byte = crests >> bit & 0xFF;
			EdgeNumbers numbers;

			memcpy(&numbers, edge_tables.bits_in_byte[byte], sizeof(numbers));
			numbers += first | bit;
			memcpy(edges->number + count, &numbers, sizeof(numbers));
			count += edge_tables.bit_counts[byte];
		}
	}
	for (size_t i = 0; i < count; i++)
	{
		const uint16_t *ends = edge_tables.shapes[edges->number[i]].ends;
		const float *start = heights + ends[0];

		edges->top[i] = heights[ends[1]];
		edges->fall[i] = start[-1];
		edges->foot[i] = start[0];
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

/*
 * Floats are too coarse to count slivers from t = 0.  So the points of a patch are placed by small
 * steps from one reference point, in its last row, which is placed in doubles.
 */
typedef struct PatchPlacement
{
	float layer;  /* of the last row */
	float rim;	  /* the rim's offset, less that of the reference point */
	float scale;  /* slivers for each unit of t */
	float place;  /* of the reference point, in slivers from t = 0 */
	float origin; /* and in slivers from the patch's first slot */
} PatchPlacement;

KERNEL inline PatchPlacement
place_patch(const HorizonBounds *bounds, Patch *patch)
{
	int32_t offset = GREATER(patch->offset - 1, 0);
	double place = offset * sliver_scale(bounds, patch->per_layer[BLOCK_SIDE]);
	int32_t slot = (int32_t) (place / SLOT_SLIVERS) - 1;

	patch->first_slot = slot - bounds->first_slot;
	return (PatchPlacement){(float) (patch->layer + BLOCK_SIDE - 1),
							(float) (patch->offset - 1 - offset),
							(float) (bounds->resolution * SLOT_SLIVERS), (float) place,
							(float) (place - slot * SLOT_SLIVERS)};
}

/* The places, in slivers, of points so many rows before the last and offsets after the rim. */
KERNEL inline Floats
place_points(const PatchPlacement *placing, Floats rows_back, Floats offsets)
{
	Floats steps = (offsets + placing->rim) * placing->scale + rows_back * placing->place;

	return steps / floats_max(placing->layer - rows_back, floats_of(1)) + placing->origin;
}

/*
 * Fills in the RoundedEdges for the listed edges, with every bound rounded outwards.  An edge that
 * is too high or too deep for its slope to fit a float is bounded as if it were level.
 */
KERNEL inline void
round_edges(const HorizonBounds *bounds, size_t count, Patch *patch)
{
	const Floats zero = floats_of(0);
	const Floats tame = floats_of(TAME_HEIGHT);
	RoundedEdges *edges = &patch->edges;
	float error = patch->estimate.error;
	PatchPlacement placing = place_patch(bounds, patch);
	int32_t origin = patch->first_slot * SLOT_SLIVERS;
	Floats least_first = floats_of((float) (-SLOT_SLIVERS - origin));
	Floats most_first = floats_of((float) (bounds->slot_count * SLOT_SLIVERS - 1 - origin));
	double scale = sliver_scale(bounds, patch->per_layer[BLOCK_SIDE]);
	float steps_in_sliver = scale > 1.1 ? (float) (1 / scale) : NAN;

	for (size_t i = 0; i < count; i += FLOAT_LANES)
	{
		/* Take each number apart into its row, its kind (1 if radial) and its offset. */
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
		Floats top = floats_max(floats_max(h1, h0), floats_of(-HUGE_HEIGHT));
		Floats bottom = floats_min(floats_min(h1, h0), floats_of(HUGE_HEIGHT));
		Floats size = floats_abs(h0) + floats_abs(h1);
		Floats length =
			floats_max(floats_if_above(size, floats_of(-1), x1 - x0, zero), floats_of(1e-4F));
		Floats slope = floats_if_above(tame, size, (h1 - h0) / length, zero);
		Floats fall = floats_max(zero, h0 - floats_load(edges->fall + i)) * steps_in_sliver;
		Floats first = floats_rounded(x0 - (0.5F + SLIVER_SLACK));
		Floats within = floats_min(floats_max(first, least_first), most_first);
		Floats margin = BOUND_MARGIN(size) + error;
		Floats foot;

		top += BOUND_MARGIN(floats_abs(top)) + error;
		bottom -= BOUND_MARGIN(floats_abs(bottom)) + error;
		foot = floats_if_above(tame, size, h0 - margin, bottom);

		/* An edge outside the bounds' range is put at their end, with NaN as its length. */
		floats_store(edges->length + i,
					 floats_if_above(floats_abs(within - first), zero, floats_of(NAN), length));
		floats_store(edges->start + i, (x0 - first) + SLIVER_SLACK);
		floats_store(edges->slope + i, slope);
		floats_store(edges->fall + i, floats_max(floats_min(fall, floats_of(INFINITY)), slope));
		floats_store(edges->over + i, floats_if_above(tame, size, h0 + margin, top) +
										  floats_max(slope, zero) * SLIVER_WIDTH);
		floats_store(edges->under + i, foot + floats_min(slope, zero) * SLIVER_WIDTH);
		floats_store(edges->foot + i, foot);
		floats_store(edges->top + i, top);
		for (size_t lane = 0; lane < FLOAT_LANES; lane++)
			edges->first_sliver[i + lane] = (int32_t) within[lane] + origin;
	}
}
