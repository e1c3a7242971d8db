/*
 * scene.c
 *		Making scenes and sweeping them.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "scene.h"

#define WAVES 12

/* A sum of products of a wave along each axis, which takes few sines. */
static void
raise_hills(Scene *scene)
{
	int width = scene->spec.width;
	double *along_x = allocate(width, sizeof(double));

	for (int wave = 0; wave < WAVES; wave++)
	{
		double length = 60 * pow(0.7, wave);
		double x_length = length * random_between(0.7, 1.4);
		double x_phase = random_between(0, 7);
		double y_phase = random_between(0, 7);

		for (int x = 0; x < width; x++)
			along_x[x] = 3 * length * sin(x / x_length + x_phase);
		for (int y = 0; y < scene->spec.height; y++)
		{
			double along_y = sin(y / length + y_phase);

			for (int x = 0; x < width; x++)
				*scene_cell(scene, x, y) += along_x[x] * along_y;
		}
	}
	free(along_x);
}

Scene
scene_make(int width, int height, Landform landform)
{
	Scene scene = {.cells = allocate((size_t) width * height, sizeof(double))};
	double x_slope = random_int(-8, 8) * (random_chance(0.5) ? 0.25 : 0.1);
	double y_slope = random_int(-8, 8) * 0.25;
	double base = random_int(-1, 2) * 400;
	bool narrow = landform != LAND_PLANE && random_chance(0.6);

	scene.spec = reference_scene(scene.cells, width, height);
	scene.spec.east[0] = 30;
	scene.spec.north[1] = -30;
	if (landform == LAND_HILLS)
		raise_hills(&scene);
	for (int y = 0; y < height; y++)
		for (int x = 0; x < width; x++)
		{
			double *cell = scene_cell(&scene, x, y);

			if (landform == LAND_NOISE)
				*cell = random_between(0, 20);
			else if (landform == LAND_PLANE)
				*cell = x * x_slope + y * y_slope;
			else if (landform == LAND_SMALL_INTEGERS)
				*cell = random_int(0, 3);
			else if (landform == LAND_BOWL)
				*cell = (pow(x - width / 2.0, 2) + pow(y - height / 2.0, 2)) / 64;
			*cell = narrow ? (float) (*cell + base) : *cell + base;
		}
	return scene;
}

static void
free_pages(Scene *scene)
{
	if (scene->terrain.pages)
		test_terrain_free(&scene->terrain);
	if (scene->ground.pages)
		test_terrain_free(&scene->ground);
}

void
scene_free(Scene *scene)
{
	free_pages(scene);
	free(scene->cells);
	free(scene->tops);
}

void
scene_raise(Scene *scene)
{
	int side = random_int(1, 12);
	double share = random_between(0.02, 0.4);
	double height = 0;

	scene->spec.tops = scene->tops = allocate(scene_cell_count(scene), sizeof(double));
	for (int64_t i = 0; i < scene_cell_count(scene); i++)
	{
		if (i % side == 0)
			height = random_chance(share) ? random_int(1, 25) : 0;
		scene->tops[i] = isnan(scene->cells[i]) && height > 0 ? height : scene->cells[i] + height;
	}
}

bool
scene_wants(const Scene *scene, int x, int y)
{
	uint32_t block = (uint32_t) (x / BLOCK_SIDE * 7919 + y / BLOCK_SIDE * 104729) * 2654435761U;

	return scene->wanted_share == 0 || (block < scene->wanted_share * UINT32_MAX && (x + y) % 3);
}

void
scene_fill(Scene *scene, CellBox box, double value, double probability)
{
	box = cells_intersect(box, (CellBox){0, 0, scene->spec.width, scene->spec.height});
	for (int y = box.y0; y < box.y1; y++)
		for (int x = box.x0; x < box.x1; x++)
			if (random_chance(probability))
				*scene_cell(scene, x, y) = value;
}

void
scene_stand(Scene *scene, int x, int y, double height)
{
	double ground = reference_ground(&scene->spec, x, y);

	for (int64_t i = 0; isnan(ground) && i < scene_cell_count(scene); i++)
		ground = scene->cells[i];
	scene->spec.x = x;
	scene->spec.y = y;
	scene->spec.eye = (isnan(ground) ? 0 : ground) * scene->spec.z_factor + height;
}

static int
random_coordinate(int size)
{
	return random_chance(0.3) ? random_int(0, 1) * (size - 1) : random_int(0, size - 1);
}

void
scene_stand_anywhere(Scene *scene)
{
	static const double heights[] = {0, 1, 1.75, 2, 30, 400};
	int x = random_coordinate(scene->spec.width);
	int y = random_coordinate(scene->spec.height);

	scene_stand(scene, x, y, heights[random_int(0, 5)]);
}

void
scene_vary_geometry(Scene *scene)
{
	ReferenceScene *spec = &scene->spec;
	double angle = random_chance(0.5) ? random_between(0, 7) : 0;
	double shear = random_chance(0.3) ? random_between(-0.6, 0.6) : 0;
	double wide = random_between(5, 60);
	double tall = random_between(5, 60) * (random_chance(0.3) ? -1 : 1);

	spec->east[0] = wide * cos(angle);
	spec->north[0] = wide * sin(angle);
	spec->east[1] = tall * sin(angle + shear);
	spec->north[1] = -tall * cos(angle + shear);
	spec->sag = 6.7e-8 * (random_chance(0.5) ? 1 : random_between(-100, 100));
	spec->z_factor = random_chance(0.3) ? 0.3048 : 1;
	spec->target_height = random_chance(0.4) ? random_int(1, 10) : 0;
}

/* Half of them fall exactly on cells of a square grid. */
static double
random_azimuth(void)
{
	return random_chance(0.5) ? 45 * random_int(0, 8) : random_between(0, 360);
}

void
scene_vary_limits(Scene *scene)
{
	ReferenceScene *spec = &scene->spec;
	int side = GREATER(spec->width, spec->height);

	if (random_chance(0.6))
		spec->max_distance = 30 * random_int(1, side);
	if (random_chance(0.3))
		spec->min_distance = LESSER(spec->max_distance, 30.0 * side) * random_int(0, 4) / 5;
	if (random_chance(0.6))
	{
		spec->start_azimuth = fmod(random_azimuth(), 360);
		do
			spec->end_azimuth = random_azimuth();
		while (spec->end_azimuth == spec->start_azimuth);
	}
	if (random_chance(0.3))
		spec->min_pitch = random_between(-10, 0);
	if (random_chance(0.3))
		spec->max_pitch = random_between(0, 10);
}

void
scene_place(Scene *scene, int32_t x, int32_t y, int32_t margin)
{
	CellBox box = {x, y, x + scene->spec.width, y + scene->spec.height};
	bool all_wide = random_chance(0.2);

	free_pages(scene);
	test_terrain_init(&scene->terrain, scene->tops ? scene->tops : scene->cells, box, all_wide,
					  random_chance(0.3));
	if (scene->tops)
	{
		test_terrain_init(&scene->ground, scene->cells, box, all_wide, false);
		scene->terrain.elevations.ground = &scene->ground.elevations;
	}
	scene->window = cells_grow(box, margin);
}

/* Often with a page's edge near the observer, and sometimes at or before the grid's start. */
static int32_t
random_origin(int observer)
{
	if (random_chance(0.1))
		return 0;
	if (random_chance(0.5))
		return (random_int(-20, 20) - observer) & (PAGE_SIDE - 1);
	return random_int(-2 * PAGE_SIDE, 2 * PAGE_SIDE);
}

void
scene_place_anywhere(Scene *scene)
{
	int32_t x = random_origin(scene->spec.x);
	int32_t y = random_origin(scene->spec.y);

	scene_place(scene, x, y, random_chance(0.2) ? random_int(1, 600) : 0);
}

View
scene_view(const Scene *scene)
{
	static const TerrainModel models[] = {[REFERENCE_GRIDLINES] = MODEL_GRIDLINES,
										  [REFERENCE_LAYERS] = MODEL_LAYERS,
										  [REFERENCE_CELLS] = MODEL_CELLS};
	const ReferenceScene *spec = &scene->spec;
	View view = {.x = scene->terrain.box.x0 + spec->x,
				 .y = scene->terrain.box.y0 + spec->y,
				 .window = scene->window,
				 .targets = scene->window,
				 .eye = spec->eye,
				 .z_factor = spec->z_factor,
				 .sag = spec->sag,
				 .target_height = spec->target_height,
				 .model = models[spec->model]};

	metric_init(&view.metric, spec->east, spec->north);
	if (scene->distances)
		view.metric = *scene->distances;
	if (scene->geodesics)
	{
		view.metric = *scene->geodesics;
		view.model = MODEL_GEODESIC;
	}
	view_limit(&view, (ViewLimits){spec->min_distance, spec->max_distance, spec->start_azimuth,
								   spec->end_azimuth, spec->min_pitch, spec->max_pitch});
	return view;
}

size_t
scene_least_memory(const Scene *scene, const Algorithm *algorithm)
{
	View view = scene_view(scene);

	return algorithm->least_memory(&view);
}

static void
accept_finding(FindingSink *self, const Finding *finding)
{
	Outcome *outcome = (Outcome *) self;
	CellBox box = outcome->scene->terrain.box;
	int count = 0;

	cache_model_touch(&outcome->result_cache, finding->x, finding->y);
	CHECK(finding->x == block_start(finding->x) && finding->y == block_start(finding->y),
		  "reports a block at (%d, %d)", finding->x, finding->y);
	for (int row = 0; row < BLOCK_SIDE; row++)
		for (uint32_t cells = finding->cells.rows[row]; cells;)
		{
			int x = finding->x + take_lowest_bit(&cells) - box.x0;
			int y = finding->y + row - box.y0;
			double *value;

			if (!CHECK(!isnan(reference_ground(&outcome->scene->spec, x, y)),
					   "reports (%d, %d), a void", x, y))
				return;
			value = &outcome->values[(int64_t) y * (box.x1 - box.x0) + x];
			CHECK(isnan(*value), "reports (%d, %d) twice", x, y);
			*value = outcome->measure == MEASURE_SEEN ? 1 : finding->values[count++];
		}
	CHECK(count == finding->count, "gives %d values for %d cells", finding->count, count);
}

typedef struct SceneFilter
{
	CellFilter filter;
	const Scene *scene;
	CellBox page;
	bool any;
	PageMask mask;
} SceneFilter;

static const PageMask *
filter_page(CellFilter *self, int32_t x, int32_t y)
{
	SceneFilter *filter = (SceneFilter *) self;
	CellBox box = filter->scene->terrain.box;

	if (!cells_contain(filter->page, x, y))
	{
		CellBox part = cells_intersect(box, cells_square(page_start(x), page_start(y), PAGE_SIDE));

		*filter = (SceneFilter){*self,
								filter->scene,
								cells_square(page_start(x), page_start(y), PAGE_SIDE),
								false,
								{{{{0}}}}};
		for (y = part.y0; y < part.y1; y++)
			for (x = part.x0; x < part.x1; x++)
				if (scene_wants(filter->scene, x - box.x0, y - box.y0))
				{
					page_mask_add(&filter->mask, cells_square(x, y, 1));
					filter->any = true;
				}
	}
	return filter->any ? &filter->mask : NULL;
}

static void
sweep_parts(Scene *scene, const Algorithm *algorithm, Outcome *outcome)
{
	View view = scene_view(scene);
	SceneFilter filter = {.filter = {filter_page}, .scene = scene};
	Sweep sweep = {.view = &view,
				   .filter = scene->wanted_share > 0 ? &filter.filter : NULL,
				   .measure = outcome->measure,
				   .elevations = &scene->terrain.elevations,
				   .host = &outcome->host.host,
				   .sink = &outcome->sink};

	for (int part = 0; part < algorithm->parts; part++)
	{
		static const Span slices[] = {{0, 0.125}, {0.125, 0.5}, {0.5, 1}};

		for (int i = 0; i < 3 && scene->sliced && algorithm->slices; i++)
		{
			sweep.slice = slices[i];
			sweep_run(algorithm, &sweep, part);
		}
		if (!scene->sliced || !algorithm->slices)
			sweep_run(algorithm, &sweep, part);
		CHECK(outcome->host.held == 0, "part %d keeps %zu bytes", part, outcome->host.held);
	}
	outcome->largest_horizon = sweep.largest_horizon;
}

static void
sweep_until_memory_lacks(Scene *scene, const Algorithm *algorithm, Outcome *outcome)
{
	if (setjmp(outcome->host.escape) == 0)
		sweep_parts(scene, algorithm, outcome);
}

Outcome *
scene_sweep(Scene *scene, const Algorithm *algorithm, Measure measure, size_t memory)
{
	Outcome *outcome = allocate(1, sizeof(Outcome));

	check_context("%s, model %d, measure %d, %zu bytes", algorithm->name, scene->spec.model,
				  measure, memory);
	*outcome = (Outcome){.sink = {accept_finding},
						 .scene = scene,
						 .measure = measure,
						 .values = allocate(scene_cell_count(scene), sizeof(double)),
						 .result_cache = {.size = 2}};
	memset(outcome->values, 0xff, scene_cell_count(scene) * sizeof(double)); /* NaN */
	test_host_init(&outcome->host, memory);
	test_terrain_reset(&scene->terrain);
	sweep_until_memory_lacks(scene, algorithm, outcome);
	test_host_clear(&outcome->host);
	return outcome;
}

void
outcome_free(Outcome *outcome)
{
	free(outcome->values);
	free(outcome);
}

const Algorithm *
algorithm_named(const char *name)
{
	for (int i = 0; algorithms[i]; i++)
		if (strcmp(algorithms[i]->name, name) == 0)
			return algorithms[i];
	abort();
}

void
outcomes_must_match(const Outcome *a, const Outcome *b)
{
	int width = a->scene->spec.width;

	for (int64_t i = 0; i < scene_cell_count(a->scene); i++)
		CHECK(a->values[i] == b->values[i] || (isnan(a->values[i]) && isnan(b->values[i])),
			  "(%d, %d) was %.17g and is now %.17g", (int) (i % width), (int) (i / width),
			  a->values[i], b->values[i]);
}
