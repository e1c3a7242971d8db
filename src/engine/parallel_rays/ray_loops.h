/*
 * ray_loops.h
 *		The ray kernels, compiled once for each instruction set.
 *
 * The including file has chosen one of the headers in simd/. It defines KERNEL_TABLE as the name of
 * its table, and BUNDLES_TOGETHER as the number of bundles that its registers can hold.  Walking
 * several at once hides the latency of each one's chain of maxima.
 */
#include <math.h>

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares its argument. */
#define FOR_EACH_BUNDLE(b) _Pragma("GCC unroll 4") for (int b = 0; b < BUNDLES_TOGETHER; b++)

/* So many rows of a zone walk a whole leg before the next do, so as to stay in the L1 cache. */
#define BAND_ROWS 16

/* Each combination of these is compiled as a loop of its own, so that none is tested inside it. */
typedef struct WalkVariant
{
	RayGoal goal;
	bool has_residuals;
	bool ragged;
	bool raised; /* targets stand on ground that is lower than what blocks */
} WalkVariant;

/* The greatest of three vectors that are "spacing" floats apart. */
INLINE_KERNEL Floats
most_of_three(const float *first, ptrdiff_t spacing)
{
	return floats_max(floats_load(first + 2 * spacing),
					  floats_max(floats_load(first + spacing), floats_load(first)));
}

/* A maximum over 9 points is one over three maxima of three, so each axis takes two passes. */
KERNEL void
find_peaks(const HeightArrays *arrays, int32_t columns, int32_t rows)
{
	ptrdiff_t row_size = arrays->row_size;

	for (int32_t y = 0; y + 2 < rows; y++)
	{
		const float *tops = arrays->tops.rounded + y * row_size;
		float *peaks = arrays->peaks + y * row_size;

		for (int32_t x = 0; x < columns + 2 * FLOAT_LANES; x += FLOAT_LANES)
		{
			Floats peak = floats_of(-INFINITY);

			for (int row = 0; row < 3 && x < columns; row++)
				peak = floats_max(floats_load(tops + x + row * row_size), peak);
			floats_store(peaks + x, peak);
		}
		if (y + 1 < STRIDE_SQUARE - 2)
			continue;

		peaks -= (STRIDE_SQUARE - 3) * row_size;
		for (int32_t x = 0; x < columns; x += FLOAT_LANES)
			floats_store(peaks + x, most_of_three(peaks + x, 3 * row_size));
		for (int32_t x = 0; x < columns; x += FLOAT_LANES)
			floats_store(peaks + x, most_of_three(peaks + x, 1));
		for (int32_t x = 0; x < columns; x += FLOAT_LANES)
			floats_store(peaks + x, most_of_three(peaks + x, 3));
	}
}

/*
 * Could terrain that is "height" above the ground of a bundle's cells raise any of their horizons?
 */
INLINE_KERNEL bool
may_meet(const ZoneObservers *observers, int cell, SlopeBound bound, Floats height)
{
	Floats slope = floats_max(height * bound.weights[0], height * bound.weights[1]) - bound.drop;

	return floats_any_above(slope, floats_load(observers->horizon + cell));
}

INLINE_KERNEL bool
may_meet_peak(const ZoneObservers *observers, int cell, SlopeBound bound, float peak)
{
	return may_meet(observers, cell, bound,
					(peak - floats_load(observers->ground + cell)) -
						floats_load(observers->ground_residual + cell));
}

KERNEL bool
any_may_meet(const ZoneObservers *observers, const Bundles *bundles, SlopeBound bound, float peak)
{
	for (int i = 0; i < bundles->count; i++)
		if (may_meet_peak(observers, bundles->cells[i], bound, peak))
			return true;
	return false;
}

KERNEL void
choose(const ZoneObservers *observers, const Bundles *bundles, SlopeBound bound, const float *peaks,
	   Bundles *chosen)
{
	int count = 0;

	for (int i = 0; i < bundles->count; i++)
	{
		int cell = bundles->cells[i];
		int block =
			cell / (ZONE_SIDE * BLOCK_SIDE) * ZONE_SIDE_BLOCKS + cell % ZONE_SIDE / BLOCK_SIDE;

		chosen->cells[count] = (uint16_t) cell;
		count += may_meet_peak(observers, cell, bound, peaks[block]);
	}
	chosen->count = count;
}

/* The index, in the arrays of terrain, of one of the zone's cells. */
INLINE_KERNEL ptrdiff_t
place_of(const HeightArrays *arrays, int cell)
{
	return arrays->corner + (ptrdiff_t) (cell / ZONE_SIDE) * arrays->row_size + cell % ZONE_SIDE;
}

/* What a bundle keeps in registers while it walks a stride. */
typedef struct BundleState
{
	ptrdiff_t place;
	Floats ground;
	Floats ground_residual;
	Floats scale;
	Floats horizon;
	Floats area;

	/* The height of the last step's second point. */
	Floats before;
} BundleState;

/*
 * The height of a grid point above each cell's ground.  Subtracting the ground before anything else
 * keeps a small rise exact on high terrain.
 */
INLINE_KERNEL Floats
height_at(const BundleState *bundle, SplitHeights heights, int32_t point, WalkVariant variant)
{
	Floats height = floats_load(heights.rounded + (bundle->place + point)) - bundle->ground;

	if (variant.has_residuals)
		height += floats_load(heights.residual + (bundle->place + point)) - bundle->ground_residual;
	return height;
}

INLINE_KERNEL Floats
weigh(const RayCrossing *crossing, Floats first, Floats second)
{
	return first * crossing->weights[0] + second * crossing->weights[1];
}

/* Weighs the ground under a target.  Beside a void, that is the nearer grid point's. */
INLINE_KERNEL Floats
weigh_target(const RayStep *step, Floats first, Floats second)
{
	Floats between = weigh(&step->layer, first, second);
	Floats nearer = (step->second_is_nearer ? second : first) * step->whole_weight;

	return floats_if_above(between, floats_of(-INFINITY), between, nearer);
}

/* Raises the bundle's horizons to an obstacle, for those cells that have it in range. */
INLINE_KERNEL void
meet(BundleState *bundle, const RayLeg *leg, const RayCrossing *crossing, Floats weighed,
	 WalkVariant variant)
{
	Floats raised = floats_max(weighed - crossing->drop, bundle->horizon);

	bundle->horizon = variant.ragged
						  ? floats_if_above(bundle->scale * crossing->distance,
											floats_of(leg->max_distance), bundle->horizon, raised)
						  : raised;
}

INLINE_KERNEL void
take_step(BundleState *bundle, const HeightArrays *arrays, const RayLeg *leg, const RayStep *step,
		  bool has_line, WalkVariant variant)
{
	Floats first = height_at(bundle, arrays->tops, step->points[0], variant);
	Floats second = height_at(bundle, arrays->tops, step->points[1], variant);
	Floats weighed = weigh(&step->layer, first, second);

	/*
	 * The target is judged before this step's line is met.  It stands for a cell's centre, and a
	 * sight line to a centre crosses nothing after the layer before.
	 */
	if (variant.goal == GOAL_AREA)
	{
		Floats target =
			variant.raised
				? weigh_target(step, height_at(bundle, arrays->ground, step->points[0], variant),
							   height_at(bundle, arrays->ground, step->points[1], variant))
				: weigh_target(step, first, second);

		bundle->area = floats_if_above(target - step->target_drop, bundle->horizon,
									   bundle->area + step->area, bundle->area);
	}
	if (has_line)
		meet(bundle, leg, &step->line, weigh(&step->line, bundle->before, first), variant);
	meet(bundle, leg, &step->layer, weighed, variant);
	bundle->before = second;
}

INLINE_KERNEL BundleState
start_walking(const ZoneObservers *observers, int cell, const HeightArrays *arrays,
			  const RayLeg *leg, WalkVariant variant)
{
	BundleState bundle = {.place = place_of(arrays, cell),
						  .ground = floats_load(observers->ground + cell),
						  .horizon = floats_load(observers->horizon + cell)};
	int row = cell / ZONE_SIDE;

	if (variant.has_residuals)
		bundle.ground_residual = floats_load(observers->ground_residual + cell);
	if (variant.ragged)
		bundle.scale =
			RAMP_AT(leg->scale, floats_load(lane_numbers) + (float) (cell % ZONE_SIDE), row);
	if (variant.goal == GOAL_AREA)
		bundle.area = floats_load(observers->area + cell);
	return bundle;
}

/* Walks BUNDLES_TOGETHER bundles through a stride.  The same bundle may be among them twice. */
INLINE_KERNEL void
walk_together(ZoneObservers *observers, const uint16_t *cells, const HeightArrays *arrays,
			  const RayLeg *leg, const RayStride *stride, WalkVariant variant)
{
	BundleState bundles[BUNDLES_TOGETHER];

	FOR_EACH_BUNDLE (b)
	{
		bundles[b] = start_walking(observers, cells[b], arrays, leg, variant);
		bundles[b].before = height_at(&bundles[b], arrays->tops, stride->point_before, variant);
	}
	for (const RayStep *step = stride->steps; step < stride->steps + stride->step_count; step++)
	{
		if (step->has_line)
		{
			FOR_EACH_BUNDLE (b)
				take_step(&bundles[b], arrays, leg, step, true, variant);
		}
		else
		{
			FOR_EACH_BUNDLE (b)
				take_step(&bundles[b], arrays, leg, step, false, variant);
		}
	}
	FOR_EACH_BUNDLE (b)
	{
		float *horizon = observers->horizon + cells[b];

		if (variant.goal == GOAL_SHADOW)
			bundles[b].horizon = floats_if_above(bundles[b].horizon, floats_load(horizon),
												 floats_of(INFINITY), floats_load(horizon));
		floats_store(horizon, bundles[b].horizon);
		if (variant.goal == GOAL_AREA)
			floats_store(observers->area + cells[b], bundles[b].area);
	}
}

/*
 * First lists the bundles that need the stride, and then walks those.  Deciding as it went would
 * often mispredict a branch.
 */
INLINE_KERNEL void
take_stride(ZoneObservers *observers, const uint16_t *cells, int count, const HeightArrays *shared,
			const RayLeg *leg, const RayStride *stride, WalkVariant variant)
{
	const HeightArrays arrays = *shared;
	SlopeBound bound = stride->bound;
	ptrdiff_t square = stride->square;
	uint16_t chosen[BAND_ROWS * ZONE_SIDE / FLOAT_LANES + BUNDLES_TOGETHER];
	int chosen_count = 0;

	for (int i = 0; i < count; i++)
	{
		int cell = cells[i];
		Floats height = floats_load(arrays.peaks + (place_of(&arrays, cell) + square)) -
						floats_load(observers->ground + cell);

		if (variant.has_residuals)
			height += arrays.most_residual - floats_load(observers->ground_residual + cell);
		chosen[chosen_count] = (uint16_t) cell;
		chosen_count += may_meet(observers, cell, bound, height);
	}
	for (int i = chosen_count; i % BUNDLES_TOGETHER; i++)
		chosen[i] = chosen[i - 1];
	for (int i = 0; i < chosen_count; i += BUNDLES_TOGETHER)
		walk_together(observers, chosen + i, &arrays, leg, stride, variant);
}

#define TAKE_STRIDE(goal, ragged, raised)                                                          \
	(arrays->has_residuals ? take_stride(observers, cells, count, arrays, leg, stride,             \
										 (WalkVariant){goal, true, ragged, raised})                \
						   : take_stride(observers, cells, count, arrays, leg, stride,             \
										 (WalkVariant){goal, false, ragged, raised}))

KERNEL void
walk_band(ZoneObservers *observers, const uint16_t *cells, int count, const HeightArrays *arrays,
		  const RayLeg *leg, RayGoal goal)
{
	for (const RayStride *stride = leg->strides; stride < leg->strides + leg->stride_count;
		 stride++)
	{
		if (goal == GOAL_AREA && arrays->ground.rounded != arrays->tops.rounded)
			TAKE_STRIDE(GOAL_AREA, false, true);
		else if (goal == GOAL_AREA)
			TAKE_STRIDE(GOAL_AREA, false, false);
		else if (stride->ragged)
			TAKE_STRIDE(goal == GOAL_SHADOW ? GOAL_SHADOW : GOAL_HORIZON, true, false);
		else
			TAKE_STRIDE(goal == GOAL_SHADOW ? GOAL_SHADOW : GOAL_HORIZON, false, false);
	}
}

KERNEL void
walk(ZoneObservers *observers, const Bundles *bundles, const HeightArrays *arrays,
	 const RayLeg *leg, RayGoal goal)
{
	for (int first = 0, end = 0; first < bundles->count; first = end)
	{
		int band_end = (bundles->cells[first] / ZONE_SIDE + BAND_ROWS) * ZONE_SIDE;

		while (end < bundles->count && bundles->cells[end] < band_end)
			end++;
		walk_band(observers, bundles->cells + first, end - first, arrays, leg, goal);
	}
}

const RayKernels KERNEL_TABLE = {
	.lanes = FLOAT_LANES,
	.find_peaks = find_peaks,
	.any_may_meet = any_may_meet,
	.choose = choose,
	.walk = walk,
};
