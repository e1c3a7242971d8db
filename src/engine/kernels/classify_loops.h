/*
 * classify_loops.h
 *		The kernel that rules out most of a patch's targets and edges at a glance.
 *
 * Two cheap tests are made on whole rows.  One compares with the bounds of the horizon's slots as
 * they were before the patch.  The other finds which way the terrain faces, since only an edge at a
 * crest can raise the horizon. horizon/horizon_patch.c has the picture that names a square's
 * corners and edges.
 */

/* For each row of a patch: the slot of a vector's first point, and how far into that slot it is. */
typedef struct RowSlots
{
	int32_t first[PATCH_WIDTH];
	float fractions[PATCH_WIDTH];
	float steps[PATCH_WIDTH]; /* slots from one point to the next */
} RowSlots;

/* What reaches the floors of the slots.  An edge has the bit of the offset after its first end. */
typedef struct SlotComparison
{
	uint16_t along[2 * BLOCK_SIDE]; /* layer edges, for each row from the rim's on */
	BlockMask back;					/* radial edges */
	BlockMask maybe_seen;			/* targets that the floors do not hide */
	BlockMask clear;				/* targets above the ceilings too */
} SlotComparison;

/*
 * The diagonal from a square's corner to its cell cuts it in two triangles, each of which may face
 * the eye or face away.  For one that is void or too close to tell, neither bit is set.
 */
typedef struct TriangleFacing
{
	BlockMask edge_covered; /* the cell appears no lower than the near layer edge */
	BlockMask edge_shades;
	BlockMask corner_covered; /* the far layer edge appears no lower than the corner */
	BlockMask corner_shades;

	/* The near layer edge certainly hides the cell's target, or may do so. */
	BlockMask target_shaded;
	BlockMask target_maybe_shaded;
} TriangleFacing;

/*
 * Zeroes whole masks.  For one memset() compilers use a string instruction, which is slow to start.
 */
KERNEL inline void
clear_by_vectors(void *masks, size_t size)
{
#pragma GCC unroll 8
	for (size_t at = 0; at < size; at += sizeof(BlockMask))
		memset((char *) masks + at, 0, sizeof(BlockMask));
}

/*
 * A small bias makes rounding err only towards the slot before.  LONGEST_EDGE leaves room for that.
 */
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

/*
 * Compares one vector of offsets, in all rows, with the slots.  The edges from a point, and the
 * target after it, lie in that point's slot or the next, so the looser bound of those two is used.
 */
INLINE_KERNEL void
compare_with_slots(const HorizonBounds *restrict bounds, int first, int end, int bit,
				   const Patch *restrict patch, SlotComparison *restrict over)
{
	const PatchEstimate *estimate = &patch->estimate;
	Floats error = floats_of(estimate->error);
	Floats corner = floats_of(NAN);
	RowSlots slots;

	find_row_slots(bounds, patch, patch->offset - 1 + bit, &slots);
	for (size_t row = first; row <= (size_t) end; row++)
	{
		Floats places = floats_load(lane_numbers) * slots.steps[row] + slots.fractions[row];
		const float *floors = bounds->floors + slots.first[row];
		const float *ceilings = bounds->ceilings + slots.first[row];
		Floats floor =
			floats_look_up(floats_min(floats_load(floors), floats_load(floors + 1)), places) -
			error;
		Floats start = floats_load(&estimate->heights.rows[row][ROUNDED_RIM + bit]);
		Floats next = floats_load(&estimate->heights.rows[row][ROUNDED_FIRST + bit]);

		/* floats_max() gives its second argument if either is void, so lone points count too. */
		put_bits(&over->along[row], floats_at_least(floats_max(next, start), floor), bit);
		if (row > (size_t) first)
		{
			Floats target = floats_load(&estimate->targets[row - 1][bit]);
			Floats ceiling =
				floats_look_up(floats_max(floats_load(ceilings), floats_load(ceilings + 1)),
							   places) +
				error;

			put_bits(&over->back.rows[row - 1], floats_at_least(floats_max(corner, start), floor),
					 bit);
			put_bits(&over->maybe_seen.rows[row - 1], floats_at_least(target, floor), bit);
			put_bits(&over->clear.rows[row - 1], floats_above(target, ceiling), bit);
		}
		corner = start;
	}
}

/*
 * Measures how far the cell is above the near edge, and the far edge above the corner, along
 * their sight lines.  Small differences of relief do that more finely than heights would.
 */
KERNEL inline void
compare_with_row_before(const Patch *restrict patch, size_t index, TriangleFacing *restrict facing)
{
	const PatchEstimate *estimate = &patch->estimate;
	const float *near = estimate->reliefs.rows[index] + ROUNDED_FIRST;
	const float *far = estimate->reliefs.rows[1 + index] + ROUNDED_FIRST;
	const float *h = estimate->heights.rows[1 + index] + ROUNDED_FIRST;
	const float *lifts = (const float *) estimate->lifts + index * estimate->lift_step;
	Floats per_layer = floats_of(estimate->per_layer[1 + index]);
	Floats error = floats_of(estimate->facing_error);
	Floats target_error = error + 0x1p-20F * estimate->most_lift;

#pragma GCC unroll 4
	for (int bit = 0; bit < BLOCK_SIDE; bit += FLOAT_LANES)
	{
		Floats t = (floats_load(lane_numbers + bit) + (float) patch->offset) * per_layer;
		Floats cell = floats_load(far + bit);
		Floats beside = floats_load(far + bit - 1);
		Floats before = floats_load(near + bit);
		Floats corner = floats_load(near + bit - 1);
		Floats over_edge = (cell - before) + t * (before - corner) - floats_load(h + bit);
		Floats over_corner =
			(beside - corner) + (t - per_layer) * (cell - beside) - floats_load(h + bit - 1);
		Floats target = over_edge + floats_load(lifts + bit) * (1 - per_layer);

		put_bits(&facing->edge_covered.rows[index], floats_at_least(over_edge, error), bit);
		put_bits(&facing->edge_shades.rows[index], floats_above(-error, over_edge), bit);
		put_bits(&facing->corner_covered.rows[index], floats_at_least(over_corner, error), bit);
		put_bits(&facing->corner_shades.rows[index], floats_above(-error, over_corner), bit);
		put_bits(&facing->target_shaded.rows[index], floats_at_least(-target_error, target), bit);
		put_bits(&facing->target_maybe_shaded.rows[index], floats_at_least(target_error, target),
				 bit);
	}
}

/*
 * Sets patch->crests to the edges that reach the slots' floors and are neither covered by the
 * terrain after them nor shaded by that before.  Returns a bit for each layer that has any.
 */
KERNEL inline uint32_t
find_crests(const View *view, const SlotComparison *restrict over,
			const TriangleFacing *restrict facing, Patch *restrict patch)
{
	uint16_t gridlines = view->model == MODEL_LAYERS ? 0 : UINT16_MAX;
	uint16_t off_axis = (uint16_t) bit_span(1 - patch->offset, BLOCK_SIDE);
	uint16_t with_length = (uint16_t) bit_span(2 - patch->offset, BLOCK_SIDE) & gridlines;
	uint16_t shaded[PATCH_ROWS];
	uint16_t either[BLOCK_SIDE];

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

		along &= patch->inside.rows[i];
		back &= patch->inside.rows[i];
		patch->crests[i] = along | (uint32_t) back << BLOCK_SIDE;
		either[i] = along | back;
	}
	return rows_in_use(either);
}

KERNEL bool
classify(const HorizonBounds *bounds, const View *view, int first, int end, Patch *patch)
{
	uint16_t all_unsure = isnan(patch->estimate.facing_error) ? UINT16_MAX : 0;
	uint16_t axis = (uint16_t) bit_span(-patch->offset, 1 - patch->offset);
	SlotComparison over;
	TriangleFacing facing;
	uint16_t over_floors[BLOCK_SIDE];
	size_t edges;

	clear_by_vectors(&over, sizeof(over));
	clear_by_vectors(&facing, sizeof(facing));
#pragma GCC unroll 4
	for (int bit = 0; bit < BLOCK_SIDE; bit += FLOAT_LANES)
		compare_with_slots(bounds, first, end, bit, patch, &over);
	for (int i = 0; i < BLOCK_SIDE; i++)
		over_floors[i] =
			over.along[i] | over.along[i + 1] | over.back.rows[i] | over.maybe_seen.rows[i];
	for (uint32_t active = rows_in_use(over_floors) & bit_span(first, end); active;)
		compare_with_row_before(patch, take_lowest_bit(&active), &facing);
	for (int i = 0; i < BLOCK_SIDE; i++)
	{
		patch->seen.rows[i] =
			over.maybe_seen.rows[i] & patch->targets.rows[i] & ~facing.target_shaded.rows[i];
		patch->unsure.rows[i] =
			patch->seen.rows[i] & (facing.target_maybe_shaded.rows[i] | all_unsure);

		/*
		 * Points on the axis are not edges, so behind_edges would miss one that hides a target
		 * there.
		 */
		patch->clear.rows[i] = over.clear.rows[i] & ~axis;
	}
	patch->unsure_rows = rows_in_use(patch->unsure.rows);
	edges = list_edges(find_crests(view, &over, &facing, patch), patch);
	if (edges > 0)
		round_edges(bounds, edges, patch);
	patch->edges.raised = patch->edges.kept = 0;
	patch->behind_edges = 0;
	return edges > 0 || rows_in_use(patch->seen.rows);
}
