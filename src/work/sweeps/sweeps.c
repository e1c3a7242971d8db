/*
 * sweeps.c
 *		Dividing sweeps into tasks, and counting each line or polygon once.
 *
 * Every cell of a line or polygon is a viewpoint, and neighbouring ones see much the same.  So a
 * process keeps the cells that the shape has yet to see, and sweeps only for those.  With workers,
 * two processes may still find one cell.  The leader then holds back what shapes find, and merges
 * it when the job is over.
 */
#include "postgres.h"

#include "optimizer/optimizer.h"

#include "jobs/job.h"
#include "scene/voids.h"
#include "work/sweeps/sweeps.h"
#include "work/sweeps/unseen_cells.h"

/* Each part of a sweep is cut into so many tasks, so that all processes finish together. */
#define SLICES 8

typedef struct SweepPlan
{
	int algorithm;
	Measure measure;
	Reducer reducer;
	Viewpoints viewpoints;
	int parts_per_task; /* one, or all the parts of a viewpoint's sweep */
	int slices;			/* of each part */
} SweepPlan;

/* The state of one process. */
typedef struct Sweeper
{
	FindingSink sink;
	TaskRunner *runner;
	Viewpoint viewpoint;
	int32 number;
	FarthestCells farthest;

	bool in_shape; /* the viewpoint belongs to a line or polygon that is to be counted once */
	UnseenCells *unseen;
	int32 unseen_by; /* the first viewpoint of that line or polygon */
} Sweeper;

/* Stands between the tasks and their collector, to hold back what lines and polygons find. */
typedef struct ShapeMerger
{
	Collector collector;
	Collector *next;
	const Scene *scene;
	SeenSets *seen;

	/* Batches come in runs from one viewpoint, so what kind the last one was is remembered. */
	int32 last_viewpoint;
	bool last_is_point;
} ShapeMerger;

static void
pass_on_finding(FindingSink *self, const Finding *finding)
{
	Sweeper *sweeper = (Sweeper *) self;
	const TaskRunner *runner = sweeper->runner;
	const SweepPlan *plan = runner->plan;

	voids_note_finding(&sweeper->farthest, &sweeper->viewpoint.view, finding);
	if (sweeper->in_shape)
	{
		SetBlock block =
			set_block_of(runner->terrain->catalog, finding->x, finding->y, &finding->cells);

		unseen_take(sweeper->unseen, &block);
	}
	reducer_pack(&plan->reducer, finding, &sweeper->viewpoint,
				 sweeper->in_shape ? sweeper->viewpoint.first : sweeper->number, runner->collector);
}

/* Returns false if this process has already seen, from the same line or polygon, all in range. */
static bool
enter_shape(Sweeper *sweeper)
{
	Terrain *terrain = sweeper->runner->terrain;

	if (sweeper->unseen == NULL)
		sweeper->unseen = unseen_create(terrain, terrain->catalog->page_count, budget_for_shapes());
	if (sweeper->unseen_by != sweeper->viewpoint.first)
		unseen_reset(sweeper->unseen);
	sweeper->unseen_by = sweeper->viewpoint.first;
	return unseen_in_range(sweeper->unseen, &sweeper->viewpoint.view);
}

static void
start_sweeper(TaskRunner *runner)
{
	Sweeper *sweeper = runner->state;

	sweeper->sink.accept = pass_on_finding;
	sweeper->runner = runner;
}

static void
run_sweep_task(TaskRunner *runner, int64 task)
{
	const SweepPlan *plan = runner->plan;
	const Algorithm *algorithm = algorithms[plan->algorithm];
	Sweeper *sweeper = runner->state;
	Usage *usage = &runner->server.progress->own;
	int64 first_part = task / plan->slices * plan->parts_per_task; /* of all viewpoints' parts */
	Sweep sweep = {.view = &sweeper->viewpoint.view,
				   .measure = plan->measure,
				   .elevations = terrain_elevations(runner->terrain),
				   .host = &runner->server.host,
				   .sink = &sweeper->sink,
				   .slice = task_take_slice(runner, task, plan->slices)};

	sweeper->number = (int32) (first_part / algorithm->parts);
	sweeper->viewpoint = viewpoint_read(runner->terrain->stash, plan->viewpoints, sweeper->number);
	sweeper->in_shape = !sweeper->viewpoint.is_point && reducer_adds_observers(&plan->reducer);
	if (cells_empty(sweep.view->targets) || (sweeper->in_shape && !enter_shape(sweeper)))
		return;
	if (sweeper->in_shape)
		sweep.filter = &sweeper->unseen->filter;

	/* The pages that were kept for the next octant are of no use if another process took it. */
	if (task != runner->last_task + 1)
		terrain_release_all(runner->terrain);
	for (runner->stages = plan->parts_per_task; runner->stage < runner->stages; runner->stage++)
	{
		sweep_run(algorithm, &sweep, (int) (first_part % algorithm->parts) + runner->stage);
		usage->largest_horizon = Max(usage->largest_horizon, sweep.largest_horizon);
	}
	voids_probe_farthest(&sweeper->farthest, runner->terrain, sweep.view, runner->notes);
}

DEFINE_WORK(viewshed_sweep_work, .phase = "sweeping", .state_size = sizeof(Sweeper),
			.start = start_sweeper, .run = run_sweep_task);

static void
hold_back_shapes(Collector *self, const void *record, size_t size)
{
	ShapeMerger *merger = (ShapeMerger *) self;
	const Scene *scene = merger->scene;
	const CellBatch *batch = record;
	SetBlock block;

	if (batch->viewpoint != merger->last_viewpoint)
		merger->last_is_point =
			viewpoint_read(scene->stash, scene->viewpoints, batch->viewpoint).is_point;
	merger->last_viewpoint = batch->viewpoint;
	if (merger->last_is_point)
	{
		merger->next->accept(merger->next, record, size);
		return;
	}
	block = set_block_of(scene->terrain->catalog, batch->x, batch->y, &batch->cells);
	seen_sets_add(merger->seen, batch->viewpoint, &block);
}

/* Passes on, once, each cell that any process saw from one line or polygon. */
static void
merge_shape(const ShapeMerger *merger, const Reducer *reducer, int32 first, UnseenCells *unseen)
{
	const Scene *scene = merger->scene;
	Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, first);
	Finding finding;
	SetBlock block;

	seen_sets_open(merger->seen, first);
	while (seen_sets_next(merger->seen, &block))
		if (unseen_take(unseen, &block))
		{
			CellBox box = set_block_box(scene->terrain->catalog, &block);

			finding.x = box.x0;
			finding.y = box.y0;
			finding.cells = block.cells;
			finding.count = 0;
			reducer_pack(reducer, &finding, &viewpoint, first, merger->next);
		}
	unseen_reset(unseen);
}

static void
run_and_merge_shapes(Scene *scene, const Job *job, const Reducer *reducer, Collector *collector)
{
	int32 count = scene->viewpoints.count;
	ShapeMerger merger = {.collector = {hold_back_shapes},
						  .next = collector,
						  .scene = scene,
						  .seen = seen_sets_create(scene->spill, count, budget_for_shapes()),
						  .last_viewpoint = -1};
	UnseenCells *unseen;

	job_run(scene, job, &merger.collector);
	unseen =
		unseen_create(scene->terrain, scene->terrain->catalog->page_count, budget_for_shapes());
	for (int32 first = 0; first < count; first++)
	{
		progress_report(&scene->progress, "merging", (double) first / count);
		merge_shape(&merger, reducer, first, unseen);
	}
	unseen_destroy(unseen);
	seen_sets_destroy(merger.seen);
}

void
sweeps_run(Scene *scene, Measure measure, const Reducer *reducer, Collector *collector)
{
	const Algorithm *algorithm = algorithms[scene->request.algorithm];
	bool few = viewpoints_are_few(scene);
	bool sliced = few && algorithm->slices && scene->budget.workers > 0;
	SweepPlan plan = {.algorithm = scene->request.algorithm,
					  .measure = measure,
					  .reducer = *reducer,
					  .viewpoints = scene->viewpoints,
					  .parts_per_task = few ? 1 : algorithm->parts,
					  .slices = sliced ? SLICES : 1};
	int64 parts = (int64) scene->viewpoints.count * algorithm->parts;
	Job job = {&viewshed_sweep_work, &plan, sizeof(plan),
			   parts * plan.slices / plan.parts_per_task};

	ASSERT(scene->request.needs.answers_for_cells);
	ASSERT(measure == MEASURE_SEEN || !reducer_adds_observers(reducer));

	/* Whatever its first moments suggest, so small a job is over before a worker could help. */
	if (parallel_setup_cost > 0 && few && cells_count(scene->window) <= PAGE_CELLS)
		scene->budget.workers = 0;
	if (reducer_adds_observers(reducer) && scene->request.observers.shapes > 0 &&
		scene->budget.workers > 0)
		run_and_merge_shapes(scene, &job, reducer, collector);
	else
		job_run(scene, &job, collector);
}
