/*
 * pair_tasks.c
 *		Choosing between a sweep and single lines, and doing either.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "scene/voids.h"
#include "work/pairs/pair_tasks.h"

/* The time that a sweep takes for each cell and to start, where one cell of a single line is 1. */
#define CELL_COST 0.45
#define CELL_COST_IN_OTHER_ALGORITHMS 3.0
#define SWEEP_START_COST 5000.0

#define TARGETS_BETWEEN_POLLS 16

/* Voids are looked for under the lines to the first so many targets, and to some of the rest. */
#define ALWAYS_PROBED 64
#define PROBE_INTERVAL 16

/* The blocks of targets in one page, as a sweep asks for them. */
typedef struct PageOfTargets
{
	CellBox box;
	bool any;
	PageMask cells;
	int64 starts[PAGE_BLOCKS];
	int32 counts[PAGE_BLOCKS];
} PageOfTargets;

/* The state of one process. */
typedef struct PairJudge
{
	FindingSink sink;
	CellFilter filter;
	TaskRunner *runner;
	const PairPlan *plan;
	const Stash *stash;
	Viewpoint viewpoint;
	SightLines lines;
	View swept; /* the viewpoint's view, cut to the box of the targets that a sweep answers for */
	int64 lines_followed;
	bool stopped;

	/*
	 * Two bits for each target hold the best Visibility that was reported for the observer in hand.
	 */
	uint8 *reported;
	int32 reported_for;

	/* A sweep goes back and forth among adjoining pages, so those get different slots here. */
	PageOfTargets pages[2][2];
} PairJudge;

/* The targets in the pages that overlap a viewpoint's reach, and about how long their lines are. */
typedef struct TargetLoad
{
	int64 targets;
	double line_steps;
	CellBox box;
} TargetLoad;

static bool
is_of_points(const PairJudge *judge, const Target *target)
{
	return judge->viewpoint.is_point && target->is_point;
}

static Visibility
visibility_so_far(PairJudge *judge, const Target *target)
{
	size_t size = judge->plan->target_positions / 4 + 1;

	if (judge->reported == NULL)
		judge->reported = palloc0(size);
	else if (judge->reported_for != judge->viewpoint.first)
		memset(judge->reported, 0, size);
	judge->reported_for = judge->viewpoint.first;
	return judge->reported[target->position / 4] >> target->position % 4 * 2 & 3;
}

static bool
needs_a_look(PairJudge *judge, const Target *target)
{
	return !judge->stopped &&
		   (is_of_points(judge, target) || visibility_so_far(judge, target) != TARGET_VISIBLE);
}

static void
report(PairJudge *judge, const Target *target, Verdict verdict)
{
	Collector *collector = judge->runner->collector;

	if (!is_of_points(judge, target))
	{
		Visibility before = visibility_so_far(judge, target);

		if (verdict.visibility <= before)
			return;
		judge->reported[target->position / 4] ^= (before ^ verdict.visibility)
												 << target->position % 4 * 2;
	}
	else if (verdict.visibility == TARGET_OUT_OF_RANGE &&
			 !judge->plan->options.includes_out_of_range)
		return;
	judge->stopped = judge->plan->options.stops_at_visible && verdict.visibility == TARGET_VISIBLE;
	collector->accept(collector, &verdict, sizeof(verdict));
}

static const PageOfTargets *
page_of_targets(PairJudge *judge, int32 x, int32 y)
{
	PageOfTargets *kept = &judge->pages[(y & PAGE_SIDE) != 0][(x & PAGE_SIDE) != 0];
	TargetBlock blocks[PAGE_BLOCKS];
	TargetPage page;
	int32 next = 0;

	if (cells_contain(kept->box, x, y))
		return kept;
	kept->box = cells_square(page_start(x), page_start(y), PAGE_SIDE);
	kept->any = targets_next_page(judge->stash, &judge->plan->targets, kept->box, &next, &page);
	if (!kept->any)
		return kept;
	memset(&kept->cells, 0, sizeof(kept->cells));
	targets_read_blocks(judge->stash, &page, blocks);
	for (const TargetBlock *block = blocks; block < blocks + page.block_count; block++)
	{
		int place = block_in_page(block->box.x0, block->box.y0);

		kept->cells.blocks[place] = block->cells;
		kept->starts[place] = block->start;
		kept->counts[place] = block->count;
	}
	return kept;
}

static const PageMask *
cells_with_targets(CellFilter *self, int32 x, int32 y)
{
	const PageOfTargets *page = page_of_targets(CONTAINER_OF(self, PairJudge, filter), x, y);

	return page->any ? &page->cells : NULL;
}

static void
judge_by_horizons(FindingSink *self, const Finding *finding)
{
	PairJudge *judge = (PairJudge *) self;
	const PageOfTargets *page = page_of_targets(judge, finding->x, finding->y);
	int block = block_in_page(finding->x, finding->y);
	int values_before[BLOCK_SIDE] = {0};
	TargetReader reader;

	for (int row = 1; row < BLOCK_SIDE; row++)
		values_before[row] =
			values_before[row - 1] + __builtin_popcount(finding->cells.rows[row - 1]);
	targets_open(&reader, judge->stash, page->starts[block], page->counts[block]);
	for (const Target *target = targets_next(&reader); target; target = targets_next(&reader))
	{
		int row = target->cell[1] - finding->y;
		uint32 bit = 1U << (target->cell[0] - finding->x);
		int value = values_before[row] + __builtin_popcount(finding->cells.rows[row] & (bit - 1));

		CHECK_FOR_INTERRUPTS();
		if (finding->cells.rows[row] & bit && needs_a_look(judge, target))
			report(judge, target,
				   verdict_of(&judge->viewpoint, target,
							  verdict_footing(&judge->swept, judge->lines.elevations, target),
							  finding->values[value]));
	}
}

static void
sweep_part(PairJudge *judge, int part)
{
	Sweep sweep = {.view = &judge->swept,
				   .measure = MEASURE_HORIZON,
				   .elevations = judge->lines.elevations,
				   .host = judge->lines.host,
				   .sink = &judge->sink,
				   .filter = &judge->filter};

	sweep_run(algorithms[judge->plan->algorithm], &sweep, part);
}

static void
look_for_void(PairJudge *judge, const Target *target)
{
	const View *view = &judge->viewpoint.view;
	TaskRunner *runner = judge->runner;

	if (runner->notes->passed_wide_void ||
		(target->position > ALWAYS_PROBED && target->position % PROBE_INTERVAL != 0) ||
		!view_has_in_range(view, target->cell[0], target->cell[1]) ||
		isnan(verdict_footing(view, judge->lines.elevations, target)))
		return;
	voids_probe_line(runner->terrain, view, target->cell[0] - view->x, target->cell[1] - view->y,
					 runner->notes);
}

/* A sweep answers for the targets in its box that have ground, so only the others are judged. */
static void
follow_line(PairJudge *judge, const Target *target)
{
	int32 x = target->cell[0];
	int32 y = target->cell[1];

	if (!needs_a_look(judge, target) || !(judge->plan->options.includes_out_of_range ||
										  cells_contain(judge->viewpoint.reach, x, y)))
		return;
	if (!cells_contain(judge->swept.targets, x, y) ||
		isnan(elevations_at(judge->lines.elevations->ground, x, y)))
		report(judge, target, verdict_by_line(&judge->viewpoint, &judge->lines, target));
	look_for_void(judge, target);
}

/* Follows the lines to the targets in reach, from number "first" to before "end". */
static void
follow_lines(PairJudge *judge, CellBox reach, int64 first, int64 end)
{
	TargetBlock blocks[PAGE_BLOCKS];
	TargetPage page;
	TargetReader reader;
	int64 passed = 0;
	int32 next = 0;

	while (passed < end &&
		   targets_next_page(judge->stash, &judge->plan->targets, reach, &next, &page))
	{
		targets_read_blocks(judge->stash, &page, blocks);
		for (const TargetBlock *block = blocks; block < blocks + page.block_count;
			 passed += block++->count)
		{
			int64 from = Max(first - passed, 0);
			int64 to = Min(end - passed, block->count);

			if (from >= to || cells_empty(cells_intersect(block->box, reach)))
				continue;
			targets_open(&reader, judge->stash, block->start + from * (int64) sizeof(Target),
						 (int32) (to - from));
			for (; from < to && !judge->stopped; from++)
			{
				if (++judge->lines_followed % TARGETS_BETWEEN_POLLS == 0)
					judge->lines.host->poll(judge->lines.host, (double) (passed + from - first) /
																   (double) (end - first));
				follow_line(judge, targets_next(&reader));
			}
		}
	}
}

static TargetLoad
weigh(const PairJudge *judge, CellBox reach)
{
	const View *view = &judge->viewpoint.view;
	TargetLoad load = {0};
	TargetPage page;
	int32 next = 0;

	while (targets_next_page(judge->stash, &judge->plan->targets, reach, &next, &page))
	{
		CellBox part = cells_intersect(page.box, view->targets);
		CellBox offsets = view_offsets(view, part);

		CHECK_FOR_INTERRUPTS();
		load.targets += page.target_count;
		if (view_range_overlap(view, part) == RANGE_NONE)
			continue;
		load.box = cells_enclose(load.box, part);
		load.line_steps += page.target_count * (double) cells_count(part) /
						   (double) cells_count(
							   cells_intersect(page.box, judge->runner->terrain->catalog->bounds)) *
						   Max(fabs((double) offsets.x0) + fabs((double) offsets.x1),
							   fabs((double) offsets.y0) + fabs((double) offsets.y1)) /
						   2;
	}
	return load;
}

/*
 * Returns whether a sweep would be faster than single lines, and if so gives it its targets.
 * Every process decides alike.
 */
static bool
plan_sweep(PairJudge *judge, const TargetLoad *load)
{
	const PairPlan *plan = judge->plan;
	View *view = &judge->swept;
	double cells;

	*view = judge->viewpoint.view;
	cells = (double) cells_count(cells_enclose(load->box, cells_square(view->x, view->y, 1))) *
			view->sector_width / 360;
	view->targets = (CellBox){0};
	if (!plan->targets.by_position || plan->options.fresnel > 0 ||
		SWEEP_START_COST +
				cells * (plan->algorithm == 0 ? CELL_COST : CELL_COST_IN_OTHER_ALGORITHMS) >
			load->line_steps)
		return false;
	view->targets = load->box;
	view->window = cells_intersect(view->window, view_obstacle_cells(view, load->box));
	return true;
}

static void
start_judging(TaskRunner *runner)
{
	PairJudge *judge = runner->state;

	judge->sink.accept = judge_by_horizons;
	judge->filter.page = cells_with_targets;
	judge->runner = runner;
	judge->plan = runner->plan;
	judge->stash = runner->terrain->stash;
	judge->lines = (SightLines){.view = &judge->viewpoint.view,
								.elevations = terrain_elevations(runner->terrain),
								.host = &runner->server.host,
								.fresnel = judge->plan->options.fresnel};
}

static void
judge_task(TaskRunner *runner, int64 task)
{
	const PairPlan *plan = runner->plan;
	PairJudge *judge = runner->state;
	int parts = algorithms[plan->algorithm]->parts;
	int slice = (int) (task % plan->slices);
	CellBox reach;
	TargetLoad load;

	if (judge->stopped)
		return;
	judge->viewpoint =
		viewpoint_read(judge->stash, plan->viewpoints, (int32) (task / plan->slices));
	judge->viewpoint.view.target_height = 0;
	reach = plan->options.includes_out_of_range ? WHOLE_GRID : judge->viewpoint.reach;
	load = weigh(judge, reach);
	if (!plan_sweep(judge, &load))
	{
		follow_lines(judge, reach, load.targets * slice / plan->slices,
					 load.targets * (slice + 1) / plan->slices);
		return;
	}
	runner->stages = (parts + 1) / plan->slices;
	for (; runner->stage < runner->stages && !judge->stopped; runner->stage++)
		if (slice + runner->stage < parts)
			sweep_part(judge, slice + runner->stage);
		else
			follow_lines(judge, reach, 0, load.targets);
}

DEFINE_WORK(viewshed_pair_work, .phase = "following sight lines", .state_size = sizeof(PairJudge),
			.start = start_judging, .run = judge_task);
