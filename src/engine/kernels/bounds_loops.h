/*
 * bounds_loops.h
 *		Kernels that keep the bounds of a horizon, which horizon_state.h explains.
 */

KERNEL void
enclose_line(const HorizonBounds *bounds, int32_t slot, Span part, double t, double h, double slope)
{
	const Floats none = floats_of(NAN);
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
		Floats low;
		Floats high;

		for (ptrdiff_t half = 0; half < 2; half++)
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
		low = floats_if_above(length, floats_of(0), floats_of_lanes(lows[0], lows[1]), none);
		high = floats_if_above(length, floats_of(0), floats_of_lanes(highs[0], highs[1]), none);
		floats_store(lower + i, floats_least(low, floats_load(lower + i)));
		floats_store(upper + i, floats_most(high, floats_load(upper + i)));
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
thin_backlog(const HorizonBounds *bounds, Backlog *shared_backlog)
{
	const float *lower = bounds->lower;
	Backlog backlog = *shared_backlog;
	size_t kept = 0;

	/* Until they are linked again, those that are kept say where they were. */
	for (size_t index = 0; index < (size_t) backlog.count; index++)
	{
		const EdgeLink *link = &backlog.links[index];
		EdgeLink *moved = &backlog.links[kept];
		uint32_t shows = 0;

		for (int i = 0; i < SLOT_SLIVERS; i += FLOAT_LANES)
			shows |=
				floats_at_least(floats_of(link->top), floats_load(lower + link->first_sliver + i))
				<< i;
		shows &= link->slivers;
		memmove(moved, link, sizeof(EdgeLink));
		moved->older = (int32_t) index;
		moved->slivers = (uint16_t) shows;
		kept += shows != 0;
	}
	for (int32_t slot = -1, end = bounds->slot_count; slot < end; slot++)
		backlog.newest[slot] = NO_EDGE;
	for (size_t index = 0; index < kept; index++)
	{
		EdgeLink *link = &backlog.links[index];
		int32_t *newest = &backlog.newest[slot_of_sliver(link->first_sliver)];

		backlog.edges[index] = backlog.edges[link->older];
		link->older = *newest;
		*newest = (int32_t) index;
	}
	shared_backlog->count = (int32_t) kept;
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

KERNEL uint32_t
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
	double peaks[PAGE_SIDE_BLOCKS];
	uint32_t hidden = 0;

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
	for (int j = 0; j < PAGE_SIDE_BLOCKS; j++)
	{
		float before = GREATER(strip->peaks[0][j], strip->peaks[0][j + 1]);
		float own = GREATER(strip->peaks[1][j], strip->peaks[1][j + 1]);

		peaks[j] = GREATER(before, own);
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
		hidden |= lanes_at_least(lanes_load(levels + j), lanes_load(peaks + j)) << j;
	}
	return ~hidden & UINT16_MAX;
}
