/*
 * ray_loops.h
 *		The ray kernels, compiled once for each instruction set.
 *
 * The including file defines KERNEL_TABLE, the storage class KERNEL, the type
 * Lanes of LANES floats, how many bundles its registers walk TOGETHER, and:
 *
 *		lanes_most(a, b)			a > b ? a : b, which passes over a NaN in a
 *		lanes_any_above(a, b)		is a > b in any lane?
 *		lanes_if_above(a, b, x, y)	a > b ? x : y
 */
#include <math.h>
#include <string.h>

#define INLINE_KERNEL KERNEL inline __attribute__((always_inline))

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares its argument. */
#define FOR_EACH_BUNDLE(b) _Pragma("GCC unroll 4") for (int b = 0; b < TOGETHER; b++)

/* So many rows of a zone take a whole leg before the next do, to stay in the nearest cache. */
#define BAND_ROWS 16

/* The variants of the walk, each of which is compiled apart. */
typedef struct Manner
{
	RayGoal goal;
	bool precise;
	bool ragged;
	bool raised; /* targets stand on other heights than block */
} Manner;

INLINE_KERNEL Lanes
load(const float *from)
{
	Lanes lanes;

	memcpy(&lanes, from, sizeof(lanes));
	return lanes;
}

INLINE_KERNEL void
store(float *to, Lanes lanes)
{
	memcpy(to, &lanes, sizeof(lanes));
}

INLINE_KERNEL Lanes
all_lanes(float value)
{
	return value - (Lanes){0};
}

INLINE_KERNEL Lanes
most_of_three(const float *first, ptrdiff_t spacing)
{
	return lanes_most(load(first + 2 * spacing), lanes_most(load(first + spacing), load(first)));
}

/* A side of 9 is three times three, so two passes along each axis do. */
KERNEL void
find_peaks(const Relief *relief, int32_t columns, int32_t rows)
{
	ptrdiff_t row_size = relief->row_size;

	for (int32_t y = 0; y + 2 < rows; y++)
	{
		const float *tops = relief->tops.rounded + y * row_size;
		float *peaks = relief->peaks + y * row_size;

		for (int32_t x = 0; x < columns + 2 * LANES; x += LANES)
		{
			Lanes peak = all_lanes(-INFINITY);

			for (int row = 0; row < 3 && x < columns; row++)
				peak = lanes_most(load(tops + x + row * row_size), peak);
			store(peaks + x, peak);
		}
		if (y + 1 < STRIDE_SQUARE - 2)
			continue;

		peaks -= (STRIDE_SQUARE - 3) * row_size;
		for (int32_t x = 0; x < columns; x += LANES)
			store(peaks + x, most_of_three(peaks + x, 3 * row_size));
		for (int32_t x = 0; x < columns; x += LANES)
			store(peaks + x, most_of_three(peaks + x, 1));
		for (int32_t x = 0; x < columns; x += LANES)
			store(peaks + x, most_of_three(peaks + x, 3));
	}
}

/* "height" is over the ground of the bundle's cells. */
INLINE_KERNEL bool
may_meet(const Observers *observers, int cell, SlopeBound bound, Lanes height)
{
	Lanes slope = lanes_most(height * bound.weights[0], height * bound.weights[1]) - bound.drop;

	return lanes_any_above(slope, load(observers->horizon + cell));
}

INLINE_KERNEL bool
may_meet_peak(const Observers *observers, int cell, SlopeBound bound, float peak)
{
	return may_meet(observers, cell, bound,
					(peak - load(observers->ground + cell)) - load(observers->ground_rest + cell));
}

KERNEL bool
any_may_meet(const Observers *observers, const Bundles *bundles, SlopeBound bound, float peak)
{
	for (int i = 0; i < bundles->count; i++)
		if (may_meet_peak(observers, bundles->cells[i], bound, peak))
			return true;
	return false;
}

KERNEL void
choose(const Observers *observers, const Bundles *bundles, SlopeBound bound, const float *peaks,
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

INLINE_KERNEL ptrdiff_t
place_of(const Relief *relief, int cell)
{
	return relief->corner + (ptrdiff_t) (cell / ZONE_SIDE) * relief->row_size + cell % ZONE_SIDE;
}

/* A bundle on its way. */
typedef struct Walking
{
	ptrdiff_t place;
	Lanes ground;
	Lanes ground_rest;
	Lanes scale;
	Lanes horizon;
	Lanes area;
	Lanes before;
} Walking;

/* Subtracting first keeps a small rise exact on high ground. */
INLINE_KERNEL Lanes
height_at(const Walking *bundle, SplitHeights heights, int32_t point, Manner manner)
{
	Lanes height = load(heights.rounded + (bundle->place + point)) - bundle->ground;

	if (manner.precise)
		height += load(heights.rest + (bundle->place + point)) - bundle->ground_rest;
	return height;
}

INLINE_KERNEL Lanes
weigh(const Crossing *crossing, Lanes first, Lanes second)
{
	return first * crossing->weights[0] + second * crossing->weights[1];
}

/* Beside a void, a place is still in the cell of the nearer point. */
INLINE_KERNEL Lanes
weigh_target(const Step *step, Lanes first, Lanes second)
{
	Lanes between = weigh(&step->layer, first, second);
	Lanes nearer = (step->second_is_nearer ? second : first) * step->whole_weight;

	return lanes_if_above(between, all_lanes(-INFINITY), between, nearer);
}

INLINE_KERNEL void
meet(Walking *bundle, const Leg *leg, const Crossing *crossing, Lanes weighed, Manner manner)
{
	Lanes raised = lanes_most(weighed - crossing->drop, bundle->horizon);

	bundle->horizon = manner.ragged
						  ? lanes_if_above(bundle->scale * crossing->distance,
										   all_lanes(leg->max_distance), bundle->horizon, raised)
						  : raised;
}

INLINE_KERNEL void
take_step(Walking *bundle, const Relief *relief, const Leg *leg, const Step *step, bool has_line,
		  Manner manner)
{
	Lanes first = height_at(bundle, relief->tops, step->points[0], manner);
	Lanes second = height_at(bundle, relief->tops, step->points[1], manner);
	Lanes weighed = weigh(&step->layer, first, second);

	/* A line to a cell's centre crosses nothing after the layer before, so neither does this. */
	if (manner.goal == GOAL_AREA)
	{
		Lanes target =
			manner.raised
				? weigh_target(step, height_at(bundle, relief->ground, step->points[0], manner),
							   height_at(bundle, relief->ground, step->points[1], manner))
				: weigh_target(step, first, second);

		bundle->area = lanes_if_above(target - step->target_drop, bundle->horizon,
									  bundle->area + step->area, bundle->area);
	}
	if (has_line)
		meet(bundle, leg, &step->line, weigh(&step->line, bundle->before, first), manner);
	meet(bundle, leg, &step->layer, weighed, manner);
	bundle->before = second;
}

INLINE_KERNEL Walking
start_walking(const Observers *observers, int cell, const Relief *relief, const Leg *leg,
			  Manner manner)
{
	static const float numbers[MOST_LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
	Walking bundle = {.place = place_of(relief, cell),
					  .ground = load(observers->ground + cell),
					  .horizon = load(observers->horizon + cell)};
	int row = cell / ZONE_SIDE;

	if (manner.precise)
		bundle.ground_rest = load(observers->ground_rest + cell);
	if (manner.ragged)
		bundle.scale = RAMP_AT(leg->scale, load(numbers) + (float) (cell % ZONE_SIDE), row);
	if (manner.goal == GOAL_AREA)
		bundle.area = load(observers->area + cell);
	return bundle;
}

/* A bundle may be among the cells twice. */
INLINE_KERNEL void
walk_together(Observers *observers, const uint16_t *cells, const Relief *relief, const Leg *leg,
			  const Stride *stride, Manner manner)
{
	Walking bundles[TOGETHER];

	FOR_EACH_BUNDLE (b)
	{
		bundles[b] = start_walking(observers, cells[b], relief, leg, manner);
		bundles[b].before = height_at(&bundles[b], relief->tops, stride->point_before, manner);
	}
	for (const Step *step = stride->steps; step < stride->steps + stride->step_count; step++)
	{
		if (step->has_line)
		{
			FOR_EACH_BUNDLE (b)
				take_step(&bundles[b], relief, leg, step, true, manner);
		}
		else
		{
			FOR_EACH_BUNDLE (b)
				take_step(&bundles[b], relief, leg, step, false, manner);
		}
	}
	FOR_EACH_BUNDLE (b)
	{
		float *horizon = observers->horizon + cells[b];

		if (manner.goal == GOAL_SHADOW)
			bundles[b].horizon = lanes_if_above(bundles[b].horizon, load(horizon),
												all_lanes(INFINITY), load(horizon));
		store(horizon, bundles[b].horizon);
		if (manner.goal == GOAL_AREA)
			store(observers->area + cells[b], bundles[b].area);
	}
}

/* Listing the bundles that need the stride, and then walking those, mispredicts no branch. */
INLINE_KERNEL void
take_stride(Observers *observers, const uint16_t *cells, int count, const Relief *shared,
			const Leg *leg, const Stride *stride, Manner manner)
{
	const Relief relief = *shared;
	SlopeBound bound = stride->bound;
	ptrdiff_t square = stride->square;
	uint16_t chosen[BAND_ROWS * ZONE_SIDE / LANES + TOGETHER];
	int chosen_count = 0;

	for (int i = 0; i < count; i++)
	{
		int cell = cells[i];
		Lanes height = load(relief.peaks + (place_of(&relief, cell) + square)) -
					   load(observers->ground + cell);

		if (manner.precise)
			height += relief.most_rest - load(observers->ground_rest + cell);
		chosen[chosen_count] = (uint16_t) cell;
		chosen_count += may_meet(observers, cell, bound, height);
	}
	for (int i = chosen_count; i % TOGETHER; i++)
		chosen[i] = chosen[i - 1];
	for (int i = 0; i < chosen_count; i += TOGETHER)
		walk_together(observers, chosen + i, &relief, leg, stride, manner);
}

#define TAKE_STRIDE(goal, ragged, raised)                                                          \
	(relief->precise ? take_stride(observers, cells, count, relief, leg, stride,                   \
								   (Manner){goal, true, ragged, raised})                           \
					 : take_stride(observers, cells, count, relief, leg, stride,                   \
								   (Manner){goal, false, ragged, raised}))

KERNEL void
walk_band(Observers *observers, const uint16_t *cells, int count, const Relief *relief,
		  const Leg *leg, RayGoal goal)
{
	for (const Stride *stride = leg->strides; stride < leg->strides + leg->stride_count; stride++)
	{
		if (goal == GOAL_AREA && relief->ground.rounded != relief->tops.rounded)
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
walk(Observers *observers, const Bundles *bundles, const Relief *relief, const Leg *leg,
	 RayGoal goal)
{
	for (int first = 0, end = 0; first < bundles->count; first = end)
	{
		int band_end = (bundles->cells[first] / ZONE_SIDE + BAND_ROWS) * ZONE_SIDE;

		while (end < bundles->count && bundles->cells[end] < band_end)
			end++;
		walk_band(observers, bundles->cells + first, end - first, relief, leg, goal);
	}
}

const RayKernels KERNEL_TABLE = {
	.lanes = LANES,
	.find_peaks = find_peaks,
	.any_may_meet = any_may_meet,
	.choose = choose,
	.walk = walk,
};
