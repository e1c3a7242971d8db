/*
 * test_exactness.c
 *		Every algorithm against the reference, in every cell of awkward scenes.
 *
 * A test only builds a scene.  judge() then sweeps it with each algorithm in each
 * of its models, and again with the least memory and with each vector level.
 */
#include <math.h>
#include <stdlib.h>

#include "check.h"
#include "scene.h"
#include "simd/dispatch.h"

/* Heights are rounded up to 2^-22 m. */
#define HEIGHT_TOLERANCE 2.5e-7

#define EVERYWHERE ((CellBox){0, 0, INT32_MAX, INT32_MAX})

typedef enum Demand
{
	ALL_MEASURES = 0,
	TWO_MEASURES = 1, /* visibility and one other, for scenes that take long */
	WITH_HORIZONS = 2 /* the other measure is MEASURE_HORIZON */
} Demand;

static double
expected_value(const Scene *scene, const ReferenceAnswer *answer, double stored, Measure measure)
{
	if (measure == MEASURE_HORIZON)
		return answer->horizon;
	if (measure == MEASURE_HEIGHT)
		return answer->height;
	if (measure == MEASURE_ELEVATION)
		return answer->height + stored * scene->spec.z_factor;
	if (!answer->visible)
		return NAN;
	return measure == MEASURE_SEEN ? 1 : measure == MEASURE_GROUND ? stored : answer->pitch;
}

static void
compare(const Outcome *outcome, const ReferenceAnswer *answers, bool exact)
{
	const Scene *scene = outcome->scene;
	bool heights = outcome->measure >= MEASURE_HEIGHT;

	for (int64_t i = 0; i < scene_cell_count(scene); i++)
	{
		double stored = scene->cells[i];
		bool wanted =
			scene_wants(scene, (int) (i % scene->spec.width), (int) (i / scene->spec.width));
		double expected =
			wanted ? expected_value(scene, &answers[i], stored, outcome->measure) : NAN;
		double found = outcome->values[i];
		double tolerance = outcome->measure == MEASURE_PITCH ? 1e-9 : 0;
		bool good;

		if (heights)
			tolerance = HEIGHT_TOLERANCE + 1e-11 * (answers[i].height + fabs(stored)) +
						1e-13 * fabs(scene->spec.eye);
		if (outcome->measure == MEASURE_HORIZON)
			tolerance = isinf(expected) ? 0 : 1e-9;
		good = found == expected || fabs(found - expected) <= tolerance ||
			   (isnan(found) && isnan(expected));

		/* An approximation may hide a cell or ask for more height, and nothing else. */
		if (!exact)
			good |=
				isnan(found) ? !heights || scene->spec.max_pitch < 90 : heights && found > expected;
		CHECK(good, "(%d, %d) from (%d, %d) is %.17g, not %.17g", (int) (i % scene->spec.width),
			  (int) (i / scene->spec.width), scene->spec.x, scene->spec.y, found, expected);
	}
}

static void
judge_measure(Scene *scene, const Algorithm *algorithm, Measure measure,
			  const ReferenceAnswer *answers)
{
	SimdLevel best = simd_choose(SIMD_AVX512);
	Outcome *ample = scene_sweep(scene, algorithm, measure, AMPLE_MEMORY);
	Outcome *other;

	CHECK(ample->host.lists_opened == 0, "opens a list though all fits");
	check_record(ample->values, scene_cell_count(scene));
	compare(ample, answers, algorithm != algorithm_named("centrifugal"));
	other = scene_sweep(scene, algorithm, measure, scene_least_memory(scene, algorithm));
	CHECK(other->host.lacked == 0, "asks for %zu bytes", other->host.lacked);
	outcomes_must_match(ample, other);
	outcome_free(other);

	/* Only the default has vector code and slices. */
	for (int level = SIMD_PORTABLE; algorithm == algorithms[0] && level < (int) best; level++)
	{
		simd_choose((SimdLevel) level);
		scene->sliced = level == SIMD_PORTABLE;
		other = scene_sweep(scene, algorithm, measure, AMPLE_MEMORY);
		scene->sliced = false;
		outcomes_must_match(ample, other);
		outcome_free(other);
	}
	outcome_free(ample);
}

static bool
has_model(const Algorithm *algorithm, TerrainModel model)
{
	return algorithm->models[0] == model ||
		   (algorithm->model_count > 1 && algorithm->models[1] == model);
}

/* Sweeps the scene in every way, compares each result with the reference, and frees the scene. */
static void
judge(Scene *scene, int demands)
{
	ReferenceAnswer *answers = allocate(scene_cell_count(scene), sizeof(ReferenceAnswer));
	int second = demands & WITH_HORIZONS ? MEASURE_HORIZON
				 : random_chance(0.7)	 ? MEASURE_HEIGHT
										 : random_int(MEASURE_GROUND, MEASURE_ELEVATION);
	int width = scene->spec.width;

	scene_place_anywhere(scene);
	for (int model = REFERENCE_GRIDLINES; model <= REFERENCE_CELLS; model++)
	{
		scene->spec.model = (ReferenceModel) model;
		for (int64_t i = 0; i < scene_cell_count(scene); i++)
		{
			bool in_gridlines = model == REFERENCE_LAYERS && answers[i].visible;

			answers[i] = reference_answer(&scene->spec, (int) (i % width), (int) (i / width));
			CHECK(answers[i].visible || !in_gridlines, "layers hide a cell that gridlines show");
		}
		for (int i = 0; algorithms[i]; i++)
			for (int measure = MEASURE_SEEN; measure <= GREATER(second, MEASURE_ELEVATION);
				 measure++)
				if (has_model(algorithms[i], scene_view(scene).model) &&
					(!(demands & TWO_MEASURES) || measure == MEASURE_SEEN || measure == second))
					judge_measure(scene, algorithms[i], (Measure) measure, answers);
	}
	free(answers);
	scene_free(scene);
}

static Scene
small_scene(int seed)
{
	int width = random_int(2, 70);

	return scene_make(width, random_int(2, 70), (Landform) (seed % LANDFORMS));
}

static void
plain_landforms(int seed)
{
	Scene scene = small_scene(seed);

	scene_stand_anywhere(&scene);
	judge(&scene, ALL_MEASURES);
}

static void
voids(int seed)
{
	static const double shares[] = {0.02, 0.2, 0.5, 0.9, 0.99};
	Scene scene = small_scene(seed);
	int corner = random_int(0, 30);

	scene_fill(&scene, EVERYWHERE, NAN, shares[seed % 5]);
	scene_fill(&scene, cells_square(corner, 30 - corner, random_int(0, 35)), NAN, 1);
	scene_stand_anywhere(&scene);
	judge(&scene, TWO_MEASURES);
}

static void
single_rows_and_columns(int seed)
{
	int length = seed <= 2 ? 1 : random_int(2, 1300);
	Scene scene =
		scene_make(seed % 2 ? length : 1, seed % 2 ? 1 : length, (Landform) (seed / 2 % LANDFORMS));

	scene_fill(&scene, EVERYWHERE, NAN, seed % 5 == 0 ? 0.3 : 0);
	scene_stand_anywhere(&scene);
	judge(&scene, TWO_MEASURES);
}

static void
observer_over_void(int seed)
{
	Scene scene = small_scene(seed);

	scene_stand_anywhere(&scene);
	scene_fill(&scene, cells_grow(cells_square(scene.spec.x, scene.spec.y, 1), seed % 3), NAN, 1);
	judge(&scene, TWO_MEASURES);
}

static void
observer_outside(int seed)
{
	Scene scene = small_scene(seed);
	int reach = seed % 3 == 0 ? 1500 : 40;
	int x = random_int(-reach, 70 + reach);
	int y = random_int(-reach, 70 + reach);

	scene_stand(&scene, x, y, random_between(0, 200));
	judge(&scene, TWO_MEASURES);
}

/* The observer is so far away that direction_of() needs its long division. */
static void
observer_a_million_cells_away(int seed)
{
	Scene scene = scene_make(4, 4, LAND_NOISE);

	scene_stand(&scene, -1100000, seed % 2 ? -1100000 : -366666, 100);
	judge(&scene, TWO_MEASURES);
}

static void
cliff_under_observer(int seed)
{
	Scene scene = small_scene(seed);

	scene_stand_anywhere(&scene);
	*scene_cell(&scene, scene.spec.x, scene.spec.y) += seed % 4 ? 3000 : -3000;
	scene_stand(&scene, scene.spec.x, scene.spec.y, 1.75);
	judge(&scene, TWO_MEASURES);
}

static void
eye_in_orbit(int seed)
{
	Scene scene = small_scene(seed);

	scene_stand_anywhere(&scene);
	scene.spec.eye = 1e6;
	scene.spec.sag = seed % 2 * 6.7e-8;
	judge(&scene, TWO_MEASURES);
}

/*
 * Doubles cannot tell 1e38 from 1e38 + 1e-6, so an exact tie at that height has
 * no right answer.  Ties are avoided by making the pits start away from the
 * observer and the spikes differ.
 */
static void
undeclared_sentinels(int seed)
{
	static const double sentinels[] = {-3.402823e38F, 32767, -32768, 1.70141e38F, -9999};
	Scene scene = small_scene(seed);
	double sentinel = sentinels[seed % 5];
	double share = sentinel > 0 ? 0.01 : random_between(0.02, 0.4);

	scene_stand_anywhere(&scene);
	for (int y = 0; y < scene.spec.height; y++)
		for (int x = 0; x < scene.spec.width; x++)
			if (GREATER(abs(x - scene.spec.x), abs(y - scene.spec.y)) > 2 && random_chance(share))
				*scene_cell(&scene, x, y) =
					sentinel > 1e38 ? (float) (sentinel * random_between(0.9, 1)) : sentinel;
	judge(&scene, TWO_MEASURES);
}

static void
cell_shapes_and_curvature(int seed)
{
	Scene scene = small_scene(seed);

	scene_vary_geometry(&scene);
	scene_stand_anywhere(&scene);
	judge(&scene, TWO_MEASURES);
}

static void
limits(int seed)
{
	Scene scene = small_scene(seed);

	if (random_chance(0.5))
		scene_vary_geometry(&scene);
	scene_vary_limits(&scene);
	scene_stand_anywhere(&scene);
	judge(&scene, seed % 4 ? TWO_MEASURES : ALL_MEASURES);
}

static void
raised_obstacles(int seed)
{
	Scene scene = seed == 1 ? scene_make(330, 290, LAND_HILLS) : small_scene(seed);

	scene_fill(&scene, EVERYWHERE, NAN, seed % 3 ? 0 : 0.1);
	scene_raise(&scene);
	if (seed % 2)
		scene_vary_geometry(&scene);
	if (seed % 5 == 0)
		scene_vary_limits(&scene);
	scene_stand_anywhere(&scene);
	judge(&scene, seed == 1 ? TWO_MEASURES : ALL_MEASURES);
}

static void
filtered_cells(int seed)
{
	Scene scene = seed == 1 ? scene_make(520, 300, LAND_HILLS) : small_scene(seed);

	if (seed % 3 == 0)
		scene_raise(&scene);
	scene.wanted_share = seed % 2 ? 0.05 : 0.5;
	scene_stand_anywhere(&scene);
	judge(&scene, TWO_MEASURES | WITH_HORIZONS);
}

static void
long_strips(int seed)
{
	int length = random_int(1100, 2300);
	int breadth = random_int(2, 24);
	Scene scene = scene_make(seed % 2 ? length : breadth, seed % 2 ? breadth : length,
							 (Landform) (seed % LANDFORMS));

	if (seed % 3 == 0)
		scene_fill(&scene, seed % 2 ? (CellBox){300, 0, 900, 24} : (CellBox){0, 300, 24, 900}, NAN,
				   1);
	scene_vary_geometry(&scene);
	scene_stand_anywhere(&scene);
	judge(&scene, TWO_MEASURES);
}

static void
several_pages(int seed)
{
	static const Landform landforms[] = {LAND_HILLS, LAND_SMALL_INTEGERS, LAND_HILLS, LAND_PLANE,
										 LAND_HILLS, LAND_BOWL,			  LAND_NOISE};
	int width = random_int(600, 660);
	Scene scene = scene_make(width, random_int(600, 660), landforms[(seed - 1) % 7]);

	if (seed % 2)
		scene_vary_geometry(&scene);
	if (seed % 3 == 0)
		scene_vary_limits(&scene);
	scene_stand_anywhere(&scene);
	judge(&scene, TWO_MEASURES);
}

/* Mostly empty, so that a large window costs the reference little. */
static void
scattered_tiles(int seed)
{
	Scene scene = scene_make(1100, 900, seed % 2 ? LAND_HILLS : LAND_SMALL_INTEGERS);
	int side = random_int(20, 140);

	for (int y = 0; y < scene.spec.height; y += side)
		for (int x = 0; x < scene.spec.width; x += side)
			scene_fill(&scene, cells_square(x, y, side), NAN, random_chance(0.94) ? 1 : 0.05);
	scene_stand_anywhere(&scene);
	judge(&scene, TWO_MEASURES);
}

static void
lone_points_over_several_pages(int seed)
{
	Scene scene = scene_make(700, 650, (Landform) (seed % LANDFORMS));

	scene_fill(&scene, EVERYWHERE, NAN, 0.95);
	scene_stand_anywhere(&scene);
	judge(&scene, TWO_MEASURES);
}

static const Test exactness_tests[] = {
	{"exact_plain_landforms", plain_landforms, 48},
	{"exact_voids", voids, 60},
	{"exact_single_rows_and_columns", single_rows_and_columns, 24},
	{"exact_observer_over_void", observer_over_void, 18},
	{"exact_observer_outside", observer_outside, 30},
	{"exact_observer_a_million_cells_away", observer_a_million_cells_away, 2},
	{"exact_cliff_under_observer", cliff_under_observer, 24},
	{"exact_eye_in_orbit", eye_in_orbit, 18},
	{"exact_undeclared_sentinels", undeclared_sentinels, 60},
	{"exact_cell_shapes_and_curvature", cell_shapes_and_curvature, 48},
	{"exact_limits", limits, 80},
	{"exact_raised_obstacles", raised_obstacles, 24},
	{"exact_filtered_cells", filtered_cells, 18},
	{"exact_long_strips", long_strips, 6},
	{"exact_several_pages", several_pages, 3},
	{"exact_scattered_tiles", scattered_tiles, 2},
	{"exact_lone_points_over_several_pages", lone_points_over_several_pages, 1},
	{NULL, NULL, 0}};

ADD_TESTS(exactness_tests)
