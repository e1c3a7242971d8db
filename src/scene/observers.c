/*
 * observers.c
 *		The three steps by which an observer becomes views.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "scene/footprints.h"
#include "scene/observer_messages.h"
#include "scene/observers.h"
#include "scene/targets.h"
#include "scene/views.h"

/* So many points at a time are ordered by position, so that neighbours share pages. */
#define SORTED_POINTS 1024

/* A surface may lie so many metres above open ground by its error alone. */
#define COVER_TOLERANCE 0.1

typedef struct WaitingSpot
{
	int32 cell[2];
	Spot spot;
	Site site;
} WaitingSpot;

typedef struct ObserverPlacer
{
	SpotSink sink;
	Scene *scene;
	ViewMaker views;
	Viewpoint last;
	int capacity;
	int count;
	WaitingSpot *batch;
} ObserverPlacer;

static void
write_viewpoint(const Scene *scene, int32 number, const Viewpoint *viewpoint)
{
	stash_overwrite(scene->stash, scene->viewpoints.start + number * (int64) sizeof(*viewpoint),
					viewpoint, sizeof(*viewpoint));
}

static void
report_progress(Scene *scene, const char *phase, int32 done, int32 count)
{
	if (done > 0)
		progress_report(&scene->progress, phase, (double) done / count);
}

static void
pass_over(Viewpoint *viewpoint)
{
	viewpoint->stands = false;
	viewpoint->reach = viewpoint->view.window = viewpoint->view.targets = (CellBox){0};
}

static void
pass_over_distant(const Scene *scene, Viewpoint *viewpoint)
{
	if (viewpoint_has_to_stand(scene, viewpoint))
		observer_refuse_outside(scene, viewpoint);
	pass_over(viewpoint);
}

/* Sets up all of the view but its eye.  For now its window is its whole reach. */
static void
aim(const ViewMaker *views, Viewpoint *viewpoint, const int32 cell[2], ViewLimits limits)
{
	const Scene *scene = views->scene;
	View *view = memcpy(&viewpoint->view, &views->common, sizeof(View));

	view->x = cell[0];
	view->y = cell[1];
	viewpoint->checked_radius = Max(abs(view->x), abs(view->y)) < GRID_LIMIT
									? view_fit_metric(views, view->x, view->y, &view->metric)
									: 0;
	if (viewpoint->checked_radius == 0)
	{
		pass_over_distant(scene, viewpoint);
		return;
	}
	view_limit(view, limits);
	viewpoint->reach = WHOLE_GRID;
	if (isfinite(limits.max_distance))
		viewpoint->reach =
			cells_shift(metric_reach(&view->metric, limits.max_distance), view->x, view->y);
	view->targets = viewpoint->reach;
	view->window = cells_grow(viewpoint->reach, view->metric.bent);
}

static void
store(ObserverPlacer *placer, const WaitingSpot *waiting)
{
	Scene *scene = placer->scene;
	const Sites *observers = &scene->request.observers;
	const Site *site = &waiting->site;
	Viewpoint *viewpoint = &placer->last;

	if (scene->viewpoints.count == PG_INT32_MAX)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("the observers stand on more than %d cells", PG_INT32_MAX),
				errhint("Divide them among several calls."));
	report_progress(scene, "placing observers", site->position - 1, observers->positions);
	if (site->position != viewpoint->position)
		viewpoint->first = scene->viewpoints.count;
	memcpy(viewpoint->world, waiting->spot.world, sizeof(viewpoint->world));
	viewpoint->stands = true;
	viewpoint->id = site->id;
	viewpoint->position = site->position;
	viewpoint->is_point = site->is_point;
	viewpoint->height = observers->z == OBSERVER_Z_HEIGHT ? waiting->spot.z : site->height;
	viewpoint->elevation = observers->z == OBSERVER_Z_ELEVATION ? waiting->spot.z : site->elevation;
	viewpoint->weight = site->weight;
	aim(&placer->views, viewpoint, waiting->cell, site->limits);
	stash_append(scene->stash, viewpoint, sizeof(*viewpoint));
	scene->viewpoints.count++;
}

/* Orders cells along a Z-shaped curve, on which most neighbours come close together. */
static int
compare_positions(const void *first, const void *second)
{
	const int32 *a = ((const WaitingSpot *) first)->cell;
	const int32 *b = ((const WaitingSpot *) second)->cell;
	uint32 in_x = (uint32) (a[0] + GRID_LIMIT) ^ (uint32) (b[0] + GRID_LIMIT);
	uint32 in_y = (uint32) (a[1] + GRID_LIMIT) ^ (uint32) (b[1] + GRID_LIMIT);
	int axis = in_x < in_y && in_x < (in_x ^ in_y);

	return (a[axis] > b[axis]) - (a[axis] < b[axis]);
}

static void
store_batch(ObserverPlacer *placer)
{
	qsort(placer->batch, placer->count, sizeof(WaitingSpot), compare_positions);
	for (int i = 0; i < placer->count; i++)
		store(placer, &placer->batch[i]);
	placer->count = 0;
}

static void
accept_spot(SpotSink *self, const Site *site, const Spot *spot)
{
	ObserverPlacer *placer = (ObserverPlacer *) self;
	Terrain *terrain = placer->scene->terrain;
	WaitingSpot waiting = {.spot = *spot, .site = *site};

	footprints_locate(terrain, spot->world, terrain->focus_column, waiting.cell);
	if (placer->scene->viewpoints.count + placer->count == 0 && abs(waiting.cell[0]) < GRID_LIMIT)
	{
		terrain->focus_column = waiting.cell[0];
		memcpy(placer->scene->focus, waiting.cell, sizeof(waiting.cell));
	}
	if (!site->is_point || placer->count == placer->capacity)
		store_batch(placer);
	if (site->is_point)
		placer->batch[placer->count++] = waiting;
	else
		store(placer, &waiting);
}

void
observers_place(Scene *scene)
{
	const SceneRequest *request = &scene->request;
	ObserverPlacer placer = {.sink = {accept_spot}, .scene = scene, .views = view_maker(scene)};

	ASSERT(scene->phase == SCENE_PLACING);
	placer.capacity = request->needs.keeps_order ? 1 : Min(request->observers.count, SORTED_POINTS);
	placer.batch = palloc(placer.capacity * sizeof(WaitingSpot));
	scene->viewpoints.start = stash_size(scene->stash);
	footprints_each(scene->terrain, &request->observers, &placer.sink);
	store_batch(&placer);
	pfree(placer.batch);
}

/* The box of the targets that have a height to be seen at, on the DEM or off it. */
static CellBox
box_of_possible_targets(const Scene *scene)
{
	const Terrain *terrain = scene->terrain;
	CellBox box = {0};

	for (int32 i = 0; i < scene->targets.count; i++)
	{
		Target target = targets_as_given(scene, i);

		CHECK_FOR_INTERRUPTS();
		if (!isnan(target.world[0]) &&
			(!isnan(target.elevation) || !isnan(terrain->void_elevation) ||
			 cells_contain(terrain->catalog->bounds, target.cell[0], target.cell[1])))
			box = cells_enclose(box, cells_square(target.cell[0], target.cell[1], 1));
	}
	return box;
}

/* Geodesics bow out of the box of their ends, and are followed only within the window. */
static CellBox
geodesic_window(const Scene *scene, const Viewpoint *viewpoint, CellBox possible_targets)
{
	CellBox ends = scene->targets.count > 0 ? cells_intersect(possible_targets, viewpoint->reach)
											: viewpoint->view.targets;
	CellBox window = view_obstacle_cells(&viewpoint->view, ends);

	if (isnan(scene->terrain->void_elevation))
		window = cells_enclose(cells_intersect(window, scene->terrain->catalog->bounds), ends);
	return cells_empty(window) ? (CellBox){0} : window;
}

static void
fit_window(const Scene *scene, Viewpoint *viewpoint, CellBox possible_targets)
{
	View *view = &viewpoint->view;
	CellBox offsets;

	view->targets = cells_intersect(viewpoint->reach, scene->terrain->catalog->bounds);
	if (cells_empty(view->targets))
		view->targets = (CellBox){0};
	view->window = view->targets;

	/* If voids are filled, there is ground between an observer off the DEM and its edge. */
	if (!isnan(scene->terrain->void_elevation))
		view->window = cells_enclose(view->window, cells_square(view->x, view->y, 1));
	if (view->model == MODEL_GEODESIC)
		view->window = geodesic_window(scene, viewpoint, possible_targets);
	if (cells_empty(view->window))
		return;
	offsets = view_offsets(view, view->window);
	if (Max(Max(-offsets.x0, offsets.x1), Max(-offsets.y0, offsets.y1)) > MAX_LAYERS &&
		(view->model != MODEL_GEODESIC || scene->targets.count == 0))
		pass_over_distant(scene, viewpoint);
	else if (view->model == MODEL_GEODESIC)
		observer_check_geodesics(scene, viewpoint);
	else
		observer_check_pole(scene, viewpoint);
}

/* The survey has moved the grid, and shows on which side of a tile's edge an observer stands. */
static void
settle(const Scene *scene, Viewpoint *viewpoint, CellBox possible_targets)
{
	const Terrain *terrain = scene->terrain;
	const int32 *shift = terrain->catalog->shift;
	View *view = &viewpoint->view;
	int32 cell[2];

	view->x += shift[0];
	view->y += shift[1];
	if (!viewpoint->stands)
		return;
	viewpoint->reach = cells_shift(viewpoint->reach, shift[0], shift[1]);
	footprints_locate(terrain, viewpoint->world, view->x, cell);
	if (isnan(viewpoint->elevation) && !terrain_covers(terrain, cell[0], cell[1]))
	{
		if (viewpoint_has_to_stand(scene, viewpoint))
			observer_refuse_no_ground(scene, viewpoint);
		pass_over(viewpoint);
	}
	else if (cell[0] != view->x || cell[1] != view->y)
	{
		ViewMaker views = view_maker(scene);

		aim(&views, viewpoint, cell, view->limits);
	}
	if (viewpoint->stands)
		fit_window(scene, viewpoint, possible_targets);
}

size_t
observers_settle(Scene *scene)
{
	const Algorithm *algorithm = algorithms[scene->request.algorithm];
	CellBox possible_targets = {0};
	size_t memory = 0;

	ASSERT(scene->phase == SCENE_SURVEYED);
	if (scene->request.model == MODEL_GEODESIC)
		possible_targets = box_of_possible_targets(scene);
	for (int32 i = 0; i < scene->viewpoints.count; i++)
	{
		Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, i);

		report_progress(scene, "settling observers", i, scene->viewpoints.count);
		settle(scene, &viewpoint, possible_targets);
		write_viewpoint(scene, i, &viewpoint);
		if (!cells_empty(viewpoint.view.targets))
		{
			size_t least = algorithm->least_memory(&viewpoint.view);

			memory = Max(memory, least);
		}
	}
	return memory;
}

static void
raise_eye(const Scene *scene, Viewpoint *viewpoint)
{
	View *view = &viewpoint->view;
	double ground = elevations_at(terrain_elevations(scene->terrain)->ground, view->x, view->y) *
					view->z_factor;

	view->eye = (isnan(viewpoint->elevation) ? ground : viewpoint->elevation) + viewpoint->height;
	if (isnan(view->eye))
		pass_over(viewpoint);
	else
		observer_check_buried_eye(scene, viewpoint, ground);
}

/* Is the eye above the ground, but inside a building or a canopy? */
static bool
is_covered(const Scene *scene, const View *view)
{
	Elevations *elevations = terrain_elevations(scene->terrain);

	return elevations_are_raised(elevations) &&
		   !(view->eye < elevations_at(elevations->ground, view->x, view->y) - CLEARANCE) &&
		   view->eye < elevations_at(elevations, view->x, view->y) - COVER_TOLERANCE;
}

/* What the viewpoints of the observer in hand have shown, and the observers so far with a fault. */
typedef struct ObserverCheck
{
	int32 first; /* its first viewpoint */
	bool any_stands;
	bool any_is_open;
	ObserverList left_out;
	ObserverList covered;
} ObserverCheck;

/* A line or polygon has a fault only if all of its viewpoints do. */
static void
finish_observer(const Scene *scene, ObserverCheck *check)
{
	if (!check->any_is_open)
	{
		Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, check->first);

		if (!check->any_stands && scene->request.observers.array == NULL)
			observer_refuse_no_ground(scene, &viewpoint);
		observer_list_add(check->any_stands ? &check->covered : &check->left_out, &viewpoint);
	}
	check->any_stands = check->any_is_open = false;
}

void
observers_raise(Scene *scene)
{
	ObserverCheck check = {0};

	ASSERT(scene->phase == SCENE_LOADED);
	for (int32 i = 0; i < scene->viewpoints.count; i++)
	{
		Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, i);

		report_progress(scene, "reading the ground under observers", i, scene->viewpoints.count);
		if (viewpoint.first != check.first)
			finish_observer(scene, &check);
		check.first = viewpoint.first;
		if (!viewpoint.stands)
			continue;
		raise_eye(scene, &viewpoint);
		write_viewpoint(scene, i, &viewpoint);
		check.any_stands |= viewpoint.stands;
		if (viewpoint.stands && !check.any_is_open)
			check.any_is_open = !is_covered(scene, &viewpoint.view);
		scene->window = cells_enclose(scene->window, viewpoint.view.targets);
	}
	finish_observer(scene, &check);
	observers_warn_left_out(scene, &check.left_out);
	observers_warn_covered(scene, &check.covered);
}
