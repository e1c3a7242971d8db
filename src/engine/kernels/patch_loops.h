/*
 * patch_loops.h
 *		Kernels that copy a block from its page into a patch, and that project it exactly.
 *
 * A patch has a row for each layer.  So depending on the octant, the copy has to reverse the page's
 * rows, or transpose them.
 */

/* Loops over vectors of doubles start at this index if they are to include the rim. */
#define RIM_LANES_START (PATCH_FIRST - DOUBLE_LANES)

/* For octants whose layers are rows of the grid.  "offset_step" is 1 or -1. */
INLINE_KERNEL void
load_floats(const float *restrict cells, ptrdiff_t layer_step, ptrdiff_t offset_step,
			FloatRows *restrict floats)
{
#pragma GCC unroll 16
	for (ptrdiff_t l = 0; l < BLOCK_SIDE; l++)
		for (ptrdiff_t j = 0; j < BLOCK_SIDE; j += FLOAT_LANES)
		{
			const float *from = cells + l * layer_step + j * offset_step;

			floats_store(&floats->rows[1 + l][ROUNDED_FIRST + j],
						 offset_step > 0 ? floats_load(from)
										 : floats_reversed(floats_load(from - (FLOAT_LANES - 1))));
		}
}

/* Transposes a square of one vector a side.  Each step is the number of floats from row to row. */
KERNEL inline void
transpose_floats(const float *from, ptrdiff_t step, float *to, ptrdiff_t to_step)
{
	Floats rows[FLOAT_LANES];

#pragma GCC unroll 16
	for (int i = 0; i < FLOAT_LANES; i++)
		rows[i] = floats_load(from + i * step);
#pragma GCC unroll 4
	for (int round = 1; round < FLOAT_LANES; round *= 2)
	{
		Floats zipped[FLOAT_LANES];

#pragma GCC unroll 8
		for (size_t i = 0; i < DOUBLE_LANES; i++)
		{
			zipped[2 * i] = floats_zip_low(rows[i], rows[i + DOUBLE_LANES]);
			zipped[2 * i + 1] = floats_zip_high(rows[i], rows[i + DOUBLE_LANES]);
		}
#pragma GCC unroll 16
		for (int i = 0; i < FLOAT_LANES; i++)
			rows[i] = zipped[i];
	}
#pragma GCC unroll 16
	for (ptrdiff_t i = 0; i < FLOAT_LANES; i++)
		floats_store(to + i * to_step, rows[i]);
}

/* For octants whose layers are columns of the grid. */
KERNEL inline void
load_transposed(const float *cells, ptrdiff_t layer_step, ptrdiff_t offset_step, FloatRows *floats)
{
	ptrdiff_t first_layer = layer_step > 0 ? 0 : BLOCK_SIDE - 1;
	ptrdiff_t row_step = layer_step * ROUNDED_WIDTH;
	float *first_row = (float *) floats->rows + (1 + first_layer) * ROUNDED_WIDTH + ROUNDED_FIRST;

	for (ptrdiff_t j = 0; j < BLOCK_SIDE; j += FLOAT_LANES)
		for (ptrdiff_t x = 0; x < BLOCK_SIDE; x += FLOAT_LANES)
			transpose_floats(cells - first_layer + x + j * offset_step, offset_step,
							 first_row + x * row_step + j, row_step);
}

KERNEL void
load_block(const ElevationPage *page, int first, int layer_step, int offset_step,
		   StoredPatch *stored)
{
	const float *floats = (const float *) page->storage + first;

	if (stored->wide)
		for (int l = 0; l < BLOCK_SIDE; l++)
			for (int j = 0; j < BLOCK_SIDE; j++)
				stored->doubles[1 + l][ROUNDED_FIRST + j] =
					elevation_in_page(page, first + l * layer_step + j * offset_step);
	else if (offset_step == 1)
		load_floats(floats, layer_step, 1, &stored->floats);
	else if (offset_step == -1)
		load_floats(floats, layer_step, -1, &stored->floats);
	else
		load_transposed(floats, layer_step, offset_step, &stored->floats);
}

/* A MetricRow in each lane. */
typedef struct VectorMetricRow
{
	Doubles a[METRIC_TERMS];
	Doubles linear;
	Doubles constant;
} VectorMetricRow;

/* Where a patch's layers, or its offsets, lie along one of the grid's axes. */
typedef struct PatchAxis
{
	_Alignas(64) double steps[PATCH_WIDTH]; /* columns or rows from the observer */

	/* The same as the metric's u or v. */
	double scaled[PATCH_WIDTH];
} PatchAxis;

KERNEL inline void
lay_axis(int32_t first, int32_t sign, double scale, PatchAxis *axis)
{
	for (int i = 0; i < PATCH_WIDTH; i += DOUBLE_LANES)
	{
		Doubles steps = (doubles_load(patch_offsets + i) + (double) first) * (double) sign;

		doubles_store(axis->steps + i, steps);
		doubles_store(axis->scaled + i,
					  doubles_min(doubles_max(steps * scale, doubles_of(-1)), doubles_of(1)));
	}
}

KERNEL inline VectorMetricRow
vector_metric_row(const Metric *metric, const PatchAxis *y, int i)
{
	VectorMetricRow row;

	METRIC_FILL_ROW(row, metric, doubles_load(y->steps + i), doubles_load(y->scaled + i));
	return row;
}

/* For octants whose layers are columns.  Each lane keeps to one row of the grid, and its terms. */
KERNEL inline void
project_columns(const View *restrict view, const PatchAxis *x, const PatchAxis *y,
				const double *restrict per_layer, ExactHeights *restrict heights)
{
	for (int i = RIM_LANES_START; i < PATCH_WIDTH; i += DOUBLE_LANES)
	{
		VectorMetricRow row = vector_metric_row(&view->metric, y, i);

		for (int l = 0; l < PATCH_ROWS; l++)
		{
			double *h = heights->rows[l] + i;
			Doubles squared =
				METRIC_SQUARED_IN_ROW(&row, x->steps[PATCH_RIM + l], x->scaled[PATCH_RIM + l]);

			doubles_store(h, VIEW_RELIEF(view, doubles_load(h), squared) * per_layer[l]);
		}
	}
}

/* For octants whose layers are rows.  The terms of all rows are worked out first, with vectors. */
KERNEL inline void
project_rows(const View *restrict view, const PatchAxis *x, const PatchAxis *y,
			 const double *restrict per_layer, ExactHeights *restrict heights)
{
	double terms[METRIC_TERMS + 2][PATCH_WIDTH];

	for (int i = RIM_LANES_START; i < PATCH_WIDTH; i += DOUBLE_LANES)
	{
		VectorMetricRow row = vector_metric_row(&view->metric, y, i);

		for (int k = 0; k < METRIC_TERMS; k++)
			doubles_store(terms[k] + i, row.a[k]);
		doubles_store(terms[METRIC_TERMS] + i, row.linear);
		doubles_store(terms[METRIC_TERMS + 1] + i, row.constant);
	}
	for (int i = RIM_LANES_START; i < PATCH_WIDTH; i += DOUBLE_LANES)
		for (int l = 0; l < PATCH_ROWS; l++)
		{
			double *h = heights->rows[l] + i;
			MetricRow row;
			Doubles squared;

			for (int k = 0; k < METRIC_TERMS; k++)
				row.a[k] = terms[k][PATCH_RIM + l];
			row.linear = terms[METRIC_TERMS][PATCH_RIM + l];
			row.constant = terms[METRIC_TERMS + 1][PATCH_RIM + l];
			squared = METRIC_SQUARED_IN_ROW(&row, doubles_load(x->steps + i),
											doubles_load(x->scaled + i));
			doubles_store(h, VIEW_RELIEF(view, doubles_load(h), squared) * per_layer[l]);
		}
}

KERNEL void
project(const View *view, const Octant *octant, const Patch *patch, ExactHeights *heights)
{
	PatchAxis x;
	PatchAxis y;

	lay_axis(octant->steep ? patch->offset : patch->layer, octant->x_sign, view->metric.u_scale,
			 &x);
	lay_axis(octant->steep ? patch->layer : patch->offset, octant->y_sign, view->metric.v_scale,
			 &y);
	if (octant->steep)
		project_rows(view, &x, &y, patch->per_layer, heights);
	else
		project_columns(view, &x, &y, patch->per_layer, heights);
}
