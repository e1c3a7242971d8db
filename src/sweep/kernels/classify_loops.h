/*
 * classify_loops.h
 *		The kernel that finds a patch's hopeful targets and its crests; see horizon_patch.c.
 */

/* Puts the bits for the lanes from "bit" on into a row's mask, the first ones first. */
#define ADD_BITS(mask, bits, bit) ((mask) = (uint16_t) (((bit) > 0 ? (mask) : 0) | (bits) << (bit)))

static const uint16_t row_bits[BLOCK_SIDE] = {1,   2,	4,	  8,	16,	  32,	64,	   128,
											  256, 512, 1024, 2048, 4096, 8192, 16384, 32768};

/* Where the slots lie under each row of a patch, for one vector of its points. */
typedef struct RowSlots
{
	int32_t first[PATCH_WIDTH];
	float fractions[PATCH_WIDTH];
	float steps[PATCH_WIDTH]; /* from one point to the next */
} RowSlots;

/* How the rows compare with the slots.  An edge is named by the offset after its first end. */
typedef struct OverFloors
{
	uint16_t along[PATCH_ROWS]; /* the edges within a row */
	BlockMask back;				/* and those to the row before */
} OverFloors;

/* Which way the two triangles of each square face; neither, if a point is void. */
typedef struct Facing
{
	BlockMask edge_covered; /* the cell is no lower than the near edge */
	BlockMask edge_shades;
	BlockMask corner_covered; /* the far edge is no lower than the corner */
	BlockMask corner_shades;
	BlockMask target_shaded;
} Facing;

KERNEL inline void
round_heights(const HorizonBounds *restrict bounds, const View *restrict view, const Heights *bases,
			  Patch *patch)
{
	double lift = view->target_height - CLEARANCE;
	double least = GREATER(patch->offset - 1, 0) * patch->per_layer[BLOCK_SIDE];
	double origin = (int32_t) (least * bounds->resolution) - 1;
	float starts[PATCH_WIDTH];
	float scales[PATCH_WIDTH];

	patch->first_slot = (int32_t) origin - bounds->first_slot;
	for (int row = 0; row < PATCH_WIDTH; row++)
	{
		double scale = sliver_scale(bounds, patch->per_layer[row]);

		starts[row] = (float) ((patch->offset - 1) * scale - origin * SLOT_SLIVERS);
		scales[row] = (float) scale;
	}
	for (int row = 0; row < PATCH_ROWS; row++)
	{
		const double *h = patch->tops.rows[row];

		for (int i = PATCH_OUTER_RIM; i < PATCH_FIRST; i++)
			patch->rounded_tops[row][i] = (float) h[i];
		patch->places[row][PATCH_WIDTH - 1] = starts[row] + BLOCK_SIDE * scales[row];
		for (int bit = 0; bit < BLOCK_SIDE; bit += FLOAT_LANES)
		{
			const double *own = h + PATCH_FIRST + bit;
			const double *base = bases->rows[row] + PATCH_FIRST + bit;
			double above = lift * patch->per_layer[row];

			floats_store(&patch->rounded_tops[row][PATCH_FIRST + bit],
						 floats_of_lanes(lanes_load(own), lanes_load(own + LANES)));
			floats_store(&patch->places[row][PATCH_RIM + bit],
						 floats_load(float_counts + bit) * scales[row] + starts[row]);
			if (row > 0)
				floats_store(
					&patch->rounded_targets[row - 1][bit],
					floats_of_lanes(lanes_load(base) + above, lanes_load(base + LANES) + above));
		}
	}
}

/* Rounding may only err towards the slot before, which LONGEST_EDGE leaves room for. */
KERNEL inline void
find_row_slots(const HorizonBounds *restrict bounds, const Patch *restrict patch, int32_t offset,
			   RowSlots *restrict slots)
{
	double origin = bounds->first_slot - BOUNDS_PADDING + 1e-4;
	double last = bounds->slot_count + BOUNDS_PADDING;

	for (int row = 0; row < PATCH_WIDTH; row++)
	{
		double step = bounds->resolution * patch->per_layer[row];
		double place = LESSER(GREATER(offset * step - origin, 0.0), last);

		slots->first[row] = (int32_t) place - BOUNDS_PADDING;
		slots->fractions[row] = (float) (place - (int32_t) place);
		slots->steps[row] = (float) step;
	}
}

/* The edges from a point, and the target after it, lie in the point's slot and the next. */
KERNEL inline __attribute__((always_inline)) void
compare_with_slots(const HorizonBounds *restrict bounds, int first, int end, int bit,
				   Patch *restrict patch, OverFloors *restrict over)
{
	Floats corner = floats_of(NAN);
	RowSlots slots;

	find_row_slots(bounds, patch, patch->offset - 1 + bit, &slots);
	for (int row = first; row <= end; row++)
	{
		Floats places = floats_load(float_counts) * slots.steps[row] + slots.fractions[row];
		const float *floors = bounds->floors + slots.first[row];
		const float *ceilings = bounds->ceilings + slots.first[row];
		Floats floor =
			floats_look_up(floats_least(floats_load(floors), floats_load(floors + 1)), places);
		Floats start = floats_load(&patch->rounded_tops[row][PATCH_RIM + bit]);
		Floats next = floats_load(&patch->rounded_tops[row][PATCH_FIRST + bit]);

		/* floats_most gives its second argument if either is void. */
		ADD_BITS(over->along[row], floats_at_least(floats_most(next, start), floor), bit);
		if (row > first)
		{
			Floats target = floats_load(&patch->rounded_targets[row - 1][bit]);
			Floats ceiling = floats_look_up(
				floats_most(floats_load(ceilings), floats_load(ceilings + 1)), places);

			ADD_BITS(over->back.rows[row - 1], floats_at_least(floats_most(corner, start), floor),
					 bit);
			ADD_BITS(patch->hopeful.rows[row - 1], floats_at_least(target, floor), bit);
			ADD_BITS(patch->clear.rows[row - 1], floats_above(target, ceiling), bit);
		}
		corner = start;
	}
}

/* Both sides of each comparison are multiplied by a layer, which saves dividing. */
KERNEL inline void
compare_with_row_before(const Patch *restrict patch, const Heights *restrict bases, double lift,
						int index, Facing *restrict facing)
{
	const double *far = patch->tops.rows[1 + index];
	const double *near = patch->tops.rows[index];
	double layer = patch->layer + index;

	lift *= patch->per_layer[1 + index];
#pragma GCC unroll 8
	for (int bit = 0; bit < BLOCK_SIDE; bit += LANES)
	{
		int i = PATCH_FIRST + bit;
		Lanes offset = lanes_load(patch_offsets + i) + (double) patch->offset;
		Lanes rest = layer - offset;
		Lanes cell = lanes_load(far + i);
		Lanes corner = lanes_load(near + i - 1);
		Lanes near_edge = lanes_load(near + i) * rest + corner * offset;
		Lanes far_edge = lanes_load(far + i - 1) * rest + cell * (offset - 1);
		Lanes target = (lanes_load(bases->rows[1 + index] + i) + lift) * layer;

		cell *= layer;
		corner *= layer - 1;
		ADD_BITS(facing->target_shaded.rows[index], lanes_at_least(near_edge, target), bit);
		ADD_BITS(facing->edge_covered.rows[index], lanes_at_least(cell, near_edge), bit);
		ADD_BITS(facing->edge_shades.rows[index], lanes_above(near_edge, cell), bit);
		ADD_BITS(facing->corner_covered.rows[index], lanes_at_least(far_edge, corner), bit);
		ADD_BITS(facing->corner_shades.rows[index], lanes_above(corner, far_edge), bit);
	}
}

/* For each layer, a bit for each layer edge and then for each radial one. */
KERNEL inline void
find_crests(const View *view, const Patch *restrict patch, const OverFloors *restrict over,
			const Facing *restrict facing, uint32_t *restrict edges)
{
	uint16_t gridlines = view->model == MODEL_LAYERS ? 0 : UINT16_MAX;
	uint16_t off_axis = (uint16_t) bit_span(1 - patch->offset, BLOCK_SIDE);
	uint16_t with_length = (uint16_t) bit_span(2 - patch->offset, BLOCK_SIDE) & gridlines;
	uint16_t shaded[PATCH_ROWS];

	shaded[0] = 0;
	for (int i = 0; i < BLOCK_SIDE; i++)
		shaded[i + 1] = facing->edge_shades.rows[i] & facing->corner_shades.rows[i] &
						(facing->edge_shades.rows[i] << 1 | gridlines) & patch->inside.rows[i];
	for (int i = 0; i < BLOCK_SIDE; i++)
	{
		uint16_t corners = facing->corner_covered.rows[i];
		uint16_t covered = facing->edge_covered.rows[i] & corners & (corners >> 1 | gridlines);
		uint16_t along = over->along[i] & ~(covered | shaded[i]) & off_axis;
		uint16_t back =
			over->back.rows[i] & ~(corners | facing->edge_shades.rows[i] << 1) & with_length;

		edges[i] = (along & patch->inside.rows[i]) | (uint32_t) (back & patch->inside.rows[i])
														 << BLOCK_SIDE;
	}
}

KERNEL bool
classify(const HorizonBounds *bounds, const View *view, int first, int end, const Heights *bases,
		 Patch *patch)
{
	OverFloors over = {0};
	Facing facing = {0};
	uint32_t edges[BLOCK_SIDE];
	uint32_t active = 0;

	round_heights(bounds, view, bases, patch);
	patch->hopeful = (BlockMask){{0}};
#pragma GCC unroll 4
	for (int bit = 0; bit < BLOCK_SIDE; bit += FLOAT_LANES)
		compare_with_slots(bounds, first, end, bit, patch, &over);
	for (int i = 0; i < BLOCK_SIDE; i++)
		active |= (over.along[i] | over.along[i + 1] | over.back.rows[i] | patch->hopeful.rows[i])
					  ? row_bits[i]
					  : 0;
	for (active &= bit_span(first, end); active;)
		compare_with_row_before(patch, bases, view->target_height - CLEARANCE,
								take_lowest_bit(&active), &facing);
	for (int i = 0; i < BLOCK_SIDE; i++)
		patch->hopeful.rows[i] &= patch->targets.rows[i] & ~facing.target_shaded.rows[i];
	find_crests(view, patch, &over, &facing, edges);
	round_edges(bounds, edges, patch);
	return patch->edges.row_starts[BLOCK_SIDE] > 0 || !block_mask_is_empty(&patch->hopeful);
}
