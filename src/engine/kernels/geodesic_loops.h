/*
 * geodesic_loops.h
 *		Kernels of the geodesic sweep, which geodesic/geodesic_layer.c explains.
 */

/* The entry of the slot that holds t, or of the nearest. */
KERNEL inline Lanes
slot_entries(const WedgeBounds *bounds, const double *table, Lanes t)
{
	Lanes places = t * bounds->resolution - (double) bounds->first_slot;

	places = lanes_least(lanes_most(places, lanes_of(0)), lanes_of(bounds->slot_count - 1));
	return lanes_gather(table, places);
}

KERNEL void
project_run(const Run *restrict run, int32_t layer, const double *restrict stored,
			RunLayer *restrict points)
{
	static const double steps[] = {0, 1, 2, 3, 4, 5, 6, 7};
	ChartLayer terms = chart_layer(run->chart, layer);
	double squared[CHART_TERMS];

	chart_fix_layer(run->squared, layer, squared);
	for (int i = RUN_FIRST - LANES; i <= RUN_FIRST + run->count; i += LANES)
	{
		Lanes offset = lanes_load(steps) + (double) (run->offset + i - RUN_FIRST);

		/* As chart_point(). */
		Lanes far = lanes_most(CHART_POLYNOMIAL(terms.far, offset), lanes_of(CHART_LEAST_FAR));
		Lanes t = CHART_POLYNOMIAL(terms.side, offset) / far + 0.0;
		Lanes shrink = 1 / far;
		Lanes relief =
			VIEW_RELIEF(run->view, lanes_load(stored + i), CHART_POLYNOMIAL(squared, offset));

		lanes_store(points->t + i, t);
		lanes_store(points->h + i, relief * shrink);
		lanes_store(points->shrink + i, shrink);
	}
	for (int i = RUN_FIRST - LANES; i <= RUN_FIRST + run->count; i += LANES)
		lanes_store(points->floor + i,
					slot_entries(run->bounds, run->bounds->floors, lanes_load(points->t + i)));
}

KERNEL inline __attribute__((always_inline)) void
classify_run_lanes(const Run *run, const RunLayer *near, const RunLayer *points, int i, int bit,
				   RunFacts *facts)
{
	const WedgeBounds *bounds = run->bounds;
	Lanes slot_width = lanes_of(bounds->slot_width);
	Lanes t = lanes_load(points->t + i);
	Lanes cell = lanes_load(points->h + i);
	Lanes cell_floor = lanes_load(points->floor + i);
	Lanes before_t = lanes_load(near->t + i);
	Lanes before = lanes_load(near->h + i);
	Lanes before_floor = lanes_load(near->floor + i);
	Lanes corner_t = lanes_load(near->t + i - 1);
	Lanes corner = lanes_load(near->h + i - 1);
	Lanes target = cell + run->target_lift * lanes_load(points->shrink + i);

	/* Slopes in t from the corner, compared without dividing. */
	Lanes to_cell = t - corner_t;
	Lanes to_before = before_t - corner_t;
	Lanes near_edge = (before - corner) * to_cell;
	Lanes cell_by_before = (cell - corner) * to_before;
	Lanes target_by_before = (target - corner) * to_before;
	Lanes beside_by_cell = (lanes_load(points->h + i - 1) - corner) * to_cell;
	Lanes cell_by_beside = (cell - corner) * (lanes_load(points->t + i - 1) - corner_t);

	uint64_t rising = lanes_above(before_t, t);
	uint64_t shallow = lanes_at_least(t, corner_t);
	uint64_t usual = rising & shallow;
	uint64_t hopeful =
		lanes_above(target, cell_floor) & ~(usual & lanes_at_least(near_edge, target_by_before));
	uint64_t seen = hopeful & usual & lanes_above(target_by_before, near_edge);

	if (seen)
		seen &= lanes_above(target, slot_entries(bounds, bounds->ceilings, t));
	facts->target |=
		(uint64_t) (lanes_at_least(cell, cell) & lanes_at_least(t, lanes_of(bounds->start)) &
					lanes_above(lanes_of(bounds->end), t))
		<< bit;
	facts->seen |= seen << bit;
	facts->unsure |= (hopeful & ~seen) << bit;
	facts->rising |= rising << bit;
	facts->shallow |= shallow << bit;
	facts->upper_front |= (uint64_t) lanes_at_least(cell_by_before, near_edge) << bit;
	facts->upper_back |= (uint64_t) lanes_above(near_edge, cell_by_before) << bit;
	facts->lower_front |= (uint64_t) lanes_at_least(beside_by_cell, cell_by_beside) << bit;
	facts->lower_back |= (uint64_t) lanes_above(cell_by_beside, beside_by_cell) << bit;

	/* An edge longer than a slot may pass a third.  lanes_most gives "corner" if either is void. */
	facts->layer_edge |=
		(uint64_t) (lanes_above(lanes_most(before, corner),
								lanes_least(before_floor, lanes_load(near->floor + i - 1))) |
					lanes_above(to_before, slot_width))
		<< bit;
	facts->radial_edge |=
		(uint64_t) (lanes_above(lanes_most(before, cell), lanes_least(before_floor, cell_floor)) |
					lanes_above(lanes_most(before_t - t, t - before_t), slot_width))
		<< bit;
}

KERNEL void
classify_run(const Run *run, const RunLayer *near, const RunLayer *points,
			 RunFacts facts[RUN_WORDS])
{
	for (int first = 0; first <= run->count; first += 64)
	{
		RunFacts word = {0};

		for (int bit = 0; bit < 64 && first + bit <= run->count; bit += LANES)
			classify_run_lanes(run, near, points, RUN_FIRST + first + bit, bit, &word);
		facts[first / 64] = word;
	}
}
