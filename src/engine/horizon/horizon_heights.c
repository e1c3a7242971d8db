/*
 * horizon_heights.c
 *		A patch's heights in floats, and how far they can be trusted.
 *
 * An exact height takes a polynomial of doubles, and few are ever needed.  So a patch is swept on
 * floats, with the earth's curve as a quadratic, and whatever their error leaves open is decided on
 * exact heights.
 *
 * The bounds on that error come from counting roundings, each of which loses at most 2^-24 of its
 * result.  A height takes at most ten.  They count against the height's own size, which
 * BOUND_MARGIN() allows for, and against the relief of the patch's frame, as 2^-19 of it.  A test
 * of which way a triangle faces takes about forty, or 2^-18 of the greatest relief.  Stepping the
 * quadratic along takes about fifty, or 2^-17 of the most that it can amount to.
 */
#include <math.h>

#include "engine/horizon/horizon_heights.h"

/* With reliefs of more metres than this, their sums could overflow a float. */
#define TAME_RELIEF 1e30

/*
 * A quadratic for a whole page is used if its error in d^2 is within this many squared cells.  That
 * leaves the horizon of a level sea in doubt for some 20 layers.
 */
#define FINE_EXPANSION 8

void
heights_prepare(Sector *sector)
{
	const Metric *metric = &sector->sweep->view->metric;

	sector->near =
		(NearMetric){.in_patch = metric_variation(metric, FRAME_RADIUS),
					 .in_page = metric_variation(metric, PAGE_SIDE / 2.0 + FRAME_RADIUS)};
	sector->patch->divided_layer = INT32_MIN;
	for (int row = 0; row < PATCH_ROWS; row++)
	{
		/* Vectors take in more offsets than the rim has, so those are made void once. */
		memset(sector->patch->tops.floats.rows[row], 0xFF, ROUNDED_FIRST * sizeof(float));
		memset(sector->patch->tops.doubles[row], 0xFF, ROUNDED_FIRST * sizeof(double));
	}
}

/* Sets 1 / layer for each row, unless the previous patch had the same layers. */
static void
divide_by_layers(Patch *patch)
{
	if (patch->divided_layer == patch->layer)
		return;
	patch->divided_layer = patch->layer;
	for (int row = 0; row < PATCH_WIDTH; row++)
	{
		patch->per_layer[row] = 1.0 / GREATER(patch->layer - 1 + row, 1);
		patch->estimate.per_layer[row] = (float) patch->per_layer[row];
	}
}

/*
 * A sight line along the axis or the diagonal meets only grid points, and no edge that leads out of
 * the octant may affect it.  Copying each such point over its neighbour outside the octant ensures
 * that, without a special case in the kernels.
 */
static inline void
close_octant(const Patch *patch, void *first_cell, size_t cell_size, size_t row_size)
{
	char *cells = first_cell;

	if (patch->offset > 1 && patch->offset + BLOCK_SIDE < patch->layer)
		return;
	for (int row = 0; row < PATCH_ROWS; row++, cells += row_size)
	{
		ptrdiff_t axis = -patch->offset;
		ptrdiff_t diagonal = patch->layer - 1 + row - patch->offset;
		ptrdiff_t size = (ptrdiff_t) cell_size;

		if (axis >= -1)
			memcpy(cells + (axis - 1) * size, cells + axis * size, cell_size);
		if (diagonal >= -1 && diagonal + 1 < BLOCK_SIDE)
			memcpy(cells + (diagonal + 1) * size, cells + diagonal * size, cell_size);
	}
}

static void
close_floats(const Patch *patch, FloatRows *heights)
{
	close_octant(patch, (float *) heights->rows + ROUNDED_FIRST, sizeof(float),
				 sizeof(heights->rows[0]));
}

/* Works out the exact heights of the patch's tops, or of its ground, which has no rim. */
static void
project(const Sector *sector, const StoredPatch *stored, ExactHeights *heights)
{
	bool has_rim = stored == &sector->patch->tops;

	memset(heights, 0xFF, sizeof(*heights));
	for (size_t row = !has_rim; row < PATCH_ROWS; row++)
	{
		for (ptrdiff_t bit = -RIM_OFFSETS; bit < 0 && has_rim; bit++)
			heights->rows[row][PATCH_FIRST + bit] = stored_at(stored, row, bit);
		for (ptrdiff_t bit = 0; bit < BLOCK_SIDE; bit++)
			heights->rows[row][PATCH_FIRST + bit] = stored_at(stored, row, bit);
	}
	kernels()->project(sector->sweep->view, &sector->octant, sector->patch, heights);
}

void
heights_project(const Sector *sector, ExactHeights *heights)
{
	project(sector, &sector->patch->tops, heights);
	close_octant(sector->patch, (double *) heights->rows + PATCH_FIRST, sizeof(double),
				 sizeof(heights->rows[0]));
}

/*
 * The fallback for elevations too extreme for floats to work with: the estimate is made by rounding
 * the exact heights.  That keeps their order, but tells nothing of which way a triangle faces.
 */
static void
round_exact_heights(Sector *sector, const StoredPatch *bases)
{
	double lift = sector->horizon.target_lift;
	Patch *patch = sector->patch;
	PatchEstimate *estimate = &patch->estimate;
	ExactHeights exact;

	heights_project(sector, &exact);
	for (int row = 0; row < PATCH_ROWS; row++)
		for (int bit = -RIM_OFFSETS; bit < BLOCK_SIDE; bit++)
			estimate->heights.rows[row][ROUNDED_FIRST + bit] =
				(float) exact.rows[row][PATCH_FIRST + bit];
	project(sector, bases, &exact);
	for (int row = 1; row < PATCH_ROWS; row++)
		for (int bit = 0; bit < BLOCK_SIDE; bit++)
			estimate->targets[row - 1][bit] =
				(float) (exact.rows[row][PATCH_FIRST + bit] + lift * patch->per_layer[row]);
	estimate->error = 0;
	estimate->facing_error = NAN;
}

/*
 * A quadratic for d^2 around the patch.  On a projected DEM, one nearly always serves a whole page.
 */
static MetricExpansion
expand_metric(Sector *sector)
{
	const View *view = sector->sweep->view;
	NearMetric *near = &sector->near;
	CellBox cell =
		octant_to_grid(&sector->octant, cells_square(sector->patch->layer - 1 + FRAME_ROW,
													 sector->patch->offset + FRAME_BIT, 1));
	int32_t middle[2] = {page_start(cell.x0) + PAGE_SIDE / 2, page_start(cell.y0) + PAGE_SIDE / 2};

	if (!cells_contain(near->page, cell.x0, cell.y0))
	{
		near->page = page_holding(cell.x0, cell.y0);
		near->over_page =
			metric_expand(&view->metric, &near->in_page, middle[0] - view->x, middle[1] - view->y);
	}
	if (near->over_page.error <= FINE_EXPANSION * near->over_page.by_square[0])
		return metric_move_expansion(near->over_page, cell.x0 - middle[0], cell.y0 - middle[1]);
	return metric_expand(&view->metric, &near->in_patch, cell.x0 - view->x, cell.y0 - view->y);
}

/* The frame's level is the patch's peak or the eye's level, whichever is lower. */
static PatchFrame
find_frame(const Sector *sector, const MetricExpansion *squared, float peak)
{
	const View *view = sector->sweep->view;
	const Octant *octant = &sector->octant;
	double eye_level = (view->eye + view->sag * squared->value) / view->z_factor;
	float level = peak > -INFINITY && peak < eye_level ? peak : (float) eye_level;
	double by_step[2] = {view->sag * squared->by_step[0] * octant->x_sign,
						 view->sag * squared->by_step[1] * octant->y_sign};

	return (PatchFrame){
		.level = level,
		.z_factor = (float) view->z_factor,
		.lift = (float) sector->horizon.target_lift,
		.relief = (float) view_relief(view, level, squared->value),
		.by_step = {(float) by_step[octant->steep], (float) by_step[!octant->steep]},
		.by_square = {(float) (view->sag * squared->by_square[octant->steep]),
					  (float) (view->sag * squared->by_square[!octant->steep])},
		.by_product = (float) (view->sag * squared->by_product * octant->x_sign * octant->y_sign)};
}

/* The most metres that the frame's quadratic can amount to anywhere in the patch. */
static inline double
most_drop(const PatchFrame *frame)
{
	return (fabsf(frame->by_step[0]) + fabsf(frame->by_step[1]) +
			(fabsf(frame->by_square[0]) + fabsf(frame->by_square[1]) + fabsf(frame->by_product)) *
				FRAME_RADIUS) *
		   FRAME_RADIUS;
}

void
heights_estimate(Sector *sector, const StoredPatch *bases, float peak)
{
	const View *view = sector->sweep->view;
	Patch *patch = sector->patch;
	PatchEstimate *estimate = &patch->estimate;
	MetricExpansion squared = expand_metric(sector);
	PatchFrame frame = find_frame(sector, &squared, peak);
	double relief = fabsf(frame.relief);
	double drop_error = fabs(view->sag) * squared.error + 0x1p-17 * most_drop(&frame);

	divide_by_layers(patch);
	for (int bit = -RIM_OFFSETS; patch->layer <= 1 && bit < BLOCK_SIDE; bit++)
		stored_set(&patch->tops, 1 - patch->layer, bit, NAN); /* layer 0 blocks nothing */
	if (patch->tops.wide)
		close_octant(patch, (double *) patch->tops.doubles + ROUNDED_FIRST, sizeof(double),
					 sizeof(patch->tops.doubles[0]));
	else
		close_floats(patch, &patch->tops.floats);
	kernels()->estimate(&frame, bases, patch);
	if (!(estimate->most_relief + estimate->most_lift + relief + 0x1p17 * drop_error <
		  TAME_RELIEF) ||
		!isnormal(frame.z_factor))
	{
		round_exact_heights(sector, bases);
		return;
	}
	close_floats(patch, &estimate->reliefs);
	close_floats(patch, &estimate->heights);
	estimate->error = (float) ((0x1p-19 * (relief + estimate->most_lift) + drop_error +
								0x1p-48 * fabs(view->eye)) *
							   patch->per_layer[0]);
	estimate->facing_error = (float) (0x1p-18 * estimate->most_relief + 3 * drop_error +
									  0x1p-20 * relief * patch->per_layer[0]);
}
