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
#include "scene/map_range.h"
#include "work/maps/squares.h"
#include "jobs/task_list.h"
#include "jobs/job.h"
#include "jobs/workers.h"
#include "terrain/cell_areas.h"
#include "geometry/datum.h"
#include "geometry/distances.h"

/* Areas are added as whole parts of the observer's own cell, so that their order cannot matter. */
#define PARTS_OF_A_CELL 0x1p22

typedef struct RowTask
{
	int32 x; /* where the block starts */
	int32 y;
	uint32 cells;
	uint32 off_planet;
	int64 metrics; /* one for each of the cells; NOWHERE in a plane */
} RowTask;

typedef struct IndexPlan
{
	View view; /* all that does not depend on the cell; its window is the terrain's */
	int algorithm;
	double observer_height;
	bool voids_filled;
	int64 tasks;
	double areas[FLEXIBLE_ARRAY_MEMBER]; /* a CellAreas */
} IndexPlan;

typedef struct Planner
{
	SquareVisitor visitor;
	Scene *scene;
	Crs crs; /* in which views are measured */
	IndexPlan *plan;
	TaskList tasks;
	size_t memory; /* that the most demanding sweep needs */
} Planner;

typedef struct Tally
{
	FindingSink sink;
	const CellAreas *areas;
	double parts_per_area;
	int64 parts;
} Tally;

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
measure_cell(Planner *planner, int32 x, int32 y, Metric *metric)
{
	const Terrain *terrain = planner->scene->terrain;
	double centre[2];
	bool geodesic = planner->plan->view.model == MODEL_GEODESIC;
	double checked_radius = 0;
	View view;

	grid_to_world(&terrain->grid, x + 0.5, y + 0.5, centre);
	if (geodesic)
		checked_radius =
			distances_fit_geodesics(&planner->crs, &terrain->grid.place, centre, metric);
	if (checked_radius == 0)
		checked_radius = distances_fit(&planner->crs, &terrain->grid.place, centre, metric);
	if (checked_radius == 0)
		return false;
	view = view_from(planner->plan, x, y, metric);
	if (!geodesic)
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
add_task(Planner *planner, int32 x, int32 y, uint32 cells)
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
divide_square(SquareVisitor *self, const Square *square)
{
	for (int32 y = square->wanted.y0; y < square->wanted.y1; y++)
		for (int32 x = block_start(square->wanted.x0); x < square->wanted.x1; x += BLOCK_SIDE)
		{
			uint32 cells = square_bits(square, x, y) & bit_span(0, BLOCK_SIDE);

			if (cells)
				add_task((Planner *) self, x, y, cells);
		}
}

static void
add_areas(FindingSink *self, const Finding *finding)
{
	Tally *tally = (Tally *) self;

	for (int row = 0; row < BLOCK_SIDE; row++)
	{
		uint32 cells = finding->cells.rows[row];
		int first = cells ? __builtin_ctz(cells) : 0;
		double areas[BLOCK_SIDE];

		if (cells)
			cell_areas_row(tally->areas, finding->x + first, finding->y + row,
						   32 - __builtin_clz(cells) - first, areas + first);
		while (cells)
			tally->parts += llrint(areas[take_lowest_bit(&cells)] * tally->parts_per_area);
	}
}

static double
area_seen(TaskRunner *runner, const View *view)
{
	const IndexPlan *plan = runner->plan;
	const Algorithm *algorithm = algorithms[plan->algorithm];
	Tally tally = {.sink = {add_areas}, .areas = (const CellAreas *) plan->areas};
	Sweep sweep = {.view = view,
				   .measure = MEASURE_SEEN,
				   .elevations = terrain_elevations(runner->terrain),
				   .host = &runner->server.host,
				   .sink = &tally.sink};
	double own;

	cell_areas_row(tally.areas, view->x, view->y, 1, &own);
	if (own == 0)
		map_refuse_off_planet(runner->terrain, view->x, view->y);
	tally.parts_per_area = PARTS_OF_A_CELL / own;
	for (int part = 0; part < algorithm->parts; part++, runner->stage++)
		sweep_run(algorithm, &sweep, part);
	return (double) tally.parts / PARTS_OF_A_CELL * own;
}

static void
run_row(TaskRunner *runner, int64 number)
{
	const IndexPlan *plan = runner->plan;
	const Terrain *terrain = runner->terrain;
	Finding finding = {0};
	RowTask task;

	stash_read(terrain->stash, plan->tasks + number * (int64) sizeof(task), &task, sizeof(task));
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
		runner->collector->accept(runner->collector, 0, &finding, finding_size(&finding));
}

static const Work sweeping = {"sweeping", "viewshed_index_worker", run_row};

WORKER_ENTRY(viewshed_index_worker, sweeping)

void
exact_index_run(Scene *scene, Collector *collector)
{
	const Request *request = &scene->request;
	const TerrainMap *map = &request->map->map;
	CellAreas *areas = cell_areas_create(scene->terrain, map->bounds);
	size_t plan_size = offsetof(IndexPlan, areas) + cell_areas_size(areas);
	IndexPlan *plan = palloc0(plan_size);
	Planner planner = {{divide_square},
					   scene,
					   scene->terrain->crs,
					   plan,
					   task_list_start(scene, sizeof(RowTask)),
					   0};

	memcpy(plan->areas, areas, cell_areas_size(areas));
	pfree(areas);
	plan->algorithm = request->algorithm;
	plan->observer_height = map->options.observer_height;
	plan->view = (View){.window = map->bounds,
						.z_factor = map->options.z_factor,
						.sag = map->options.sag,
						.target_height = map->options.target_height,
						.model = request->model,
						.limits = request->limits};
	plan->voids_filled = !isnan(map->void_elevation);
	if (request->model == MODEL_GEODESIC && planner.crs.facts.kind == CRS_PLANE)
		plan->view.model = MODEL_GRIDLINES;
	if (plan->view.model == MODEL_GEODESIC)
		planner.crs = datum_keep_own(&planner.crs);

	squares_visit(scene, "placing observers", &planner.visitor);
	plan->tasks = task_list_finish(&planner.tasks, scene);
	scene_load(scene, plan_size, planner.memory, true);
	job_run(scene, &(Job){&sweeping, plan, plan_size, planner.tasks.count, false}, collector);
}
