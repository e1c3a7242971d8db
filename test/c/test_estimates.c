/*
 * test_estimates.c
 *		The floats of the default sweep: their errors hold, and they decide no near tie.
 */
#include <math.h>
#include <stdlib.h>

#include "check.h"
#include "scene.h"
#include "engine/horizon/horizon_exact.h"
#include "engine/horizon/horizon_heights.h"

static double
random_power_of_ten(double least, double most)
{
	return pow(10, random_between(least, most));
}

/*
 * A metric that is distorted by up to a fifth over its fitted box, and has kinks at the box's
 * edges.
 */
static Metric
warped_metric(double reach)
{
	double step = random_power_of_ten(0, 3);
	double warp = random_power_of_ten(-6, -1.7);
	Metric metric;

	metric_init(&metric, (double[]){step, step * random_between(-0.3, 0.3)},
				(double[]){0, -step * random_between(0.5, 2)});
	metric.u_scale = 1 / (reach * random_between(0.5, 2));
	metric.v_scale = 1 / (reach * random_between(0.5, 2));
	for (int j = 0; j < METRIC_TERMS; j++)
	{
		double size = step * step * warp * pow(0.5, j);

		for (int i = j == 0; i < METRIC_TERMS; i++)
			metric.a[i][j] += size * pow(0.5, i) * random_between(-1, 1);
		metric.b[j] += size * random_between(-1, 1);
		metric.c[j] += size * random_between(-1, 1);
	}
	return metric;
}

static void
expansions_keep_their_errors(int seed)
{
	double reach = random_power_of_ten(1, 5);
	double radius = seed % 2 ? FRAME_RADIUS : PAGE_SIDE / 2.0;
	Metric metric = warped_metric(reach);
	MetricVariation variation = metric_variation(&metric, radius);

	for (int i = 0; i < 2000; i++)
	{
		double dx = i % 4 ? random_between(-2, 2) * reach : 1 / metric.u_scale + i % 19 - 9;
		double dy = i % 3 ? random_between(-2, 2) * reach : -1 / metric.v_scale + i % 17 - 8;
		double steps[2] = {random_int(-2, 2) * radius / 2, random_int(-2, 2) * radius / 2};
		MetricExpansion near = metric_expand(&metric, &variation, dx, dy);
		double found = metric_move_expansion(near, steps[0], steps[1]).value;
		double expected = metric_squared(&metric, dx + steps[0], dy + steps[1]);
		bool smooth = fabs(dx * metric.u_scale) < 0.9 && fabs(dy * metric.v_scale) < 0.9;

		CHECK(fabs(found - expected) <= near.error, "(%g, %g) is off by %g, not %g", dx, dy,
			  fabs(found - expected), near.error);
		if (smooth && reach > 1000 * radius && hypot(dx, dy) > 100 * radius)
			CHECK(near.error < 1e-5 * expected, "an error of %g in %g", near.error, expected);
	}
}

/* Fills a patch with random elevations around a level, and returns the highest top. */
static float
fill_patch(Patch *patch, double level)
{
	double roughness = random_chance(0.2) ? 0 : random_power_of_ten(-4, 4);
	double highest = -INFINITY;

	patch->tops.wide = random_chance(0.5);
	patch->ground.wide = random_chance(0.5);
	for (int row = 0; row < PATCH_ROWS; row++)
		for (int bit = -RIM_OFFSETS; bit < BLOCK_SIDE; bit++)
		{
			double top = level + roughness * random_between(0, 1);

			stored_set(&patch->tops, row, bit, top);
			stored_set(&patch->ground, row, bit, top - random_int(0, 1) * random_between(0, 40));
			highest = GREATER(highest, top);
		}
	return (float) highest;
}

/* The bounds' margin also has to serve for their own rounding. */
static void
check_height(const PatchEstimate *estimate, float found, double exact)
{
	CHECK(fabs(found - exact) <= estimate->error + BOUND_MARGIN(fabs(exact)) / 4,
		  "%.9g is estimated as %.9g, within %g", exact, found, estimate->error);
}

static void
check_estimate(const Sector *sector, const StoredPatch *bases)
{
	const Patch *patch = sector->patch;
	const PatchEstimate *estimate = &patch->estimate;
	double rounding = 1e-15 * fabs(sector->sweep->view->eye);
	ExactHeights exact;

	heights_project(sector, &exact);
	for (int row = 1; row < PATCH_ROWS; row++)
		for (int bit = 0; bit < BLOCK_SIDE; bit++)
		{
			int32_t layer = patch->layer - 1 + row;
			double h = exact.rows[row][PATCH_FIRST + bit];
			double rise = h * layer - exact.rows[row - 1][PATCH_RIM + bit] * (layer - 1);
			float found = estimate->reliefs.rows[row][ROUNDED_FIRST + bit] -
						  estimate->reliefs.rows[row - 1][ROUNDED_RIM + bit];

			check_height(estimate, estimate->heights.rows[row][ROUNDED_FIRST + bit], h);
			check_height(estimate, estimate->targets[row - 1][bit],
						 horizon_project_target(&sector->horizon, stored_at(bases, row, bit), layer,
												patch->offset + bit));
			CHECK(fabs(found - rise) <= estimate->facing_error + rounding + 1e-14 * fabs(h) * layer,
				  "a rise of %.9g is estimated as %.9g, within %g", rise, found,
				  estimate->facing_error);
		}
}

static void
heights_keep_their_errors(int seed)
{
	int32_t layer = (int32_t) random_power_of_ten(1.5, 6);
	View view = {.window = {-MAX_LAYERS, -MAX_LAYERS, MAX_LAYERS, MAX_LAYERS},
				 .eye = random_between(-400, 9000),
				 .z_factor = random_chance(0.5) ? 1 : random_power_of_ten(-3, 3),
				 .sag = random_int(-1, 3) * 6.7e-8,
				 .target_height = random_chance(0.5) ? 0 : random_power_of_ten(-1, 4),
				 .metric = warped_metric(layer)};
	Sweep sweep = {.view = &view};
	Patch patch;
	Sector sector = {.patch = &patch, .sweep = &sweep, .octant = octant_of(&view, seed % OCTANTS)};

	horizon_init(&sector.horizon, &sweep, &sector.octant, 0);
	heights_prepare(&sector);
	patch.layer = layer;
	for (int i = 0; i < 10; i++)
	{
		const StoredPatch *bases = i % 2 ? &patch.tops : &patch.ground;
		double depth = random_int(-1, 1) * random_power_of_ten(-1, 4);

		patch.offset = random_int(2, layer - BLOCK_SIDE - 1);
		heights_estimate(&sector, bases, fill_patch(&patch, (view.eye - depth) / view.z_factor));
		check_estimate(&sector, bases);
	}
}

/*
 * Terrain that nearly lies in the sight lines, by anything from the clearance to centimetres.
 * The other horizon algorithm uses doubles alone.
 */
static void
near_ties_are_decided_exactly(int seed)
{
	Scene scene = scene_make(90, 90, LAND_FLAT);
	int away = (int) random_power_of_ten(0, 3.7);
	Metric metric = warped_metric(away + 90);
	double tilt[2] = {random_between(-3, 3), seed % 2 ? 0 : random_between(-1, 1)};
	double roughness = random_power_of_ten(-6, -1.5);
	bool narrow = random_chance(0.3);
	Outcome *exact;

	scene.distances = &metric;
	scene.spec.sag = seed % 3 ? 6.7e-8 : 0;
	scene.spec.z_factor = seed % 5 ? 1 : 0.3048;
	scene.spec.target_height = seed % 4 ? 0 : random_power_of_ten(-5, 1);
	scene_stand(&scene, -away, random_int(-away, 45), random_between(0, 3000));
	for (int y = 0; y < 90; y++)
		for (int x = 0; x < 90; x++)
		{
			double dx = x - scene.spec.x;
			double dy = y - scene.spec.y;
			double relief = tilt[0] * dx + tilt[1] * dy + roughness * random_between(-1, 1) -
							(x > 45 ? scene.spec.target_height : 0);
			double z =
				(scene.spec.eye + relief + scene.spec.sag * metric_squared(&metric, dx, dy)) /
				scene.spec.z_factor;

			*scene_cell(&scene, x, y) = narrow ? (float) z : z;
		}
	scene_place_anywhere(&scene);
	exact = scene_sweep(&scene, algorithm_named("horizon_dac"), MEASURE_SEEN, AMPLE_MEMORY);
	for (SimdLevel level = SIMD_PORTABLE; level <= SIMD_AVX512; level++)
	{
		Outcome *estimated;

		simd_choose(level);
		estimated = scene_sweep(&scene, algorithms[0], MEASURE_SEEN, AMPLE_MEMORY);
		outcomes_must_match(exact, estimated);
		outcome_free(estimated);
	}
	outcome_free(exact);
	scene_free(&scene);
}

static const Test estimate_tests[] = {
	{"estimates_of_distances_keep_their_errors", expansions_keep_their_errors, 60},
	{"estimates_of_heights_keep_their_errors", heights_keep_their_errors, 400},
	{"estimates_decide_no_near_tie", near_ties_are_decided_exactly, 60},
	{NULL, NULL, 0}};

ADD_TESTS(estimate_tests)
