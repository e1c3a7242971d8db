/*
 * ray_maps.c
 *		Listing a map's zones, and running one.
 *
 * Only the leader can ask PostGIS about the ground, so it measures all zones first.
 */
#include "postgres.h"

#include "scene/map_range.h"
#include "work/maps/ray_maps.h"
#include "jobs/task_list.h"
#include "work/maps/zones.h"
#include "jobs/job.h"
#include "jobs/workers.h"
#include "engine/parallel_rays/mapper.h"

typedef struct ZoneTask
{
	Zone zone;
	bool on_planet;
	CellBox wanted;
	int64 mask; /* where the rows of its ZoneMask are, or NOWHERE if all of that box is wanted */
} ZoneTask;

typedef struct MapPlan
{
	TerrainMap map;
	int64 tasks;
} MapPlan;

typedef struct Planner
{
	SquareVisitor of_squares;
	ZoneVisitor of_zones;
	Scene *scene;
	TaskList tasks;
} Planner;

/* Returns whether any of the cells is wanted. */
static bool
fill_mask(ZoneMask *mask, const ZoneTask *task, Square square)
{
	CellBox box = task->zone.box;
	uint64 any = 0;

	square.wanted = task->wanted;
	for (int32 y = task->wanted.y0; y < task->wanted.y1; y++)
		for (int word = 0; word < ZONE_SIDE / 64; word++)
			any |= mask->rows[y - box.y0][word] = square_bits(&square, box.x0 + 64 * word, y);
	return any != 0;
}

static uint64_t *
wanted_rows(ZoneMask *mask, const ZoneTask *task, size_t *size)
{
	*size = (task->wanted.y1 - task->wanted.y0) * sizeof(mask->rows[0]);
	return mask->rows[task->wanted.y0 - task->zone.box.y0];
}

static void
add_task(ZoneVisitor *self, const Square *square, const Zone *zone, bool on_planet)
{
	Planner *planner = (Planner *) ((char *) self - offsetof(Planner, of_zones));
	ZoneTask task;

	memset(&task, 0, sizeof(task));
	task.zone = *zone;
	task.on_planet = on_planet;
	task.wanted = cells_intersect(zone->box, square->wanted);
	task.mask = NOWHERE;
	if (square->bits)
	{
		ZoneMask mask;
		size_t size;
		const void *rows = wanted_rows(&mask, &task, &size);

		if (!fill_mask(&mask, &task, *square))
			return;
		task.mask = stash_append(planner->scene->stash, rows, size);
	}
	task_list_add(&planner->tasks, &task);
}

static void
divide_square(SquareVisitor *self, const Square *square)
{
	Planner *planner = (Planner *) self;

	zones_visit(planner->scene, square, &planner->of_zones);
}

typedef struct Relay
{
	FindingSink sink;
	Collector *collector;
} Relay;

static void
pass_on(FindingSink *self, const Finding *finding)
{
	Collector *collector = ((Relay *) self)->collector;

	collector->accept(collector, 0, finding, finding_size(finding));
}

static void
run_zone(TaskRunner *runner, int64 number)
{
	const MapPlan *plan = runner->plan;
	Mapper *mapper = runner->state;
	Relay relay = {{pass_on}, runner->collector};
	ZoneMask mask = {{{0}}};
	ZoneTask task;

	if (mapper == NULL)
		mapper = runner->state =
			mapper_create(&plan->map, terrain_elevations(runner->terrain), &runner->server.host);
	stash_read(runner->terrain->stash, plan->tasks + number * (int64) sizeof(task), &task,
			   sizeof(task));
	if (task.mask == NOWHERE)
		fill_mask(&mask, &task, (Square){0});
	else
	{
		size_t size;
		void *rows = wanted_rows(&mask, &task, &size);

		stash_read(runner->terrain->stash, task.mask, rows, size);
	}
	if (task.on_planet)
		mapper_run(mapper, &task.zone, &mask, &relay.sink);
	else if (walker_enter(mapper->walker, &task.zone, &mask))
		map_refuse_off_planet(runner->terrain, task.zone.x, task.zone.y);
}

static const Work mapping = {"following rays", "viewshed_map_worker", run_zone};

WORKER_ENTRY(viewshed_map_worker, mapping)

void
ray_map_run(Scene *scene, Collector *collector)
{
	Planner planner = {
		{divide_square}, {add_task}, scene, task_list_start(scene, sizeof(ZoneTask))};
	MapPlan plan = {.map = scene->request.map->map};

	squares_visit(scene, "measuring the ground", &planner.of_squares);
	plan.tasks = task_list_finish(&planner.tasks, scene);
	scene_load(scene, 0, mapper_least_memory(), true);
	job_run(scene, &(Job){&mapping, &plan, sizeof(plan), planner.tasks.count, false}, collector);
}
