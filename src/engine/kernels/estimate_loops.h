/*
 * estimate_loops.h
 *		The kernel that estimates a patch's reliefs and heights in floats.
 *
 * horizon/horizon_heights.c says why, and bounds the errors of the arithmetic here.  A change to
 * the number of roundings must be allowed for there.
 */

/*
 * The metres by which one vector of a row's elevations is above the frame's level.  For the vector
 * before the block, only the last two lanes, which are the rim, have a meaning.
 */
INLINE_KERNEL Floats
above_level(const PatchFrame *frame, const StoredPatch *stored, bool wide, size_t row,
			ptrdiff_t bit)
{
	const double *second = &stored->doubles[row][ROUNDED_FIRST + bit + DOUBLE_LANES];
	Doubles first = doubles_of(NAN);

	if (!wide)
		return (floats_load(&stored->floats.rows[row][ROUNDED_FIRST + bit]) - frame->level) *
			   frame->z_factor;
	if (bit >= 0)
		first = doubles_load(second - DOUBLE_LANES) - (double) frame->level;
	return floats_of_doubles(first, doubles_load(second) - (double) frame->level) * frame->z_factor;
}

/* Finds the metres from each cell's top to its target, which may stand on lower ground. */
KERNEL inline void
estimate_lifts(const PatchFrame *restrict frame, const StoredPatch *bases, Patch *restrict patch)
{
	PatchEstimate *estimate = &patch->estimate;
	Floats most = floats_of(0);

	estimate->lift_step = bases == &patch->tops ? 0 : BLOCK_SIDE;
	for (size_t index = 0; index < GREATER(estimate->lift_step, 1); index++)
		for (ptrdiff_t bit = 0; bit < BLOCK_SIDE; bit += FLOAT_LANES)
		{
			Floats depth = floats_of(0);

			if (estimate->lift_step)
				depth = above_level(frame, &patch->tops, patch->tops.wide, 1 + index, bit) -
						above_level(frame, bases, bases->wide, 1 + index, bit);
			floats_store(&estimate->lifts[index][bit], frame->lift - depth);
			most = floats_max(floats_abs(depth), most);
		}
	estimate->most_lift = (estimate->lift_step ? floats_highest(most) : 0) + fabsf(frame->lift);
}

/*
 * Estimates one vector of offsets in all rows.  The earth's drop is a quadratic, so it is stepped
 * from row to row by two additions.  Returns the greater of "most" and the reliefs' sizes.
 */
INLINE_KERNEL Floats
estimate_offsets(const PatchFrame frame, bool wide, ptrdiff_t bit, Floats most,
				 Patch *restrict patch)
{
	PatchEstimate *estimate = &patch->estimate;
	Floats steps = floats_load(lane_numbers) + (float) (bit - FRAME_BIT);
	Floats by_layer = steps * frame.by_product + frame.by_step[0];
	Floats drop = (steps * frame.by_square[1] + frame.by_step[1]) * steps -
				  (by_layer - frame.by_square[0] * FRAME_ROW) * FRAME_ROW;
	Floats to_next = by_layer - frame.by_square[0] * (2 * FRAME_ROW - 1);
	const float *lifts = (const float *) estimate->lifts + GREATER(bit, 0);
	size_t lift_step = estimate->lift_step;

#pragma GCC unroll 17
	for (size_t row = 0; row < PATCH_ROWS; row++)
	{
		Floats relief = above_level(&frame, &patch->tops, wide, row, bit) - drop;
		Floats per_layer = floats_of(estimate->per_layer[row]);
		Floats above_eye = relief + frame.relief;

		floats_store(&estimate->reliefs.rows[row][ROUNDED_FIRST + bit], relief);
		floats_store(&estimate->heights.rows[row][ROUNDED_FIRST + bit], above_eye * per_layer);
		if (bit >= 0 && row > 0)
			floats_store(&estimate->targets[row - 1][bit],
						 (above_eye + floats_load(lifts + (row - 1) * lift_step)) * per_layer);
		most = floats_max(floats_abs(relief), most);
		drop += to_next;
		to_next += 2 * frame.by_square[0];
	}
	return most;
}

INLINE_KERNEL float
estimate_tops(const PatchFrame *frame, bool wide, Patch *patch)
{
	Floats most = estimate_offsets(*frame, wide, -FLOAT_LANES, floats_of(0), patch);

	for (size_t bit = 0; bit < BLOCK_SIDE; bit += FLOAT_LANES)
		most = estimate_offsets(*frame, wide, (ptrdiff_t) bit, most, patch);
	return floats_highest(most);
}

KERNEL void
estimate(const PatchFrame *frame, const StoredPatch *bases, Patch *patch)
{
	estimate_lifts(frame, bases, patch);

	/* Constant arguments give each case a loop of its own. */
	patch->estimate.most_relief =
		patch->tops.wide ? estimate_tops(frame, true, patch) : estimate_tops(frame, false, patch);
}
