/*
 * exact_index.c
 *		Sweeping from each cell of a block's row, and adding up what is seen.
 *
 * Each cell gets the very metric that ST_Viewshed would give it, so that both
 * find the same cells.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "features/visibility_index/exact_index.h"
#include "jobs/job.h"
#include "jobs/task_list.h"
#include "scene/map_range.h"
#include "scene/views.h"
#include "scene/voids.h"
#include "terrain/cell_areas.h"
#include "work/maps/squares.h"

/* Areas are added as whole parts of the observer's own cell, so that their order cannot matter. */
#define PARTS_OF_A_CELL 0x1p22

/* One row of one block.  Each bit of the masks stands for a cell. */
typedef struct RowTask
{
	int32 x; /* where the block starts */
	int32 y;
	uint32 cells;
	uint32 off_planet;
	int64
		metrics; /* where the cells' Metrics are in the stash; NOWHERE in a plane, which has one */
} RowTask;

typedef struct IndexPlan
{
	View view; /* all that does not depend on the cell; its window is the terrain's */
	int algorithm;
	Reducer reducer;
	double observer_height;
	bool voids_filled;
	int64 tasks;
	double areas[FLEXIBLE_ARRAY_MEMBER]; /* a CellAreas */
} IndexPlan;

typedef struct IndexPlanner
{
	SquareVisitor visitor;
	Scene *scene;
	ViewMaker views;
	IndexPlan *plan;
	TaskList tasks;
	size_t memory; /* the bytes that the most demanding sweep needs */
} IndexPlanner;

typedef struct AreaSum
{
	FindingSink sink;
	const CellAreas *areas;
	double parts_per_area;
	int64 parts;
} AreaSum;

static View
view_from(const IndexPlan *plan, int32 x, int32 y, const Metric *metric)
{
	View view = plan->view;

	view.x = x;
	view.y = y;
	view.metric = *metric;
	view_limit(&view, plan->view.limits);
	view.window = view.targets = cells_intersect(
		view.window, cells_shift(metric_reach(metric, view.limits.max_distance), x, y));
	if (view.model == MODEL_GEODESIC)
	{
		view.window = view_obstacle_cells(&view, view.targets);
		if (!plan->voids_filled)
			view.window = cells_intersect(view.window, plan->view.window);
	}
	return view;
}

/* Returns false if the cell is not on the planet. */
static bool
measure_cell(IndexPlanner *planner, int32 x, int32 y, Metric *metric)
{
	double checked_radius = view_fit_metric(&planner->views, x, y, metric);
	double centre[2];
	View view;

	if (checked_radius == 0)
		return false;
	view = view_from(planner->plan, x, y, metric);
	scene_locate(planner->scene, &view, 0, 0, centre);
	if (view.model != MODEL_GEODESIC)
		map_check_pole(planner->scene, cells_square(x, y, 1), metric, checked_radius);
	else if (!view_places_lines(&view))
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("model 'geodesic' cannot follow sight lines so far from (%.12g, %.12g)",
				   centre[0], centre[1]),
			errhint(
				"Reduce max_distance, or project the DEM's file with gdalwarp to a system made for that place."));
	planner->memory =
		Max(planner->memory, algorithms[planner->plan->algorithm]->least_memory(&view));
	return true;
}

static void
add_task(IndexPlanner *planner, int32 x, int32 y, uint32 cells)
{
	Metric metrics[BLOCK_SIDE] = {0};
	RowTask task = {x, y, cells, 0, NOWHERE};
	int count = 0;

	CHECK_FOR_INTERRUPTS();
	while (cells)
	{
		int column = take_lowest_bit(&cells);

		if (!measure_cell(planner, x + column, y, &metrics[count++]))
			task.off_planet |= 1U << column;
	}
	if (planner->scene->terrain->crs.facts.kind == CRS_PLANE)
		planner->plan->view.metric = metrics[0];
	else
		task.metrics = stash_append(planner->scene->stash, metrics, count * sizeof(Metric));
	task_list_add(&planner->tasks, &task);
}

static void
divide_square(SquareVisitor *self, const MapSquare *square)
{
	for (int32 y = square->wanted.y0; y < square->wanted.y1; y++)
		for (int32 x = block_start(square->wanted.x0); x < square->wanted.x1; x += BLOCK_SIDE)
		{
			uint32 cells = square_bits(square, x, y) & bit_span(0, BLOCK_SIDE);

			if (cells)
				add_task((IndexPlanner *) self, x, y, cells);
		}
}

static void
add_areas(FindingSink *self, const Finding *finding)
{
	AreaSum *sum = (AreaSum *) self;

	for (int row = 0; row < BLOCK_SIDE; row++)
	{
		uint32 cells = finding->cells.rows[row];
		int first = cells ? __builtin_ctz(cells) : 0;
		double areas[BLOCK_SIDE];

		if (cells)
			cell_areas_row(sum->areas, finding->x + first, finding->y + row,
						   32 - __builtin_clz(cells) - first, areas + first);
		while (cells)
			sum->parts += llrint(areas[take_lowest_bit(&cells)] * sum->parts_per_area);
	}
}

static double
area_seen(TaskRunner *runner, const View *view)
{
	const IndexPlan *plan = runner->plan;
	const Algorithm *algorithm = algorithms[plan->algorithm];
	AreaSum sum = {.sink = {add_areas}, .areas = (const CellAreas *) plan->areas};
	Sweep sweep = {.view = view,
				   .measure = MEASURE_SEEN,
				   .elevations = terrain_elevations(runner->terrain),
				   .host = &runner->server.host,
				   .sink = &sum.sink};
	double own;

	cell_areas_row(sum.areas, view->x, view->y, 1, &own);
	if (own == 0)
		map_refuse_off_planet(runner->terrain, view->x, view->y);
	sum.parts_per_area = PARTS_OF_A_CELL / own;
	for (int part = 0; part < algorithm->parts; part++, runner->stage++)
		sweep_run(algorithm, &sweep, part);
	return (double) sum.parts / PARTS_OF_A_CELL * own;
}

static void
run_row(TaskRunner *runner, int64 number)
{
	const IndexPlan *plan = runner->plan;
	const Terrain *terrain = runner->terrain;
	Finding finding = {0};
	RowTask task;

	task_list_read(runner, plan->tasks, number, &task, sizeof(task));
	finding.x = task.x;
	finding.y = block_start(task.y);
	runner->stages = __builtin_popcount(task.cells) * algorithms[plan->algorithm]->parts;
	for (int64 i = 0; task.cells; i++)
	{
		int column = take_lowest_bit(&task.cells);
		double ground = elevations_at(terrain_elevations(terrain)->ground, task.x + column, task.y);
		Metric metric = plan->view.metric;
		View view;

		if (isnan(ground))
			continue;
		if (task.off_planet >> column & 1)
			map_refuse_off_planet(terrain, task.x + column, task.y);
		if (task.metrics != NOWHERE)
			stash_read(terrain->stash, task.metrics + i * (int64) sizeof(metric), &metric,
					   sizeof(metric));
		view = view_from(plan, task.x + column, task.y, &metric);
		view.eye = ground * view.z_factor + plan->observer_height;
		finding.cells.rows[task.y - finding.y] |= 1U << column;
		finding.values[finding.count++] = area_seen(runner, &view);
	}
	if (finding.count > 0)
		reducer_pack(&plan->reducer, &finding, NULL, 0, runner->collector);
}

DEFINE_WORK(viewshed_exact_index_work, .phase = "sweeping", .run = run_row);

static IndexPlan *
start_plan(const Scene *scene, const ViewMaker *views, size_t *size)
{
	CellBox bounds = scene->terrain->catalog->bounds;
	CellAreas *areas = cell_areas_create(scene->terrain, bounds);
	IndexPlan *plan;

	*size = offsetof(IndexPlan, areas) + cell_areas_size(areas);
	plan = palloc0(*size);
	memcpy(plan->areas, areas, cell_areas_size(areas));
	pfree(areas);
	plan->view = views->common;
	plan->view.window = bounds;
	plan->view.limits = scene->request.limits;
	plan->algorithm = scene->request.algorithm;
	plan->observer_height = scene->request.observer_height;
	plan->voids_filled = !isnan(scene->terrain->void_elevation);
	return plan;
}

void
exact_index_run(Scene *scene, const Reducer *reducer, Collector *collector)
{
	IndexPlanner planner = {.visitor = {divide_square},
							.scene = scene,
							.views = view_maker(scene),
							.tasks = task_list_start(scene, sizeof(RowTask))};
	Job job = {.work = &viewshed_exact_index_work};

	if (scene->map_wrap)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("exact needs an area on a DEM that goes round the planet"),
				errhint("Make the map in parts, each with its own area."));
	job.plan = planner.plan = start_plan(scene, &planner.views, &job.plan_size);
	planner.plan->reducer = *reducer;
	squares_visit(scene, "placing observers", &planner.visitor);
	planner.plan->tasks = task_list_finish(&planner.tasks, scene);
	job.task_count = planner.tasks.count;
	scene_load(scene, job.plan_size, planner.memory, true);
	job_run(scene, &job, collector);
	voids_probe_map(scene);
}
