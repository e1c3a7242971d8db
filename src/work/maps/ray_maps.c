/*
 * ray_maps.c
 *		Listing a map's zones, and running one.
 *
 * Each zone is a task.  Workers cannot transform coordinates, so the leader measures all the zones
 * first.
 */
#include "postgres.h"

#include "engine/parallel_rays/mapper.h"
#include "jobs/job.h"
#include "jobs/task_list.h"
#include "scene/map_range.h"
#include "scene/views.h"
#include "scene/voids.h"
#include "work/maps/ray_maps.h"
#include "work/maps/zones.h"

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
	Reducer reducer;
	int64 tasks; /* where the ZoneTasks start in the stash */
} MapPlan;

typedef struct ZonePlanner
{
	SquareVisitor of_squares;
	ZoneVisitor of_zones;
	Scene *scene;
	ZoneRules rules;
	TaskList tasks;
} ZonePlanner;

/* The state of one process. */
typedef struct ZoneRunner
{
	FindingSink sink;
	TaskRunner *runner;
	Mapper *mapper;
} ZoneRunner;

/* Returns whether any of the cells is wanted. */
static bool
fill_mask(ZoneMask *mask, const ZoneTask *task, MapSquare square)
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
add_task(ZoneVisitor *self, const MapSquare *square, const Zone *zone, bool on_planet)
{
	ZonePlanner *planner = CONTAINER_OF(self, ZonePlanner, of_zones);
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
divide_square(SquareVisitor *self, const MapSquare *square)
{
	ZonePlanner *planner = (ZonePlanner *) self;

	zones_visit(planner->scene, planner->rules, square, &planner->of_zones);
}

static void
pass_on_finding(FindingSink *self, const Finding *finding)
{
	const TaskRunner *runner = ((ZoneRunner *) self)->runner;

	reducer_pack(&((const MapPlan *) runner->plan)->reducer, finding, NULL, 0, runner->collector);
}

static void
start_mapper(TaskRunner *runner)
{
	const MapPlan *plan = runner->plan;

	*(ZoneRunner *) runner->state = (ZoneRunner){
		{pass_on_finding},
		runner,
		mapper_create(&plan->map, terrain_elevations(runner->terrain), &runner->server.host)};
}

static void
run_zone(TaskRunner *runner, int64 number)
{
	ZoneRunner *zones = runner->state;
	Mapper *mapper = zones->mapper;
	ZoneMask mask = {{{0}}};
	ZoneTask task;

	task_list_read(runner, ((const MapPlan *) runner->plan)->tasks, number, &task, sizeof(task));
	if (task.mask == NOWHERE)
		fill_mask(&mask, &task, (MapSquare){0});
	else
	{
		size_t size;
		void *rows = wanted_rows(&mask, &task, &size);

		stash_read(runner->terrain->stash, task.mask, rows, size);
	}
	if (task.on_planet)
		mapper_run(mapper, &task.zone, &mask, &zones->sink);
	else if (walker_enter(mapper->walker, &task.zone, &mask))
		map_refuse_off_planet(runner->terrain, task.zone.x, task.zone.y);
}

DEFINE_WORK(viewshed_ray_map_work, .phase = "following rays", .state_size = sizeof(ZoneRunner),
			.start = start_mapper, .run = run_zone);

static void
describe_scene(const Scene *scene, TerrainMap *map)
{
	const SceneRequest *request = &scene->request;

	map->options = (RayOptions){.observer_height = request->observer_height,
								.target_height = request->target_height,
								.max_distance = request->limits.max_distance,
								.z_factor = scene->terrain->z_factor,
								.sag = view_sag(scene),
								.layers_only = request->model == MODEL_LAYERS};
	map->bounds = scene->terrain->catalog->bounds;
	map->void_elevation = scene->terrain->void_elevation;
	map->reach = scene->map_reach;
	map->wrap = scene->map_wrap;
}

void
ray_map_run(Scene *scene, const RayMap *map, const Reducer *reducer, Collector *collector)
{
	ZonePlanner planner = {.of_squares = {divide_square},
						   .of_zones = {add_task},
						   .scene = scene,
						   .rules = {map->ignores_north, scene->request.needs.has_sun},
						   .tasks = task_list_start(scene, sizeof(ZoneTask))};
	MapPlan plan = {.map = map->map, .reducer = *reducer};

	ASSERT(scene->request.needs.has_sun == map_takes_time(&map->map));
	describe_scene(scene, &plan.map);
	squares_visit(scene, "measuring the ground", &planner.of_squares);
	plan.tasks = task_list_finish(&planner.tasks, scene);
	scene_load(scene, 0, mapper_least_memory(), true);
	job_run(scene, &(Job){&viewshed_ray_map_work, &plan, sizeof(plan), planner.tasks.count},
			collector);
	if (map->looks_below_level)
		voids_probe_map(scene);
}
