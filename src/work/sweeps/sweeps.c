/*
 * sweeps.c
 *		Dividing sweeps into tasks, and counting each line or polygon once.
 */
#include "postgres.h"

#include "optimizer/optimizer.h"

#include "jobs/job.h"
#include "work/sweeps/unseen_cells.h"
#include "work/sweeps/sweeps.h"
#include "jobs/workers.h"
#include "scene/setup.h"
#include "scene/voids.h"

/* Voids are looked for on the way to the farthest finding in each of so many directions. */
#define PROBES_IN_OCTANT 4
#define PROBES (8 * PROBES_IN_OCTANT)

/* Tasks for each part of a sweep, so that all processes finish together. */
#define SLICES 8

typedef struct SweepPlan
{
	int algorithm;
	Measure measure;
	Viewpoints viewpoints;
	int parts_per_task; /* one, or all of a viewpoint's */
	int slices;			/* of each part */
	bool counts_once;
} SweepPlan;

/* One for each process. */
typedef struct Sweeper
{
	FindingSink sink;
	TaskRunner *runner;
	Viewpoint viewpoint;
	int32 number;
	bool in_shape; /* which is to be counted once */
	Unseen *unseen;
	int32 unseen_by; /* the first viewpoint of the line or polygon */
	int32 farthest[PROBES][2];
	bool met_void;
} Sweeper;

/* Takes the tasks' records.  A tag is inverted for a line or polygon; no record means a wide void.
 */
typedef struct Merger
{
	Collector collector;
	Collector *next;
	const Terrain *terrain;
	SeenSets *shapes; /* NULL if one process sees all of each */
} Merger;

static void
note_farthest(Sweeper *sweeper, const Finding *finding)
{
	const View *view = &sweeper->viewpoint.view;
	int row = 0;
	int32 dx;
	int32 dy;
	int32 layer;
	int32 *farthest;

	while (finding->cells.rows[row] == 0)
		row++;
	dx = finding->x + __builtin_ctz(finding->cells.rows[row]) - view->x;
	dy = finding->y + row - view->y;
	layer = Max(abs(dx), abs(dy));
	farthest =
		sweeper->farthest[((dx < 0) * 4 + (dy < 0) * 2 + (abs(dy) > abs(dx))) * PROBES_IN_OCTANT +
						  PROBES_IN_OCTANT * Min(abs(dx), abs(dy)) / (layer + 1)];
	if (layer > Max(abs(farthest[0]), abs(farthest[1])))
	{
		farthest[0] = dx;
		farthest[1] = dy;
	}
}

static void
look_for_voids(Sweeper *sweeper)
{
	TaskRunner *runner = sweeper->runner;

	for (int i = 0; i < PROBES && !sweeper->met_void; i++)
	{
		const int32 *cell = sweeper->farthest[i];

		sweeper->met_void =
			(cell[0] || cell[1]) &&
			voids_lie_under(runner->terrain, &sweeper->viewpoint.view, cell[0], cell[1]);
		if (sweeper->met_void)
			runner->collector->accept(runner->collector, 0, "", 0);
	}
	memset(sweeper->farthest, 0, sizeof(sweeper->farthest));
}

static void
pass_on(FindingSink *self, const Finding *finding)
{
	Sweeper *sweeper = (Sweeper *) self;
	Collector *collector = sweeper->runner->collector;

	note_farthest(sweeper, finding);
	if (sweeper->in_shape)
	{
		SetBlock block = set_block_of(sweeper->runner->terrain->catalog, finding);

		unseen_take(sweeper->unseen, &block);
	}
	collector->accept(collector, sweeper->in_shape ? ~sweeper->viewpoint.first : sweeper->number,
					  finding, finding_size(finding));
}

/* Returns false if this process has already seen, from the same line or polygon, all in range. */
static bool
enter_shape(Sweeper *sweeper)
{
	Terrain *terrain = sweeper->runner->terrain;

	if (sweeper->unseen == NULL)
		sweeper->unseen =
			unseen_create(terrain, terrain->catalog->page_count, staging_memory_for_shapes());
	if (sweeper->unseen_by != sweeper->viewpoint.first)
		unseen_reset(sweeper->unseen);
	sweeper->unseen_by = sweeper->viewpoint.first;
	return unseen_in_range(sweeper->unseen, &sweeper->viewpoint.view);
}

static void
sweep_task(TaskRunner *runner, int64 task)
{
	const SweepPlan *plan = runner->plan;
	const Algorithm *algorithm = algorithms[plan->algorithm];
	Sweeper *sweeper = runner->state ? runner->state : palloc0(sizeof(Sweeper));
	Usage *usage = &runner->server.progress->own;
	int64 first = task / plan->slices * plan->parts_per_task;
	Sweep sweep = {.view = &sweeper->viewpoint.view,
				   .measure = plan->measure,
				   .elevations = terrain_elevations(runner->terrain),
				   .host = &runner->server.host,
				   .sink = &sweeper->sink,
				   .slice = task_take_slice(runner, task, plan->slices),
				   .reversed = task_is_reversed(runner)};

	runner->state = sweeper;
	sweeper->sink.accept = pass_on;
	sweeper->runner = runner;
	sweeper->number = (int32) (first / algorithm->parts);
	if (sweep.reversed)
		sweeper->number = plan->viewpoints.count - 1 - sweeper->number;
	sweeper->viewpoint = viewpoint_read(runner->terrain->stash, plan->viewpoints, sweeper->number);
	sweeper->in_shape = plan->counts_once && !sweeper->viewpoint.is_point;
	if (cells_empty(sweep.view->targets) || (sweeper->in_shape && !enter_shape(sweeper)))
		return;
	if (sweeper->in_shape)
		sweep.filter = &sweeper->unseen->filter;

	/* What was kept for the next octant is of no use if another process took that. */
	if (task != runner->last_task + 1)
		terrain_release_all(runner->terrain);
	for (runner->stages = plan->parts_per_task; runner->stage < runner->stages; runner->stage++)
	{
		sweep_run(algorithm, &sweep, (int) (first % algorithm->parts) + runner->stage);
		usage->largest_horizon = Max(usage->largest_horizon, sweep.largest_horizon);
	}
	look_for_voids(sweeper);
}

static const Work sweeping = {"sweeping", "viewshed_sweep_worker", sweep_task};

WORKER_ENTRY(viewshed_sweep_worker, sweeping)

static void
merge_record(Collector *self, int32 tag, const void *record, size_t size)
{
	Merger *merger = (Merger *) self;

	if (size == 0)
		voids_advise(merger->terrain);
	else if (tag < 0 && merger->shapes)
	{
		SetBlock block = set_block_of(merger->terrain->catalog, record);

		seen_sets_add(merger->shapes, ~tag, &block);
	}
	else
		merger->next->accept(merger->next, tag < 0 ? ~tag : tag, record, size);
}

/* Several processes may have seen a cell from different parts of one line or polygon. */
static void
merge_shapes(Scene *scene, const Merger *merger)
{
	Unseen *unseen = unseen_create(scene->terrain, merger->terrain->catalog->page_count,
								   staging_memory_for_shapes());
	Finding finding = {0};
	SetBlock block;

	for (int32 first = 0; first < scene->viewpoints.count; first++)
	{
		progress_report(&scene->progress, "merging", (double) first / scene->viewpoints.count);
		seen_sets_open(merger->shapes, first);
		while (seen_sets_next(merger->shapes, &block))
			if (unseen_take(unseen, &block))
			{
				CellBox box = set_block_box(merger->terrain->catalog, &block);

				finding.x = box.x0;
				finding.y = box.y0;
				finding.cells = block.cells;
				merger->next->accept(merger->next, first, &finding, finding_size(&finding));
			}
		unseen_reset(unseen);
	}
	unseen_destroy(unseen);
	seen_sets_destroy(merger->shapes);
}

void
viewsheds_run(Scene *scene, Collector *collector)
{
	const Request *request = &scene->request;
	int parts = algorithms[request->algorithm]->parts;
	int32 count = scene->viewpoints.count;
	bool sliced = algorithms[request->algorithm]->slices && scene->budget.workers > 0 &&
				  viewpoints_are_few(scene);
	SweepPlan plan = {
		.algorithm = request->algorithm,
		.measure = request->measure,
		.viewpoints = scene->viewpoints,
		.parts_per_task = viewpoints_are_few(scene) ? 1 : parts,
		.slices = sliced ? SLICES : 1,
		.counts_once = request->measure == MEASURE_SEEN && request->output != OUTPUT_NEAREST,
	};
	Merger merger = {{merge_record}, collector, scene->terrain, NULL};

	/* Whatever the first moments suggest, this is over before a worker could help. */
	if (parallel_setup_cost > 0 && viewpoints_are_few(scene) &&
		cells_count(scene->window) <= PAGE_CELLS)
		scene->budget.workers = 0;
	if (plan.counts_once && request->observers.shapes > 0 && scene->budget.workers > 0)
		merger.shapes = seen_sets_create(scene->spill, count, staging_memory_for_shapes());
	job_run(scene,
			&(Job){&sweeping, &plan, sizeof(plan),
				   (int64) count * parts * plan.slices / plan.parts_per_task, sliced},
			&merger.collector);
	if (merger.shapes)
		merge_shapes(scene, &merger);
}
