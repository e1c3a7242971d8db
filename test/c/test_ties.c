/*
 * test_ties.c
 *		Targets on the very border of visibility, which every algorithm and a single line must
 *		decide alike, and in agreement with the required height.
 */
#include <math.h>

#include "check.h"
#include "scene.h"
#include "engine/single_lines/sight_line.h"

/* The manual's figure.  It is spelled out so that a change of CLEARANCE fails here. */
#define SPARE_METRES 0.000001
#define TARGETS_IN_A_SCENE 4

static double
swept_value(Scene *scene, const Algorithm *algorithm, Measure measure, int x, int y)
{
	Outcome *outcome = scene_sweep(scene, algorithm, measure, AMPLE_MEMORY);
	double value = outcome->values[(int64_t) y * scene->spec.width + x];

	outcome_free(outcome);
	return value;
}

static double
relief_of(const Scene *scene, int x, int y)
{
	View view = scene_view(scene);

	return view_relief(&view, *scene_cell(scene, x, y),
					   metric_squared(&view.metric, x - scene->spec.x, y - scene->spec.y));
}

static bool
line_sees(Scene *scene, int x, int y)
{
	View view = scene_view(scene);
	TestHost host;
	SightLines lines = {&view, &scene->terrain.elevations, &host.host, 0, NULL};
	Crest crest;

	test_host_init(&host, 0);
	return target_clears(
		relief_of(scene, x, y), counted_height(view.target_height),
		sight_line_to(&lines, scene->terrain.box.x0 + x, scene->terrain.box.y0 + y, &crest));
}

static void
expect_target(Scene *scene, const Algorithm *algorithm, int x, int y, double height, bool visible)
{
	scene->spec.target_height = height;
	CHECK(isnan(swept_value(scene, algorithm, MEASURE_SEEN, x, y)) != visible,
		  "the sweep is wrong about %.17g m at (%d, %d)", height, x, y);

	/* The approximate algorithm has a horizon of its own. */
	if (algorithm != algorithm_named("centrifugal"))
		CHECK(line_sees(scene, x, y) == visible, "the line is wrong about %.17g m at (%d, %d)",
			  height, x, y);
	scene->spec.target_height = 0;
}

/* Returns false if the cell's ground is not hidden, and so makes no case. */
static bool
try_ties_at(Scene *scene, const Algorithm *algorithm, int x, int y)
{
	double ground = *scene_cell(scene, x, y);
	double depth = swept_value(scene, algorithm, MEASURE_HORIZON, x, y) - relief_of(scene, x, y);
	double required = swept_value(scene, algorithm, MEASURE_HEIGHT, x, y);

	if (!(depth >= 0))
		return false;
	expect_target(scene, algorithm, x, y, depth + SPARE_METRES, false);
	expect_target(scene, algorithm, x, y, depth + SPARE_METRES + 1e-9, true);
	expect_target(scene, algorithm, x, y, nextafter(required, INFINITY), true);

	/* The same with the ground itself raised to the border. */
	for (int over = 0; over < 2; over++)
	{
		*scene_cell(scene, x, y) =
			ground + (depth + SPARE_METRES + over * 1e-9) / scene->spec.z_factor;
		scene_place_anywhere(scene);
		expect_target(scene, algorithm, x, y, 0, over);
		required = swept_value(scene, algorithm, MEASURE_HEIGHT, x, y);
		CHECK(over ? required == 0 : required > 0, "(%d, %d) requires %.17g m", x, y, required);
	}
	*scene_cell(scene, x, y) = ground;
	scene_place_anywhere(scene);
	return true;
}

static void
try_ties(Scene *scene, const Algorithm *algorithm)
{
	int cases = 0;

	for (int i = 0; i < 200 && cases < TARGETS_IN_A_SCENE; i++)
	{
		int x = random_int(0, scene->spec.width - 1);

		cases += try_ties_at(scene, algorithm, x, random_int(0, scene->spec.height - 1));
	}
	CHECK(cases == TARGETS_IN_A_SCENE, "only %d cells are hidden", cases);
}

static void
exact_clearance_is_hidden(int seed)
{
	static const ReferenceModel models[] = {[MODEL_GRIDLINES] = REFERENCE_GRIDLINES,
											[MODEL_LAYERS] = REFERENCE_LAYERS,
											[MODEL_CELLS] = REFERENCE_CELLS,
											[MODEL_GEODESIC] = REFERENCE_GRIDLINES};
	Scene scene = scene_make(40, 30, seed % 2 ? LAND_SMALL_INTEGERS : LAND_NOISE);
	Metric unbent;

	if (seed % 3 == 0)
		scene_vary_geometry(&scene);
	scene.spec.target_height = 0;
	scene_stand(&scene, random_int(0, 39), seed % 30, seed % 2 ? 0 : 1.75);
	scene_place_anywhere(&scene);

	/* In a plane, geodesics are straight but are still followed by their own code. */
	metric_init(&unbent, scene.spec.east, scene.spec.north);
	unbent.bent = true;
	unbent.u_scale = unbent.v_scale = 1.0 / 4096;
	for (int i = 0; algorithms[i]; i++)
		for (int k = 0; k < algorithms[i]->model_count; k++)
		{
			scene.spec.model = models[algorithms[i]->models[k]];
			scene.geodesics = algorithms[i]->models[k] == MODEL_GEODESIC ? &unbent : NULL;
			try_ties(&scene, algorithms[i]);
		}
	scene_free(&scene);
}

/* Only a multiple of the quantum that lies within the tolerance puts this promise at risk. */
static void
anything_taller_than_required_is_seen(int seed)
{
	View view = {.limits = NO_VIEW_LIMITS};
	double multiple = random_int(1, 1 << 20) * HEIGHT_QUANTUM;
	double horizon = multiple - SPARE_METRES - seed * 1e-11;
	double required = view_required_height(&view, 0, horizon, 100);

	CHECK(required == multiple, "%.17g m are required, not %.17g", required, multiple);
	CHECK(target_clears(0, counted_height(nextafter(required, INFINITY)), horizon),
		  "a target above %.17g m is hidden", required);
}

static void
own_cell_within_pitch_limits(int seed)
{
	static const struct
	{
		double eye_height;
		double min_pitch;
		double max_pitch;
		double required;
	} cases[] = {{0, 1, 90, HEIGHT_QUANTUM},
				 {0, 90, 90, HEIGHT_QUANTUM},
				 {0, 0, 90, 0},
				 {0, -5, 5, 0},
				 {0, 1, 89, NAN},
				 {0, -90, -1, NAN},
				 {2, 1, 90, 2},
				 {2, -5, 90, 2},
				 {2, -5, 5, 2},
				 {2, -90, -1, 0},
				 {2, 1, 89, NAN},
				 {2, -10, -5, NAN},
				 {-2, 1, 90, 0},
				 {-2, -90, 89, NAN}};
	Scene scene = scene_make(3, 3, LAND_FLAT);
	double expected = cases[seed - 1].required;

	scene_stand(&scene, 1, 1, cases[seed - 1].eye_height);
	scene.spec.min_pitch = cases[seed - 1].min_pitch;
	scene.spec.max_pitch = cases[seed - 1].max_pitch;
	scene_place_anywhere(&scene);
	for (int i = 0; algorithms[i]; i++)
	{
		double required;

		scene.spec.model =
			algorithms[i]->models[0] == MODEL_CELLS ? REFERENCE_CELLS : REFERENCE_GRIDLINES;
		required = swept_value(&scene, algorithms[i], MEASURE_HEIGHT, 1, 1);
		CHECK(required == expected || (isnan(required) && isnan(expected)),
			  "%g m are required, not %g", required, expected);
		CHECK(isnan(swept_value(&scene, algorithms[i], MEASURE_SEEN, 1, 1)) == (expected != 0),
			  "visibility disagrees with a required height of %g m", expected);
	}
	scene_free(&scene);
}

static const Test tie_tests[] = {
	{"ties_exact_clearance_is_hidden", exact_clearance_is_hidden, 12},
	{"ties_anything_taller_than_required_is_seen", anything_taller_than_required_is_seen, 20},
	{"ties_own_cell_within_pitch_limits", own_cell_within_pitch_limits, 14},
	{NULL, NULL, 0}};

ADD_TESTS(tie_tests)
