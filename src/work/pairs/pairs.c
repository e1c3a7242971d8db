/*
 * pairs.c
 *		Running the tasks, and merging what the cells of lines and polygons saw.
 */
#include "postgres.h"

#include <math.h>

#include "jobs/job.h"
#include "work/pairs/pair_tasks.h"
#include "work/pairs/pairs.h"
#include "scene/voids.h"
#include "server/spill/sorter.h"

typedef struct PairCollector
{
	Collector collector;
	const Terrain *terrain;
	PairOrder order;
	VerdictSink *sink;
	Sorter sorter; /* begun when first needed */
} PairCollector;

static void
collect_verdict(Collector *self, int32 tag UNUSED, const void *record, size_t size)
{
	PairCollector *pairs = (PairCollector *) self;
	const Verdict *verdict = record;

	if (size == 0)
		voids_advise(pairs->terrain);
	else if (verdict->of_points && pairs->order != PAIRS_BY_OBSERVER)
		pairs->sink->accept(pairs->sink, verdict);
	else
	{
		if (pairs->sorter.sort == NULL)
			pairs->sorter = sorter_begin(sizeof(Verdict), budget_for_result() / 2);
		sorter_add(&pairs->sorter, (uint64) verdict->observer << 32 | verdict->target_position,
				   verdict);
	}
}

static void
merge_sorted(Scene *scene, PairCollector *pairs)
{
	Verdict best;
	Verdict next;
	uint64 key;
	uint64 next_key;

	for (bool more = sorter_next(&pairs->sorter, &next_key, &next); more;)
	{
		best = next;
		key = next_key;
		while ((more = sorter_next(&pairs->sorter, &next_key, &next)) && next_key == key)
			best.sight = Max(best.sight, next.sight);
		if (!best.of_points)
			best.distance = best.azimuth = best.pitch = best.required_height = NAN;
		progress_report(&scene->progress, "merging",
						(double) best.observer / scene->viewpoints.count);
		pairs->sink->accept(pairs->sink, &best);
	}
}

void
pairs_run(Scene *scene, PairOrder order, VerdictSink *sink)
{
	const Request *request = &scene->request;
	bool divided = scene->budget.workers > 0 && viewpoints_are_few(scene);
	PairPlan plan = {
		.viewpoints = scene->viewpoints,
		.targets = scene->targets,
		.target_positions = request->targets.positions,
		.algorithm = request->algorithm,
		.fresnel = request->fresnel_share * sqrt(request->wavelength),
		.slices = divided ? algorithms[request->algorithm]->parts + 1 : 1,
		.reports_all = request->study == STUDY_LINES,
		.stops_at_first = order == PAIRS_UNTIL_VISIBLE,
	};
	PairCollector pairs = {
		.collector = {collect_verdict}, .terrain = scene->terrain, .order = order, .sink = sink};

	job_run(scene,
			&(Job){&pair_work, &plan, sizeof(plan), (int64) scene->viewpoints.count * plan.slices,
				   false},
			&pairs.collector);
	if (pairs.sorter.sort)
		merge_sorted(scene, &pairs);
}
