/*
 * map_range.c
 *		Which tiles a map needs, and whether it is too much work.
 */
#include "postgres.h"

#include <math.h>

#include "geometry/distances.h"
#include "scene/map_range.h"
#include "scene/views.h"

/* The limits on steps along rays and on cells in viewsheds, as multiples of viewshed.max_cells. */
#define STEPS_FOR_EACH_CELL 1000
#define SWEPT_FOR_EACH_CELL 10

/* A viewshed or a ray costs about as much as this many cells or steps, however small it is. */
#define LEAST_VIEWSHED 1e4
#define LEAST_RAY 8

/* The reach of an area is measured at so many places each way, and widened for the rest. */
#define REACH_SAMPLES 3
#define REACH_SLACK 1.02
#define REACH_MARGIN 4

typedef struct MapListing
{
	SurveyScope listing;
	Scene *scene;
	CellBox cells; /* holds all the cells of the map */
	CellBox reach; /* the range of one of them, as offsets from it */
} MapListing;

static CellBox
reach_at(const Scene *scene, int32 x, int32 y)
{
	const Terrain *terrain = scene->terrain;
	double range = scene->request.limits.max_distance;
	double centre[2];
	Metric metric;

	grid_to_world(&terrain->grid, x + 0.5, y + 0.5, centre);
	if (isinf(range) || distances_fit(&terrain->crs, &terrain->grid.place, centre, &metric) == 0)
		return cells_grow((CellBox){0}, MAX_LAYERS);
	return metric_reach(&metric, range);
}

/* Returns a box around all the cells that rays from this one can read. */
static CellBox
cells_in_reach(const Scene *scene, CellBox box)
{
	CellBox reach = {0};

	if (isinf(scene->request.limits.max_distance))
		return WHOLE_GRID;
	for (int64 row = 0; row < REACH_SAMPLES; row++)
		for (int64 column = 0; column < REACH_SAMPLES; column++)
			reach = cells_enclose(
				reach,
				reach_at(scene,
						 (int32) (box.x0 + (box.x1 - 1 - box.x0) * column / (REACH_SAMPLES - 1)),
						 (int32) (box.y0 + (box.y1 - 1 - box.y0) * row / (REACH_SAMPLES - 1))));
	return cells_grow((CellBox){box.x0 + (int32) (reach.x0 * REACH_SLACK),
								box.y0 + (int32) (reach.y0 * REACH_SLACK),
								box.x1 + (int32) (reach.x1 * REACH_SLACK),
								box.y1 + (int32) (reach.y1 * REACH_SLACK)},
					  REACH_MARGIN);
}

static int32
clamp(int32 value, int32 first, int32 end)
{
	return Max(Min(value, end - 1), first);
}

static bool
is_in_range(SurveyScope *self, CellBox box)
{
	const MapListing *listing = (MapListing *) self;
	const Terrain *terrain = listing->scene->terrain;
	CellBox cells = listing->cells;
	View view = {.x = clamp(box.x0, cells.x0, cells.x1), .y = clamp(box.y0, cells.y0, cells.y1)};
	double range = listing->scene->request.limits.max_distance;
	double centre[2];
	MetricBounds bounds;

	grid_to_world(&terrain->grid, view.x + 0.5, view.y + 0.5, centre);
	if (distances_fit(&terrain->crs, &terrain->grid.place, centre, &view.metric) == 0)
		return true;

	/* Every offset from a cell of the map to the box is measured as if from the nearest one. */
	box = cells_intersect(cells_grow(cells_square(0, 0, 1), MAX_LAYERS),
						  cells_grow((CellBox){box.x0 - cells.x1 + 1, box.y0 - cells.y1 + 1,
											   box.x1 - cells.x0, box.y1 - cells.y0},
									 1));
	if (cells_empty(box))
		return false;
	bounds = metric_bounds(&view.metric, box);
	return metric_squared_span(&bounds, box).least <= range * range;
}

static NEVER_RETURNS void
refuse_work(const MapCost *cost, double cells, double each, double limit)
{
	ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED), errmsg("the map is too much work"),
			cost->sweeps
				? errdetail("It takes at least %.0f viewsheds of %.0f cells each. The limit is %g "
							"cells in all, which is %d times viewshed.max_cells.",
							cells, each, limit, SWEPT_FOR_EACH_CELL)
				: errdetail("It takes at least %.0f cells x %d directions x %.0f steps along each. "
							"The limit is %g, which is %d times viewshed.max_cells.",
							cells, cost->directions, each, limit, STEPS_FOR_EACH_CELL),
			errhint("Reduce max_distance%s%s, or make the map in parts with a smaller area.",
					cost->saving ? ", " : "", cost->saving ? cost->saving : ""));
}

static void
check_work(const MapListing *listing, CellBox extent)
{
	const SceneRequest *request = &listing->scene->request;
	const MapCost *cost = &request->needs.map_cost;
	CellBox window = cells_intersect(extent, listing->cells);
	double cells = (double) cells_count(window);
	double width = fmin(listing->reach.x1 - listing->reach.x0, (double) extent.x1 - extent.x0);
	double height = fmin(listing->reach.y1 - listing->reach.y0, (double) extent.y1 - extent.y0);
	double steps = fmin(Max(listing->reach.x1, listing->reach.y1) - 1, fmax(width, height));
	double each;
	double limit;

	/* Ground that fills the voids does not end with the tiles. */
	if (!isnan(listing->scene->terrain->void_elevation) && !cost->rays_end_with_dem &&
		isfinite(request->limits.max_distance))
		steps = Max(listing->reach.x1, listing->reach.y1) - 1;
	each = cost->sweeps ? fmax(width * height, LEAST_VIEWSHED) : fmax(steps, LEAST_RAY);
	limit = viewshed_max_cells * (cost->sweeps ? SWEPT_FOR_EACH_CELL : STEPS_FOR_EACH_CELL);
	if (request->area)
		cells = fmin(cells, request->area->cell_count);
	if (cells * each * (cost->sweeps ? 1 : cost->directions) > limit)
		refuse_work(cost, cells, each, limit);
}

static void
check_extent(SurveyScope *self, CellBox extent)
{
	const MapListing *listing = (MapListing *) self;

	extent = cells_intersect(extent, self->window);
	check_work(listing, extent);
	scene_check_window(listing->scene, extent);
}

static void
note_reach(Scene *scene, const MapListing *listing)
{
	CellBox bounds = scene->terrain->catalog->bounds;
	int32 wrap = scene->terrain->grid.wrap;

	scene->map_reach = Min(Max(listing->reach.x1, listing->reach.y1),
						   Max(bounds.x1 - bounds.x0, bounds.y1 - bounds.y0));

	/* The survey of a smaller region lists tiles again where it meets them round the planet. */
	if (region_is_everything(listing->listing.region) &&
		bounds.x1 - bounds.x0 > wrap - Min(scene->map_reach, wrap / 2))
		scene->map_wrap = wrap;
}

void
map_range_survey(Scene *scene)
{
	Terrain *terrain = scene->terrain;
	MapArea *area = scene->request.area;
	Region *region = palloc0(sizeof(Region));
	MapListing listing = {
		{region, WHOLE_GRID, is_in_range, check_extent, {0}}, scene, WHOLE_GRID, {0}};
	int32 focus[2] = {terrain->focus_column, 0};

	ASSERT(scene->phase == SCENE_PLACING);
	listing.reach = reach_at(scene, focus[0], focus[1]);
	if (area)
	{
		area_place(area, terrain);
		listing.cells = cells_empty(area->box) ? cells_square(focus[0], focus[1], 1) : area->box;
		listing.listing.window = cells_in_reach(scene, listing.cells);
		focus[0] = listing.cells.x0 + (listing.cells.x1 - listing.cells.x0) / 2;
		focus[1] = listing.cells.y0 + (listing.cells.y1 - listing.cells.y0) / 2;
	}
	region_add(region, listing.listing.window);
	terrain_survey(terrain, &listing.listing, focus);

	if (!isnan(terrain->void_elevation) && isinf(scene->request.limits.max_distance) &&
		view_sag(scene) < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("with this refraction, the level ground beyond the DEM rises without end"),
				errhint("Set max_distance."));
	note_reach(scene, &listing);
	scene->window = terrain->catalog->bounds;
	if (area)
	{
		area_shift(area, terrain->catalog->shift);
		scene->window = cells_intersect(scene->window, area->box);
	}
	if (cells_empty(scene->window))
		scene->window = (CellBox){0};
}

void
map_check_pole(const Scene *scene, CellBox cells, const Metric *metric, double checked_radius)
{
	const Terrain *terrain = scene->terrain;
	double range = scene->request.limits.max_distance;
	CellBox read = terrain->catalog->bounds;

	if (terrain->crs.facts.kind != CRS_GEOGRAPHIC)
		return;
	if (isfinite(range))
	{
		CellBox reach = metric_reach(metric, range);

		read = cells_intersect(read, (CellBox){cells.x0 + reach.x0, cells.y0 + reach.y0,
											   cells.x1 + reach.x1 - 1, cells.y1 + reach.y1 - 1});
	}
	if (view_reaches_pole(scene, cells, read, metric, checked_radius))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("the map's range reaches a pole, where a DEM in degrees cannot be used"),
				errhint("Project the DEM to a polar system with gdalwarp, or keep away from the "
						"pole with area and max_distance."));
}

void
map_refuse_off_planet(const Terrain *terrain, int32 x, int32 y)
{
	double world[2];

	grid_to_world(&terrain->grid, x + 0.5, y + 0.5, world);
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the DEM has ground near (%.12g, %.12g), which is no place in its SRID %d",
				   world[0], world[1], terrain->grid.srid),
			errhint("Correct the SRID with UpdateRasterSRID, or leave those cells out with area."));
}
