/*
 * observers.c
 *		Placing observers, and saying what is wrong with one.
 */
#include "postgres.h"

#include <math.h>

#include "scene/observers.h"
#include "terrain/distances.h"

/* So many observers at a time are ordered by position, so that neighbours share pages. */
#define BATCH 2048

/* Obstacles lie a cell beyond the reach, and an observer on an edge may move by one. */
#define MARGIN 3

/* With more pairs than this, sight lines are not marked out one by one. */
#define MOST_MARKED_LINES 4096

static void
report_progress(Scene *scene, const char *phase, int32 done)
{
	if (done > 0)
		progress_report(&scene->progress, phase, (double) done / scene->request.observers.count);
}

static NEVER_RETURNS void
refuse_outside(const Scene *scene, const Place *place, CellBox extent)
{
	const Places *observers = &scene->request.observers;
	double bounds[2][2];

	grid_world_bounds(&scene->terrain->grid, extent, bounds);
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s is outside the DEM", places_name(observers, place)),
			errdetail("It is at (%.12g, %.12g) in the DEM's SRID %d; the DEM covers (%.12g, %.12g) "
					  "to (%.12g, %.12g).",
					  place->world[0], place->world[1], scene->terrain->grid.srid, bounds[0][0],
					  bounds[0][1], bounds[1][0], bounds[1][1]),
			errhint("Check that its coordinates are not swapped: x (longitude) comes first.%s%s",
					observers->given.srid == 0 && scene->terrain->grid.srid != 0
						? " It has no SRID, so it was taken to be in the DEM's; ST_SetSRID gives "
						  "it one."
						: " Check its SRID too.",
					scene->terrain->source.value
						? " If this raster is one tile of a table, pass the "
						  "table's name instead of calling on each tile."
						: ""));
}

/* For an observer with no ground to stand on. */
static NEVER_RETURNS void
refuse_ungrounded(const Scene *scene, const Place *place)
{
	if (!cells_contain(scene->terrain->catalog->bounds, place->cell[0], place->cell[1]))
	{
		CellBox extent = terrain_whole_extent(scene->terrain);

		if (!cells_contain(extent, place->cell[0], place->cell[1]))
			refuse_outside(scene, place, extent);
	}
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		errmsg("%s is on a NODATA cell", places_name(&scene->request.observers, place)),
		errdetail("The DEM has no elevation at (%.12g, %.12g).", place->world[0], place->world[1]),
		errhint("Move it, or give its absolute elevation as Z with observer_z => "
				"'elevation'."));
}

static void
check_z(const Request *request, const Place *place)
{
	double z = place->given.z;

	if (request->observer_z == OBSERVER_Z_IGNORE)
		return;
	if (!place->given.has_z)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("observer_z is set, but %s has no Z coordinate",
					   places_name(&request->observers, place)),
				errhint("Make the point with ST_PointZ, or use observer_height."));
	if (!(fabs(z) <= GREATEST_LENGTH) || (z < 0 && request->observer_z == OBSERVER_Z_HEIGHT))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the Z coordinate of %s, %g, is out of range for observer_z",
					   places_name(&request->observers, place), z),
				errhint("Z is in metres and finite; a height is not negative."));
}

/* Sets up all of the view but its eye; its window is its whole reach. */
static void
aim(const Scene *scene, Station *station)
{
	const Request *request = &scene->request;
	View *view = &station->view;
	double centre[2];

	memset(view, 0, sizeof(*view));
	view->x = station->place.cell[0];
	view->y = station->place.cell[1];
	scene_locate(scene, view, 0, 0, centre);
	station->checked_radius = 0;
	if (Max(abs(view->x), abs(view->y)) < GRID_LIMIT)
		station->checked_radius =
			distances_fit(&scene->terrain->crs, &scene->terrain->grid.place, centre, &view->metric);
	if (station->checked_radius == 0)
		refuse_outside(scene, &station->place, terrain_whole_extent(scene->terrain));

	view->z_factor = scene->terrain->z_factor;
	view->sag = request->curvature / (2 * scene->terrain->crs.facts.semi_major);
	view->target_height = request->target_height;
	view->model = request->model;
	view_limit(view, request->limits);
	view->window = WHOLE_GRID;
	if (isfinite(request->limits.max_distance))
		view->window = cells_shift(metric_reach(&view->metric, request->limits.max_distance),
								   view->x, view->y);
}

/* Orders cells along a Z-shaped curve. */
static int
compare_positions(const void *first, const void *second)
{
	const int32 *a = ((const Place *) first)->cell;
	const int32 *b = ((const Place *) second)->cell;
	uint32 in_x = (uint32) (a[0] + GRID_LIMIT) ^ (uint32) (b[0] + GRID_LIMIT);
	uint32 in_y = (uint32) (a[1] + GRID_LIMIT) ^ (uint32) (b[1] + GRID_LIMIT);
	int axis = in_x < in_y && in_x < (in_x ^ in_y);

	return (a[axis] > b[axis]) - (a[axis] < b[axis]);
}

static CellBox
box_between(const int32 a[2], const int32 b[2])
{
	return cells_enclose(cells_square(a[0], a[1], 1), cells_square(b[0], b[1], 1));
}

/* Covers a line with a chain of boxes, as far as it is within reach. */
static void
mark_line(Region *region, const Station *station, const int32 end[2], int64 boxes)
{
	const int32 *start = station->place.cell;
	int32 from[2] = {start[0], start[1]};

	boxes = Min(boxes, Max(abs(end[0] - start[0]), abs(end[1] - start[1])) / BLOCK_SIDE + 1);
	for (int64 i = 1; i <= boxes; i++)
	{
		int32 to[2];

		for (int axis = 0; axis < 2; axis++)
			to[axis] = (int32) (start[axis] + (end[axis] - start[axis]) * i / boxes);
		region_add(region, cells_grow(box_between(from, to), MARGIN));
		memcpy(from, to, sizeof(from));
	}
}

static void
mark_sight_lines(const Scene *scene, Region *region, const Station *station, CellBox all_targets)
{
	const Request *request = &scene->request;
	int64 pairs = (int64) request->observers.count * request->targets.count;
	CellBox reach = cells_grow(station->view.window, 1);
	CellBox own = cells_square(station->view.x, station->view.y, 1);

	if (pairs > MOST_MARKED_LINES)
		own = cells_intersect(cells_enclose(own, all_targets), reach);
	region_add(region, cells_grow(own, MARGIN));
	for (int32 i = 0; i < request->targets.count && pairs <= MOST_MARKED_LINES; i++)
	{
		Place target = scene_target(scene, i);

		if (cells_contain(reach, target.cell[0], target.cell[1]))
			mark_line(region, station, target.cell, Max(REGION_BOXES / 2 / pairs, 1));
	}
}

/* Returns the box of the targets' cells. */
static CellBox
store_targets(Scene *scene)
{
	const Request *request = &scene->request;
	PlaceReader reader =
		places_open(&request->targets, request->postgis, scene->terrain->grid.srid);
	CellBox all = {0};
	Place target;

	scene->targets = stash_size(scene->stash);
	while (places_next(&reader, &target))
	{
		place_locate(&target, &scene->terrain->grid, scene->terrain->focus_column, NULL);
		all = cells_enclose(all, cells_square(target.cell[0], target.cell[1], 1));
		stash_append(scene->stash, &target, sizeof(target));
	}
	return all;
}

static int
read_batch(const Scene *scene, PlaceReader *reader, Place *batch)
{
	int count = 0;
	Place place;

	while (count < BATCH && places_next(reader, &place))
	{
		check_z(&scene->request, &place);
		place_locate(&place, &scene->terrain->grid, scene->terrain->focus_column, NULL);
		batch[count++] = place;
	}
	if (scene->request.algorithm != NO_ALGORITHM)
		qsort(batch, count, sizeof(Place), compare_positions);
	return count;
}

static CellBox
stations_place(Scene *scene, Region *region, int32 focus[2])
{
	const Request *request = &scene->request;
	PlaceReader reader =
		places_open(&request->observers, request->postgis, scene->terrain->grid.srid);
	PlaceReader peek = reader;
	Place *batch = palloc(Min(request->observers.count, BATCH) * sizeof(Place));
	CellBox all_targets;
	CellBox reach = {0};
	int32 placed = 0;
	int count;

	places_next(&peek, batch);
	place_locate(batch, &scene->terrain->grid, scene->terrain->focus_column, NULL);
	memcpy(focus, batch->cell, sizeof(batch->cell));
	scene->terrain->focus_column = focus[0];
	all_targets = store_targets(scene);

	scene->stations = stash_size(scene->stash);
	while ((count = read_batch(scene, &reader, batch)) > 0)
		for (int i = 0; i < count; i++)
		{
			Station station = {.place = batch[i]};

			report_progress(scene, "placing observers", placed++);
			aim(scene, &station);
			stash_append(scene->stash, &station, sizeof(station));
			reach = cells_enclose(reach, station.view.window);
			if (request->targets.count > 0)
				mark_sight_lines(scene, region, &station, all_targets);
			else
				region_add(region, cells_grow(station.view.window, MARGIN));
		}
	pfree(batch);
	return request->targets.count > 0 ? region->bounds : reach;
}

/* Near a pole, lines that are straight in degrees are nothing like sight lines. */
static void
check_pole(const Scene *scene, const Station *station)
{
	const View *view = &station->view;
	CellBox offsets = view_offsets(view, view->window);
	double quarter = scene->terrain->grid.full_circle / 4;
	double bounds[2][2];
	bool beyond_fit = Max(-offsets.x0, offsets.x1 - 1) * view->metric.u_scale > 1 ||
					  Max(-offsets.y0, offsets.y1 - 1) * view->metric.v_scale > 1 ||
					  view->metric.u_scale == 0;

	grid_world_bounds(&scene->terrain->grid, view->window, bounds);
	if (Max(-bounds[0][1], bounds[1][1]) >= quarter * (1 - 1e-9) ||
		(station->checked_radius <
			 PROMISED_RADIUS * scene->terrain->crs.facts.semi_major / EARTH_SEMI_MAJOR &&
		 beyond_fit))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("the window around %s reaches a pole, where a DEM in degrees cannot be used",
					   places_name(&scene->request.observers, &station->place)),
				errhint("Project the DEM to a polar system with ST_Transform or gdalwarp, or set "
						"max_distance."));
}

static void
settle(const Scene *scene, Station *station)
{
	const int32 *shift = scene->terrain->catalog->shift;
	View *view = &station->view;
	Place *place = &station->place;
	CellBox offsets;

	view->x += shift[0];
	view->y += shift[1];
	view->window = cells_shift(view->window, shift[0], shift[1]);
	place_locate(place, &scene->terrain->grid, view->x, scene->terrain->catalog);
	if (scene->request.observer_z != OBSERVER_Z_ELEVATION &&
		!catalog_covers(scene->terrain->catalog, place->cell[0], place->cell[1]))
		refuse_ungrounded(scene, place);
	if (place->cell[0] != view->x || place->cell[1] != view->y)
		aim(scene, station);

	view->window = cells_intersect(view->window, scene->terrain->catalog->bounds);
	if (cells_empty(view->window))
	{
		view->window = (CellBox){0};
		return;
	}
	offsets = view_offsets(view, view->window);
	if (Max(Max(-offsets.x0, offsets.x1), Max(-offsets.y0, offsets.y1)) > MAX_LAYERS)
		refuse_outside(scene, place, scene->terrain->catalog->bounds);
	if (scene->terrain->crs.facts.kind == CRS_GEOGRAPHIC)
		check_pole(scene, station);
}

static void
write_station(const Scene *scene, int32 number, const Station *station)
{
	stash_overwrite(scene->stash, scene->stations + number * (int64) sizeof(*station), station,
					sizeof(*station));
}

static size_t
stations_settle(Scene *scene)
{
	const Request *request = &scene->request;
	size_t memory = 0;

	for (int32 i = 0; i < request->observers.count; i++)
	{
		Station station = station_read(scene->stash, scene->stations, i);

		report_progress(scene, "settling observers", i);
		settle(scene, &station);
		station.view.targets = station.view.window;
		write_station(scene, i, &station);
		scene->window = cells_enclose(scene->window, station.view.window);
		if (request->algorithm != NO_ALGORITHM && !cells_empty(station.view.window))
		{
			size_t least = algorithms[request->algorithm]->least_memory(&station.view);

			memory = Max(memory, least);
		}
	}
	return memory;
}

static double
eye_elevation(const Scene *scene, const Place *place)
{
	const Request *request = &scene->request;
	double ground;

	if (request->observer_z == OBSERVER_Z_ELEVATION)
		return place->given.z;
	ground = elevations_at(terrain_elevations(scene->terrain), place->cell[0], place->cell[1]);
	if (isnan(ground))
		refuse_ungrounded(scene, place);
	return ground * scene->terrain->z_factor +
		   (request->observer_z == OBSERVER_Z_HEIGHT ? place->given.z : request->observer_height);
}

static void
stations_raise_eyes(Scene *scene)
{
	for (int32 i = 0; i < scene->request.observers.count; i++)
	{
		Station station = station_read(scene->stash, scene->stations, i);

		report_progress(scene, "reading the ground under observers", i);
		station.view.eye = eye_elevation(scene, &station.place);
		write_station(scene, i, &station);
	}
}

Station
station_read(const Stash *stash, int64 stations, int32 number)
{
	Station station;

	stash_read(stash, stations + number * (int64) sizeof(station), &station, sizeof(station));
	return station;
}

Place
scene_target(const Scene *scene, int32 number)
{
	Place target;

	stash_read(scene->stash, scene->targets + number * (int64) sizeof(target), &target,
			   sizeof(target));
	place_locate(&target, &scene->terrain->grid, scene->terrain->focus_column,
				 scene->terrain->catalog);
	return target;
}

typedef struct ObserverAnchors
{
	Anchors anchors;
	PlaceReader reader;
} ObserverAnchors;

static bool
next_anchor(Anchors *self, int32 *srid, double xy[2])
{
	PlaceReader *reader = &((ObserverAnchors *) self)->reader;
	Place place;

	if (!places_next(reader, &place))
		return false;
	*srid = reader->given.srid;
	memcpy(xy, place.world, sizeof(place.world));
	return true;
}

typedef struct ObserverListing
{
	Listing listing;
	Scene *scene;
	CellBox reach;
} ObserverListing;

static bool
any_view_needs(Listing *self, CellBox box)
{
	const Scene *scene = ((ObserverListing *) self)->scene;

	for (int32 i = 0; i < scene->request.observers.count; i++)
	{
		View view = station_read(scene->stash, scene->stations, i).view;

		if (view_needs(&view, box))
			return true;
	}
	return false;
}

static void
check_extent(Listing *self, CellBox extent)
{
	const ObserverListing *listing = (ObserverListing *) self;

	scene_check_window(listing->scene, cells_intersect(extent, listing->reach));
}

Scene *
observers_open_scene(const Request *request)
{
	Scene *scene = scene_open(request);
	ObserverAnchors anchors = {
		{next_anchor},
		places_open(&request->observers, request->postgis, request->observers.given.srid)};
	Region *region = palloc0(sizeof(Region));
	ObserverListing listing = {{region, {0}, any_view_needs, check_extent}, scene, {0}};
	int32 focus[2];
	size_t algorithm_memory;

	terrain_choose_grid(scene->terrain, &anchors.anchors);
	listing.reach = stations_place(scene, region, focus);
	if (request->algorithm != NO_ALGORITHM)
		listing.listing.window = listing.reach;
	terrain_survey(scene->terrain, &listing.listing, focus);
	algorithm_memory = stations_settle(scene);
	scene_check_window(scene, scene->window);
	scene_load(scene, 0, algorithm_memory, request->observers.count > 1);
	stations_raise_eyes(scene);
	return scene;
}
