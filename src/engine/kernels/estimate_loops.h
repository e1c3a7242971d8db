/*
 * estimate_loops.h
 *		The kernel that puts a patch into floats; see horizon_heights.c.
 */

/* In metres.  Of the offsets before the block, only the last two count. */
INLINE_KERNEL Floats
above_level(const Footing *footing, const Stored *stored, bool wide, size_t row, ptrdiff_t bit)
{
	const double *second = &stored->doubles[row][ROUNDED_FIRST + bit + DOUBLE_LANES];
	Doubles first = doubles_of(NAN);

	if (!wide)
		return (floats_load(&stored->floats.rows[row][ROUNDED_FIRST + bit]) - footing->level) *
			   footing->z_factor;
	if (bit >= 0)
		first = doubles_load(second - DOUBLE_LANES) - (double) footing->level;
	return floats_of_doubles(first, doubles_load(second) - (double) footing->level) *
		   footing->z_factor;
}

KERNEL inline void
estimate_lifts(const Footing *restrict footing, const Stored *bases, Patch *restrict patch)
{
	Estimate *estimate = &patch->estimate;
	Floats most = floats_of(0);

	estimate->lift_step = bases == &patch->tops ? 0 : BLOCK_SIDE;
	for (size_t index = 0; index < GREATER(estimate->lift_step, 1); index++)
		for (ptrdiff_t bit = 0; bit < BLOCK_SIDE; bit += FLOAT_LANES)
		{
			Floats depth = floats_of(0);

			if (estimate->lift_step)
				depth = above_level(footing, &patch->tops, patch->tops.wide, 1 + index, bit) -
						above_level(footing, bases, bases->wide, 1 + index, bit);
			floats_store(&estimate->lifts[index][bit], footing->lift - depth);
			most = floats_max(floats_abs(depth), most);
		}
	estimate->most_lift = (estimate->lift_step ? floats_highest(most) : 0) + fabsf(footing->lift);
}

/* For one vector of offsets.  Returns the greater of "most" and the sizes of its reliefs. */
INLINE_KERNEL Floats
estimate_offsets(const Footing footing, bool wide, ptrdiff_t bit, Floats most,
				 Patch *restrict patch)
{
	Estimate *estimate = &patch->estimate;
	Floats steps = floats_load(lane_numbers) + (float) (bit - FOOTING_BIT);
	Floats by_layer = steps * footing.by_product + footing.by_step[0];
	Floats drop = (steps * footing.by_square[1] + footing.by_step[1]) * steps -
				  (by_layer - footing.by_square[0] * FOOTING_ROW) * FOOTING_ROW;
	Floats to_next = by_layer - footing.by_square[0] * (2 * FOOTING_ROW - 1);
	const float *lifts = (const float *) estimate->lifts + GREATER(bit, 0);
	size_t lift_step = estimate->lift_step;

#pragma GCC unroll 17
	for (size_t row = 0; row < PATCH_ROWS; row++)
	{
		Floats relief = above_level(&footing, &patch->tops, wide, row, bit) - drop;
		Floats per_layer = floats_of(estimate->per_layer[row]);
		Floats above_eye = relief + footing.relief;

		floats_store(&estimate->reliefs.rows[row][ROUNDED_FIRST + bit], relief);
		floats_store(&estimate->heights.rows[row][ROUNDED_FIRST + bit], above_eye * per_layer);
		if (bit >= 0 && row > 0)
			floats_store(&estimate->targets[row - 1][bit],
						 (above_eye + floats_load(lifts + (row - 1) * lift_step)) * per_layer);
		most = floats_max(floats_abs(relief), most);
		drop += to_next;
		to_next += 2 * footing.by_square[0];
	}
	return most;
}

INLINE_KERNEL float
estimate_tops(const Footing *footing, bool wide, Patch *patch)
{
	Floats most = estimate_offsets(*footing, wide, -FLOAT_LANES, floats_of(0), patch);

	for (size_t bit = 0; bit < BLOCK_SIDE; bit += FLOAT_LANES)
		most = estimate_offsets(*footing, wide, (ptrdiff_t) bit, most, patch);
	return floats_highest(most);
}

KERNEL void
estimate(const Footing *footing, const Stored *bases, Patch *patch)
{
	estimate_lifts(footing, bases, patch);

	/* Constant arguments give each case a loop of its own. */
	patch->estimate.most_relief = patch->tops.wide ? estimate_tops(footing, true, patch)
												   : estimate_tops(footing, false, patch);
}
