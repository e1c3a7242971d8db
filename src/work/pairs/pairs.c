/*
 * pairs.c
 *		Running the tasks, and merging what the cells of lines and polygons saw.
 */
#include "postgres.h"

#include <math.h>

#include "jobs/job.h"
#include "server/spill/sorter.h"
#include "work/pairs/pairs.h"

typedef struct PairCollector
{
	Collector collector;
	bool sorts_all;
	VerdictSink *sink;
	Sorter sorter; /* it is begun when first needed */
} PairCollector;

static void
collect_verdict(Collector *self, const void *record, size_t size UNUSED)
{
	PairCollector *pairs = (PairCollector *) self;
	const Verdict *verdict = record;

	if (verdict->of_points && !pairs->sorts_all)
		pairs->sink->accept(pairs->sink, verdict);
	else
	{
		if (pairs->sorter.sort == NULL)
			pairs->sorter = sorter_begin(sizeof(Verdict), budget_for_result() / 2);
		sorter_add(&pairs->sorter, (uint64) verdict->observer << 32 | verdict->target_position,
				   verdict);
	}
}

/* Of the verdicts on one pair, which the sort has brought together, the best counts. */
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
			best.visibility = Max(best.visibility, next.visibility);
		if (!best.of_points)
			best.distance = best.azimuth = best.pitch = best.required_height = NAN;
		progress_report(&scene->progress, "merging",
						(double) best.observer / scene->viewpoints.count);
		pairs->sink->accept(pairs->sink, &best);
	}
}

void
pairs_run(Scene *scene, PairOptions options, VerdictSink *sink)
{
	const SceneRequest *request = &scene->request;
	bool divided = scene->budget.workers > 0 && viewpoints_are_few(scene);
	PairPlan plan = {.viewpoints = scene->viewpoints,
					 .targets = scene->targets,
					 .target_positions = request->targets.positions,
					 .algorithm = request->algorithm,
					 .options = options,
					 .slices = divided ? algorithms[request->algorithm]->parts + 1 : 1};
	Job job = {&viewshed_pair_work, &plan, sizeof(plan),
			   (int64) scene->viewpoints.count * plan.slices};
	PairCollector pairs = {
		.collector = {collect_verdict}, .sorts_all = options.sorted, .sink = sink};

	/* Workers would not hear that another process has stopped. */
	ASSERT(request->needs.works_alone || !options.stops_at_visible);
	job_run(scene, &job, &pairs.collector);
	if (pairs.sorter.sort)
		merge_sorted(scene, &pairs);
}
