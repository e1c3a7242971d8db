/*
 * patch_loops.h
 *		Kernels that load, project and classify a patch, which horizon_patch.c explains.
 */

/* Vector loops that include the rim start here. */
#define RIM_LANES_START (PATCH_FIRST - LANES)

static const double patch_offsets[PATCH_WIDTH] = {-8, -7, -6, -5, -4, -3, -2, -1, 0,  1,  2,  3,
												  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15};

KERNEL inline __attribute__((always_inline)) void
load_floats(const float *restrict cells, ptrdiff_t layer_step, ptrdiff_t offset_step,
			Heights *restrict heights)
{
	for (int l = 0; l < BLOCK_SIDE; l++)
		for (int j = 0; j < BLOCK_SIDE; j++)
			heights->rows[1 + l][PATCH_FIRST + j] = cells[l * layer_step + j * offset_step];
}

KERNEL void
load_block(const ElevationPage *page, int first, int layer_step, int offset_step, Heights *heights)
{
	const float *floats = (const float *) page->storage + first;

	if (page->wide)
		for (int l = 0; l < BLOCK_SIDE; l++)
			for (int j = 0; j < BLOCK_SIDE; j++)
				heights->rows[1 + l][PATCH_FIRST + j] =
					page->storage[first + l * layer_step + j * offset_step];
	else if (offset_step == 1)
		load_floats(floats, layer_step, 1, heights);
	else if (offset_step == -1)
		load_floats(floats, layer_step, -1, heights);
	else if (offset_step > 0)
		load_floats(floats, layer_step, PAGE_SIDE, heights);
	else
		load_floats(floats, layer_step, -PAGE_SIDE, heights);
}

/* A MetricRow in each lane. */
typedef struct LanesRow
{
	Lanes a[METRIC_TERMS];
	Lanes linear;
	Lanes constant;
} LanesRow;

/* Where a patch's layers, or its offsets, lie along one of the grid's axes. */
typedef struct PatchAxis
{
	_Alignas(64) double steps[PATCH_WIDTH]; /* from the observer */
	double scaled[PATCH_WIDTH];
} PatchAxis;

KERNEL inline void
lay_axis(int32_t first, int32_t sign, double scale, PatchAxis *axis)
{
	for (int i = 0; i < PATCH_WIDTH; i += LANES)
	{
		Lanes steps = (lanes_load(patch_offsets + i) + (double) first) * (double) sign;

		lanes_store(axis->steps + i, steps);
		lanes_store(axis->scaled + i,
					lanes_least(lanes_most(steps * scale, lanes_of(-1)), lanes_of(1)));
	}
}

KERNEL inline LanesRow
lanes_row(const Metric *metric, const PatchAxis *y, int i)
{
	LanesRow row;

	METRIC_FILL_ROW(row, metric, lanes_load(y->steps + i), lanes_load(y->scaled + i));
	return row;
}

/* Where layers are grid columns, each lane keeps to one grid row. */
KERNEL inline void
project_columns(const View *restrict view, const PatchAxis *x, const PatchAxis *y, int start,
				const double *restrict per_layer, Heights *restrict heights)
{
	for (int i = start; i < PATCH_WIDTH; i += LANES)
	{
		LanesRow row = lanes_row(&view->metric, y, i);

		for (int l = 0; l < PATCH_ROWS; l++)
		{
			double *h = heights->rows[l] + i;
			Lanes squared =
				METRIC_SQUARED_IN_ROW(&row, x->steps[PATCH_RIM + l], x->scaled[PATCH_RIM + l]);

			lanes_store(h, VIEW_RELIEF(view, lanes_load(h), squared) * per_layer[l]);
		}
	}
}

KERNEL inline void
project_rows(const View *restrict view, const PatchAxis *x, const PatchAxis *y, int start,
			 const double *restrict per_layer, Heights *restrict heights)
{
	double terms[METRIC_TERMS + 2][PATCH_WIDTH];

	for (int i = RIM_LANES_START; i < PATCH_WIDTH; i += LANES)
	{
		LanesRow row = lanes_row(&view->metric, y, i);

		for (int k = 0; k < METRIC_TERMS; k++)
			lanes_store(terms[k] + i, row.a[k]);
		lanes_store(terms[METRIC_TERMS] + i, row.linear);
		lanes_store(terms[METRIC_TERMS + 1] + i, row.constant);
	}
	for (int i = start; i < PATCH_WIDTH; i += LANES)
		for (int l = 0; l < PATCH_ROWS; l++)
		{
			double *h = heights->rows[l] + i;
			MetricRow row;
			Lanes squared;

			for (int k = 0; k < METRIC_TERMS; k++)
				row.a[k] = terms[k][PATCH_RIM + l];
			row.linear = terms[METRIC_TERMS][PATCH_RIM + l];
			row.constant = terms[METRIC_TERMS + 1][PATCH_RIM + l];
			squared =
				METRIC_SQUARED_IN_ROW(&row, lanes_load(x->steps + i), lanes_load(x->scaled + i));
			lanes_store(h, VIEW_RELIEF(view, lanes_load(h), squared) * per_layer[l]);
		}
}

KERNEL void
project(const View *view, const Octant *octant, Patch *patch, bool rim, Heights *heights)
{
	int start = rim ? RIM_LANES_START : PATCH_FIRST;
	PatchAxis x;
	PatchAxis y;

	for (int i = 0; i < PATCH_ROWS; i += LANES)
	{
		Lanes layers = lanes_load(patch_offsets + i) + (double) (patch->layer + PATCH_RIM);

		lanes_store(patch->per_layer + i, 1 / lanes_most(layers, lanes_of(1)));
	}
	lay_axis(octant->steep ? patch->offset : patch->layer, octant->x_sign, view->metric.u_scale,
			 &x);
	lay_axis(octant->steep ? patch->layer : patch->offset, octant->y_sign, view->metric.v_scale,
			 &y);
	if (octant->steep)
		project_rows(view, &x, &y, start, patch->per_layer, heights);
	else
		project_columns(view, &x, &y, start, patch->per_layer, heights);
}

KERNEL inline Floats
floats_rounded(const double *values, double lift)
{
	return floats_of_lanes(lanes_load(values) + lift, lanes_load(values + LANES) + lift);
}

KERNEL inline Floats
floats_of_doubles(const double *values)
{
	return floats_of_lanes(lanes_load(values), lanes_load(values + LANES));
}

/* How one row compares with the slots.  An edge is named by the offset after its first end. */
typedef struct OverFloors
{
	uint32_t along; /* the edges within the row */
	uint32_t back;	/* and those to the row before */
	uint32_t targets;
	uint32_t clear;
} OverFloors;

/* The edges from a point, and the target after it, lie in the point's slot and the next. */
KERNEL inline __attribute__((always_inline)) OverFloors
compare_with_slots(const HorizonBounds *bounds, Patch *patch, int row, const double *targets,
				   double lift)
{
	const double *h = patch->tops.rows[row];
	double step = bounds->resolution * patch->per_layer[row];
	OverFloors over = {0};

	for (int bit = 0; bit < BLOCK_SIDE; bit += FLOAT_LANES)
	{
		/* Rounding may only err towards the slot before, which LONGEST_EDGE leaves room for. */
		double place =
			(patch->offset - 1 + bit) * step - (bounds->first_slot - BOUNDS_PADDING) - 1e-4;
		double within = LESSER(GREATER(place, 0.0), bounds->slot_count + BOUNDS_PADDING);
		int32_t slot = (int32_t) within;
		Floats places = floats_load(float_counts) * (float) step + (float) (within - slot);
		const float *floors = bounds->floors + (slot - BOUNDS_PADDING);
		const float *ceilings = bounds->ceilings + (slot - BOUNDS_PADDING);
		Floats floor =
			floats_look_up(floats_least(floats_load(floors), floats_load(floors + 1)), places);
		Floats start = floats_of_doubles(h + PATCH_RIM + bit);

		/* floats_most gives its second argument if either is void. */
		over.along |=
			floats_at_least(floats_most(floats_of_doubles(h + PATCH_FIRST + bit), start), floor)
			<< bit;
		if (targets)
		{
			Floats corner = floats_of_doubles(patch->tops.rows[row - 1] + PATCH_RIM + bit);
			Floats target = floats_rounded(targets + PATCH_FIRST + bit, lift);
			Floats ceiling = floats_look_up(
				floats_most(floats_load(ceilings), floats_load(ceilings + 1)), places);

			floats_store(patch->targets[row - 1] + bit, target);
			over.back |= floats_at_least(floats_most(corner, start), floor) << bit;
			over.targets |= floats_at_least(target, floor) << bit;
			over.clear |= floats_above(target, ceiling) << bit;
		}
	}
	return over;
}

/* Which way the two triangles of each of a row's squares face; neither, if a point is void. */
typedef struct Facing
{
	uint32_t edge_covered; /* the cell is no lower than the near edge */
	uint32_t edge_shades;
	uint32_t corner_covered; /* the far edge is no lower than the corner */
	uint32_t corner_shades;
	uint32_t target_shaded;
} Facing;

/* Both sides of each comparison are multiplied by a layer, which saves dividing. */
KERNEL inline Facing
compare_with_row_before(const Patch *patch, int row, const double *targets, double lift)
{
	const double *far = patch->tops.rows[row];
	const double *near = patch->tops.rows[row - 1];
	double layer = patch->layer - 1 + row;
	Facing facing = {0};

	for (int bit = 0; bit < BLOCK_SIDE; bit += LANES)
	{
		int i = PATCH_FIRST + bit;
		Lanes offset = lanes_load(patch_offsets + i) + (double) patch->offset;
		Lanes rest = layer - offset;
		Lanes cell = lanes_load(far + i);
		Lanes corner = lanes_load(near + i - 1);
		Lanes near_edge = lanes_load(near + i) * rest + corner * offset;
		Lanes far_edge = lanes_load(far + i - 1) * rest + cell * (offset - 1);

		facing.target_shaded |= lanes_at_least(near_edge, (lanes_load(targets + i) + lift) * layer)
								<< bit;
		cell *= layer;
		corner *= layer - 1;
		facing.edge_covered |= lanes_at_least(cell, near_edge) << bit;
		facing.edge_shades |= lanes_above(near_edge, cell) << bit;
		facing.corner_covered |= lanes_at_least(far_edge, corner) << bit;
		facing.corner_shades |= lanes_above(corner, far_edge) << bit;
	}
	return facing;
}

KERNEL void
classify(const HorizonBounds *restrict bounds, const View *restrict view, int first, int end,
		 const Heights *targets, Patch *patch)
{
	uint32_t near_edges = compare_with_slots(bounds, patch, first - 1, NULL, 0).along;

	for (int row = first; row < end; row++)
	{
		const double *own = targets->rows[row];
		double lift = (view->target_height - CLEARANCE) * patch->per_layer[row];
		OverFloors over = compare_with_slots(bounds, patch, row, own, lift);
		Facing facing = compare_with_row_before(patch, row, own, lift);
		uint32_t covered = facing.edge_covered & facing.corner_covered;
		uint32_t shaded = facing.edge_shades & facing.corner_shades &
						  bit_span(0, patch->layer + row - patch->offset);

		if (view->model == MODEL_LAYERS)
		{
			covered &= facing.corner_covered >> 1;
			shaded &= facing.edge_shades << 1;
			over.back = 0;
		}
		patch->hopeful.rows[row - 1] = (uint16_t) (over.targets & ~facing.target_shaded);
		patch->clear.rows[row - 1] = (uint16_t) over.clear;
		patch->layer_edges.rows[row - 1] = (uint16_t) (near_edges & ~covered);
		patch->radial_edges.rows[row - 1] =
			(uint16_t) (over.back & ~(facing.corner_covered | facing.edge_shades << 1));
		near_edges = over.along & ~shaded;
	}
}
