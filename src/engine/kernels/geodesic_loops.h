/*
 * geodesic_loops.h
 *		Kernels of the geodesic sweep, which geodesic/geodesic_layer.c explains.
 */

/* Looks up, in an array with an entry for each slot, the slot that holds t, or else the nearest. */
KERNEL inline Doubles
slot_entries(const WedgeBounds *bounds, const double *table, Doubles t)
{
	Doubles places = t * bounds->resolution - (double) bounds->first_slot;

	places = doubles_min(doubles_max(places, doubles_of(0)), doubles_of(bounds->slot_count - 1));
	return doubles_gather(table, places);
}

KERNEL void
project_run(const PointRun *restrict run, int32_t layer, const double *restrict stored,
			RunLayer *restrict points)
{
	static const double steps[] = {0, 1, 2, 3, 4, 5, 6, 7};
	ChartLayer terms = chart_layer(run->chart, layer);
	double squared[CHART_TERMS];

	chart_fix_layer(run->squared, layer, squared);
	for (int i = RUN_FIRST - DOUBLE_LANES; i <= RUN_FIRST + run->count; i += DOUBLE_LANES)
	{
		Doubles offset = doubles_load(steps) + (double) (run->offset + i - RUN_FIRST);

		/* These two lines must give the same bits as chart_point(). */
		Doubles far = doubles_max(CHART_POLYNOMIAL(terms.far, offset), doubles_of(CHART_LEAST_FAR));
		Doubles t = CHART_POLYNOMIAL(terms.side, offset) / far + 0.0;
		Doubles shrink = 1 / far;
		Doubles relief =
			VIEW_RELIEF(run->view, doubles_load(stored + i), CHART_POLYNOMIAL(squared, offset));

		doubles_store(points->t + i, t);
		doubles_store(points->h + i, relief * shrink);
		doubles_store(points->shrink + i, shrink);
	}
	for (int i = RUN_FIRST - DOUBLE_LANES; i <= RUN_FIRST + run->count; i += DOUBLE_LANES)
		doubles_store(points->floor + i,
					  slot_entries(run->bounds, run->bounds->floors, doubles_load(points->t + i)));
}

/* Classifies one vector of points from index i on, and adds their facts from "bit" on. */
INLINE_KERNEL void
classify_run_lanes(const PointRun *run, const RunLayer *near, const RunLayer *points, int i,
				   int bit, RunFacts *facts)
{
	const WedgeBounds *bounds = run->bounds;
	Doubles slot_width = doubles_of(bounds->slot_width);
	Doubles t = doubles_load(points->t + i);
	Doubles cell = doubles_load(points->h + i);
	Doubles cell_floor = doubles_load(points->floor + i);
	Doubles before_t = doubles_load(near->t + i);
	Doubles before = doubles_load(near->h + i);
	Doubles before_floor = doubles_load(near->floor + i);
	Doubles corner_t = doubles_load(near->t + i - 1);
	Doubles corner = doubles_load(near->h + i - 1);
	Doubles target = cell + run->target_lift * doubles_load(points->shrink + i);

	/*
	 * The slopes in t from the square's corner are compared by cross-multiplying, not by dividing.
	 */
	Doubles to_cell = t - corner_t;
	Doubles to_before = before_t - corner_t;
	Doubles near_edge = (before - corner) * to_cell;
	Doubles cell_by_before = (cell - corner) * to_before;
	Doubles target_by_before = (target - corner) * to_before;
	Doubles beside_by_cell = (doubles_load(points->h + i - 1) - corner) * to_cell;
	Doubles cell_by_beside = (cell - corner) * (doubles_load(points->t + i - 1) - corner_t);

	uint64_t rising = doubles_above(before_t, t);
	uint64_t shallow = doubles_at_least(t, corner_t);
	uint64_t usual = rising & shallow;
	uint64_t maybe_seen = doubles_above(target, cell_floor) &
						  ~(usual & doubles_at_least(near_edge, target_by_before));
	uint64_t seen = maybe_seen & usual & doubles_above(target_by_before, near_edge);

	if (seen)
		seen &= doubles_above(target, slot_entries(bounds, bounds->ceilings, t));
	facts->target |=
		(uint64_t) (doubles_at_least(cell, cell) & doubles_at_least(t, doubles_of(bounds->start)) &
					doubles_above(doubles_of(bounds->end), t))
		<< bit;
	facts->seen |= seen << bit;
	facts->unsure |= (maybe_seen & ~seen) << bit;
	facts->rising |= rising << bit;
	facts->shallow |= shallow << bit;
	facts->upper_front |= (uint64_t) doubles_at_least(cell_by_before, near_edge) << bit;
	facts->upper_back |= (uint64_t) doubles_above(near_edge, cell_by_before) << bit;
	facts->lower_front |= (uint64_t) doubles_at_least(beside_by_cell, cell_by_beside) << bit;
	facts->lower_back |= (uint64_t) doubles_above(cell_by_beside, beside_by_cell) << bit;

	/*
	 * An edge longer than a slot may pass through a slot that neither end is in, so it is always
	 * kept.  doubles_max() gives "corner" if either end is void, so lone points count too.
	 */
	facts->layer_edge |=
		(uint64_t) (doubles_above(doubles_max(before, corner),
								  doubles_min(before_floor, doubles_load(near->floor + i - 1))) |
					doubles_above(to_before, slot_width))
		<< bit;
	facts->radial_edge |=
		(uint64_t) (doubles_above(doubles_max(before, cell),
								  doubles_min(before_floor, cell_floor)) |
					doubles_above(doubles_max(before_t - t, t - before_t), slot_width))
		<< bit;
}

KERNEL void
classify_run(const PointRun *run, const RunLayer *near, const RunLayer *points,
			 RunFacts facts[RUN_WORDS])
{
	for (int first = 0; first <= run->count; first += 64)
	{
		RunFacts word = {0};

		for (int bit = 0; bit < 64 && first + bit <= run->count; bit += DOUBLE_LANES)
			classify_run_lanes(run, near, points, RUN_FIRST + first + bit, bit, &word);
		facts[first / 64] = word;
	}
}
