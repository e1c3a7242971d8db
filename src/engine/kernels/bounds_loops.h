/*
 * bounds_loops.h
 *		Kernels that keep the bounds of a horizon, and that skip blocks by them.
 *
 * horizon/horizon_state.h explains the bounds, and kernels.h has each kernel's contract.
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
		Doubles lows[2];
		Doubles highs[2];
		Doubles lengths[2];
		Floats length;
		Floats low;
		Floats high;

		for (ptrdiff_t half = 0; half < 2; half++)
		{
			Doubles start =
				(doubles_load(patch_offsets + PATCH_FIRST + i + half * DOUBLE_LANES) + first) *
				width;
			Doubles from = doubles_max(start, doubles_of(part.least));
			Doubles to = doubles_min(start + width, doubles_of(part.most));
			Doubles at_from = h + slope * (from - t);
			Doubles at_to = h + slope * (to - t);
			Doubles margin = BOUND_MARGIN(
				doubles_min(doubles_abs(at_from) + doubles_abs(at_to), doubles_of(DBL_MAX)));

			lows[half] = doubles_min(doubles_min(at_from, at_to) - margin, doubles_of(FLT_MAX));
			highs[half] = doubles_max(at_from, at_to) + margin;

			/* A lone point is only one double long.  Scaling keeps that above 0 as a float. */
			lengths[half] = (to - from) * 0x1p1000;
		}
		length = floats_of_doubles(lengths[0], lengths[1]);
		low = floats_if_above(length, floats_of(0), floats_of_doubles(lows[0], lows[1]), none);
		high = floats_if_above(length, floats_of(0), floats_of_doubles(highs[0], highs[1]), none);
		floats_store(lower + i, floats_min(low, floats_load(lower + i)));
		floats_store(upper + i, floats_max(high, floats_load(upper + i)));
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
			low = floats_min(low, floats_load(lower + i));
			high = floats_max(high, floats_load(upper + i));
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

	/* Move the links that are kept to the front.  For now, "older" holds each one's old index. */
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

	/* Then move their edges likewise, and build each slot's list anew. */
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
		lowest = floats_min(lowest, floats_load(values + i));
	return floats_lowest(floats_if_above(floats_of((float) (count - i)), floats_load(lane_numbers),
										 floats_min(lowest, floats_load(values + i)), lowest));
}

KERNEL uint32_t
find_hidden_levels(const HorizonBounds *bounds, const View *view, const BlockStrip *strip,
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

	/* Find each block's first and last offset, and the first and last slot that it lies behind. */
	for (int end = 0; end < 2; end++)
		for (int j = 0; j < PAGE_SIDE_BLOCKS; j += DOUBLE_LANES)
		{
			Doubles offset =
				(doubles_load(patch_offsets + PATCH_FIRST + j) + (double) end) * BLOCK_SIDE +
				(double) (strip->first_offset - 1);
			Doubles slot;

			offset = doubles_min(doubles_max(offset, doubles_of(strip->rimmed.y0)),
								 doubles_of(strip->rimmed.y1 - 1));
			slot = doubles_max(offset * scales[end] - (double) bounds->first_slot, doubles_of(0));
			doubles_store(offsets[end] + j, offset);
			doubles_truncate(slots[end] + j, doubles_min(slot, doubles_of(bounds->slot_count - 1)));
		}
	for (int j = 0; j < PAGE_SIDE_BLOCKS; j++)
	{
		float before = GREATER(strip->peaks[0][j], strip->peaks[0][j + 1]);
		float own = GREATER(strip->peaks[1][j], strip->peaks[1][j + 1]);

		peaks[j] = GREATER(before, own);
	}

	/* At first, a block's level is the lowest floor of those slots. */
	memset(levels, 0, PAGE_SIDE_BLOCKS * sizeof(double));
	for (int j = GREATER(strip->rimmed.y0 - strip->first_offset, 0) / BLOCK_SIDE;
		 strip->first_offset + j * BLOCK_SIDE < strip->rimmed.y1; j++)
		levels[j] = least(bounds->floors + slots[0][j], slots[1][j] - slots[0][j] + 1);
	for (int j = 0; j < PAGE_SIDE_BLOCKS; j += DOUBLE_LANES)
	{
		/* That height becomes a relief, and then a stored elevation: VIEW_RELIEF() in reverse. */
		Doubles floor = doubles_min(doubles_load(levels + j), doubles_of(FLT_MAX));
		Doubles relief = doubles_min(floor * layers[0], floor * layers[1]);
		Doubles of_both = doubles_load(offsets[drop[1] < 0] + j) * (drop[1] * layers[drop[1] < 0]);
		Doubles offset = doubles_load(offsets[drop[2] < 0] + j);
		Doubles of_offset = offset * offset * drop[2];
		Doubles size = doubles_abs(relief) + doubles_abs(of_both) + doubles_abs(of_offset) +
					   (fabs(of_layer) + fabs(view->eye) + view->target_height);

		doubles_store(levels + j,
					  (relief + of_both + of_offset + (of_layer + view->eye - view->target_height) -
					   size * SKIP_SLACK) /
						  view->z_factor);
		hidden |= doubles_at_least(doubles_load(levels + j), doubles_load(peaks + j)) << j;
	}
	return ~hidden & UINT16_MAX;
}
