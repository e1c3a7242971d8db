/*
 * horizon_loops.h
 *		Kernels of the horizon sweep, which horizon_patch.c explains.
 */

/* Vector loops that include the rim start here. */
#define RIM_LANES_START (PATCH_FIRST - LANES)

static const double patch_offsets[PATCH_WIDTH] = {-8, -7, -6, -5, -4, -3, -2, -1, 0,  1,  2,  3,
												  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15};

KERNEL inline Lanes
lanes_load(const double *values)
{
	Lanes lanes;

	memcpy(&lanes, values, sizeof(lanes));
	return lanes;
}

KERNEL inline void
lanes_store(double *values, Lanes lanes)
{
	memcpy(values, &lanes, sizeof(lanes));
}

KERNEL inline Lanes
lanes_of(double value)
{
	return value - (Lanes){0};
}

KERNEL inline __attribute__((always_inline)) void
load_floats(const float *restrict cells, ptrdiff_t layer_step, ptrdiff_t offset_step,
			Patch *restrict patch)
{
	for (int l = 0; l < BLOCK_SIDE; l++)
		for (int j = 0; j < BLOCK_SIDE; j++)
			patch->rows[1 + l].h[PATCH_FIRST + j] = cells[l * layer_step + j * offset_step];
}

KERNEL void
load_block(const ElevationPage *page, int first, int layer_step, int offset_step, Patch *patch)
{
	const float *floats = (const float *) page->storage + first;

	if (page->wide)
		for (int l = 0; l < BLOCK_SIDE; l++)
			for (int j = 0; j < BLOCK_SIDE; j++)
				patch->rows[1 + l].h[PATCH_FIRST + j] =
					page->storage[first + l * layer_step + j * offset_step];
	else if (offset_step == 1)
		load_floats(floats, layer_step, 1, patch);
	else if (offset_step == -1)
		load_floats(floats, layer_step, -1, patch);
	else if (offset_step > 0)
		load_floats(floats, layer_step, PAGE_SIDE, patch);
	else
		load_floats(floats, layer_step, -PAGE_SIDE, patch);
}

/* A MetricRow in each lane. */
typedef struct LanesRow
{
	Lanes a[METRIC_TERMS];
	Lanes linear;
	Lanes constant;
} LanesRow;

KERNEL inline Lanes
lanes_clamp(Lanes scaled)
{
	return lanes_least(lanes_most(scaled, lanes_of(-1)), lanes_of(1));
}

KERNEL inline LanesRow
lanes_row(const Metric *metric, Lanes dy)
{
	Lanes v = lanes_clamp(dy * metric->v_scale);
	LanesRow row;

	METRIC_FILL_ROW(row, metric, dy, v);
	return row;
}

KERNEL inline Lanes
lanes_relief(const View *view, const LanesRow *row, Lanes dx, Lanes stored)
{
	Lanes u = lanes_clamp(dx * view->metric.u_scale);

	return VIEW_RELIEF(view, stored, METRIC_SQUARED_IN_ROW(row, dx, u));
}

/* Where layers are grid columns, each lane keeps to one grid row. */
KERNEL inline void
project_columns(const View *restrict view, const Octant *octant, const double *restrict shrink,
				Patch *restrict patch)
{
	for (int i = RIM_LANES_START; i < PATCH_WIDTH; i += LANES)
	{
		Lanes dy = (lanes_load(patch_offsets + i) + patch->offset) * octant->y_sign;
		LanesRow row = lanes_row(&view->metric, dy);

		for (int l = 0; l <= BLOCK_SIDE; l++)
		{
			double *h = patch->rows[l].h + i;
			Lanes dx = lanes_of((patch->layer - 1 + l) * octant->x_sign);

			lanes_store(h, lanes_relief(view, &row, dx, lanes_load(h)) * shrink[PATCH_RIM + l]);
		}
	}
}

KERNEL inline void
project_rows(const View *restrict view, const Octant *octant, const double *restrict shrink,
			 Patch *restrict patch)
{
	double terms[METRIC_TERMS + 2][PATCH_WIDTH];

	for (int i = RIM_LANES_START; i < PATCH_WIDTH; i += LANES)
	{
		Lanes dy = (lanes_load(patch_offsets + i) + patch->layer) * octant->y_sign;
		LanesRow row = lanes_row(&view->metric, dy);

		for (int k = 0; k < METRIC_TERMS; k++)
			lanes_store(terms[k] + i, row.a[k]);
		lanes_store(terms[METRIC_TERMS] + i, row.linear);
		lanes_store(terms[METRIC_TERMS + 1] + i, row.constant);
	}
	for (int l = 0; l <= BLOCK_SIDE; l++)
	{
		LanesRow row;

		for (int k = 0; k < METRIC_TERMS; k++)
			row.a[k] = lanes_of(terms[k][PATCH_RIM + l]);
		row.linear = lanes_of(terms[METRIC_TERMS][PATCH_RIM + l]);
		row.constant = lanes_of(terms[METRIC_TERMS + 1][PATCH_RIM + l]);
		for (int i = RIM_LANES_START; i < PATCH_WIDTH; i += LANES)
		{
			double *h = patch->rows[l].h + i;
			Lanes dx = (lanes_load(patch_offsets + i) + patch->offset) * octant->x_sign;

			lanes_store(h, lanes_relief(view, &row, dx, lanes_load(h)) * shrink[PATCH_RIM + l]);
		}
	}
}

KERNEL void
project(const View *view, const Octant *octant, Patch *patch)
{
	double shrink[PATCH_WIDTH];

	for (int i = RIM_LANES_START; i < PATCH_WIDTH; i += LANES)
		lanes_store(shrink + i,
					1 / lanes_most(lanes_load(patch_offsets + i) + patch->layer, lanes_of(1)));
	if (octant->steep)
		project_rows(view, octant, shrink, patch);
	else
		project_columns(view, octant, shrink, patch);
}

KERNEL double
least(const double *values, int32_t count)
{
	double parts[LANES];
	double result = INFINITY;
	Lanes lowest;

	if (count < LANES)
	{
		for (int32_t i = 0; i < count; i++)
			result = LESSER(result, values[i]);
		return result;
	}
	lowest = lanes_load(values + count - LANES);
	for (int32_t i = 0; i + LANES < count; i += LANES)
		lowest = lanes_least(lowest, lanes_load(values + i));
	lanes_store(parts, lowest);
	for (int i = 0; i < LANES; i++)
		result = LESSER(result, parts[i]);
	return result;
}

/* slot_holding(), but for the fraction.  No slot is narrower than a step in offset. */
KERNEL inline Lanes
lanes_slots(const SlotBounds *bounds, Lanes t)
{
	Lanes places = t * bounds->resolution - bounds->first_slot;

	return lanes_least(lanes_most(places, lanes_of(0)), lanes_of(bounds->slot_count - 1));
}

KERNEL inline void
place_rim(const SlotBounds *bounds, int32_t layer, int32_t offset, PatchRow *row)
{
	row->t[PATCH_RIM] = (double) (offset - 1) / layer;
	row->floor[PATCH_RIM] = bounds->floors[slot_holding(bounds, row->t[PATCH_RIM])];
}

KERNEL void
place_row(const SlotBounds *bounds, int32_t layer, int32_t offset, PatchRow *row)
{
	place_rim(bounds, layer, offset, row);
	row->shaded = 0;
	for (int i = PATCH_FIRST; i < PATCH_WIDTH; i += LANES)
	{
		Lanes t = (lanes_load(patch_offsets + i) + offset) / layer;

		lanes_store(row->t + i, t);
		lanes_store(row->floor + i, lanes_look_up(bounds->floors, lanes_slots(bounds, t)));
	}
}

KERNEL RowWork
classify_row(const SlotBounds *bounds, const View *view, int32_t layer, int32_t offset,
			 PatchRow *row)
{
	const PatchRow *near = row - 1;
	double lift = (view->target_height - CLEARANCE) / layer;
	uint32_t corner_covered = 0;
	uint32_t edge_covered = 0;
	uint32_t corner_shades = 0;
	uint32_t edge_shades = 0;
	RowWork work = {0};

	place_row(bounds, layer, offset, row);
	for (int i = PATCH_FIRST; i < PATCH_WIDTH; i += LANES)
	{
		int bit = i - PATCH_FIRST;
		Lanes t = lanes_load(row->t + i);
		Lanes cell = lanes_load(row->h + i);
		Lanes beside = lanes_load(row->h + i - 1);
		Lanes before = lanes_load(near->h + i);
		Lanes corner = lanes_load(near->h + i - 1);
		Lanes corner_t = lanes_load(near->t + i - 1);
		Lanes corner_floor = lanes_load(near->floor + i - 1);
		Lanes layer_floor = lanes_least(corner_floor, lanes_load(near->floor + i));
		Lanes radial_floor = lanes_least(corner_floor, lanes_load(row->floor + i - 1));
		Lanes near_edge = before * (1 - t) + corner * t;
		Lanes far_edge = beside * (1 - corner_t) + cell * corner_t;
		Lanes target = cell + lift;
		uint32_t hopeful =
			lanes_above(target, lanes_load(row->floor + i)) & ~lanes_at_least(near_edge, target);
		uint32_t clear =
			lanes_above(target, lanes_look_up(bounds->ceilings, lanes_slots(bounds, t)));

		work.in_sector |=
			(lanes_at_least(t, lanes_of(bounds->start)) & lanes_above(lanes_of(bounds->end), t))
			<< bit;
		work.seen |= (hopeful & clear) << bit;
		work.unsure |= (hopeful & ~clear) << bit;

		/* lanes_most gives its second argument if either is void. */
		work.layer_edges |= lanes_above(lanes_most(before, corner), layer_floor) << bit;
		work.radial_edges |= lanes_above(lanes_most(beside, corner), radial_floor) << bit;
		corner_covered |= lanes_at_least(far_edge, corner) << bit;
		corner_shades |= lanes_above(corner, far_edge) << bit;
		edge_covered |= lanes_at_least(cell, near_edge) << bit;
		edge_shades |= lanes_above(near_edge, cell) << bit;
	}

	row->shaded = corner_shades & edge_shades;
	edge_covered &= corner_covered;
	if (view->model == MODEL_LAYERS)
	{
		edge_covered &= corner_covered >> 1;
		row->shaded &= edge_shades << 1;
		work.radial_edges = 0;
	}
	work.layer_edges &= ~(edge_covered | near->shaded);
	work.radial_edges &= ~(corner_covered | edge_shades << 1);
	return work;
}
