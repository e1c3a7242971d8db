/*
 * test_geodesic_sweeps.c
 *		Sweeps along geodesics against single lines, and what they may use.
 */
#include <math.h>
#include <stdlib.h>

#include "check.h"
#include "simd/dispatch.h"
#include "world.h"

#define SLICES 4

static void
sweep_in_slices(Sweep *sweep, int part)
{
	for (int i = 0; i < SLICES; i++)
	{
		sweep->slice = (Span){(double) i / SLICES, (i + 1.0) / SLICES};
		algorithms[0]->sweep_part(sweep, part);
	}
	sweep->slice = (Span){0, 0};
}

static Outcome *
sweep_in_every_way(Scene *scene, Measure measure)
{
	SimdLevel best = simd_choose(SIMD_AVX512);
	Outcome *ample = scene_sweep(scene, algorithms[0], measure, AMPLE_MEMORY);
	Algorithm sliced = *algorithms[0];
	Outcome *other;

	check_record(ample->values, scene_cell_count(scene));
	sliced.sweep_part = random_chance(0.5) ? sweep_in_slices : sliced.sweep_part;
	CHECK(ample->host.lists_opened == 0, "opens a list though all fits");
	simd_choose((SimdLevel) random_int(SIMD_PORTABLE, GREATER((int) best - 1, 0)));
	other = scene_sweep(scene, &sliced, measure, scene_least_memory(scene, algorithms[0]));
	simd_choose(best);
	CHECK(other->host.lacked == 0, "asks for %zu bytes", other->host.lacked);
	for (int64_t i = 0; i < scene_cell_count(scene); i++)
		CHECK(is_close(other->values[i], ample->values[i]), "cell %d was %.17g and is now %.17g",
			  (int) i, ample->values[i], other->values[i]);
	outcome_free(other);
	return ample;
}

/* Compares the sweep with single lines in a share of the cells, and frees the scene. */
static void
sweep_must_match_lines(World *world, double share)
{
	Scene *scene = &world->scene;
	const View *view = &world->view;
	Outcome *seen;
	Outcome *horizons;

	world_settle(world);
	seen = sweep_in_every_way(scene, MEASURE_SEEN);
	horizons = sweep_in_every_way(scene, MEASURE_HORIZON);
	for (int64_t i = 0; i < scene_cell_count(scene); i++)
	{
		int x = (int) (i % scene->spec.width);
		int y = (int) (i / scene->spec.width);
		int dx = x - scene->spec.x;
		int dy = y - scene->spec.y;
		double squared = metric_squared(&view->metric, dx, dy);
		double relief = view_relief(view, scene->cells[i], squared);
		bool counts = !isnan(relief) && scene_wants(scene, x, y) &&
					  view_has_in_range(view, view->x + dx, view->y + dy);
		double horizon = !counts				? NAN
						 : random_chance(share) ? world_horizon(world, x, y)
												: horizons->values[i];
		bool visible = target_clears(relief, counted_height(view->target_height), horizon) &&
					   view_allows_pitch(view, view_pitch(view, relief, sqrt(squared)));

		CHECK(counts == !isnan(horizon) && is_close(horizons->values[i], horizon),
			  "the horizon at (%d, %d) is %.17g, and %.17g on its line", dx, dy,
			  horizons->values[i], horizon);
		CHECK(visible == !isnan(seen->values[i]), "(%d, %d) is seen only one way", dx, dy);
	}
	outcome_free(seen);
	outcome_free(horizons);
	scene_free(scene);
}

static void
small_scenes(int seed)
{
	World world = {.scene = world_random_scene(seed, seed % 3 ? 70 : 12)};

	world_wrap(&world);
	world.scene.wanted_share = seed % 11 == 0 ? 0.4 : 0;
	sweep_must_match_lines(&world, 1);
}

static void
limits(int seed)
{
	World world = {.scene = world_random_scene(seed, 90)};
	ReferenceScene *spec = &world.scene.spec;
	double scale;

	world_wrap(&world);
	scene_vary_limits(&world.scene);
	scale = globe_distance(&world.globe, 0.7, 0.7) / 30;
	spec->min_distance *= scale;
	spec->max_distance *= scale;
	spec->min_pitch = spec->min_pitch > -90 ? spec->min_pitch / scale : -90;
	sweep_must_match_lines(&world, 1);
}

static void
several_pages(int seed)
{
	static const Landform landforms[] = {LAND_HILLS, LAND_BOWL, LAND_NOISE, LAND_SMALL_INTEGERS};
	World world = {.scene = scene_make(random_int(500, 800), 520, landforms[(seed - 1) % 4])};

	scene_stand_anywhere(&world.scene);
	world_wrap(&world);
	sweep_must_match_lines(&world, 0.005);
}

/* Lone points on a slope stay in the horizon for good, so wedges are halved and spools spill. */
static void
horizon_larger_than_memory(int seed)
{
	World world = {.scene = scene_make(700, 400, LAND_BOWL)};
	Outcome *outcome;

	(void) seed;
	for (int y = 1; y < 400; y += 2)
		scene_fill(&world.scene, (CellBox){0, y, 700, y + 1}, NAN, 1);
	for (int x = 1; x < 700; x += 2)
		scene_fill(&world.scene, (CellBox){x, 0, x + 1, 400}, NAN, 1);
	scene_stand(&world.scene, 0, 0, 10);
	world_wrap(&world);
	world_settle(&world);
	outcome = scene_sweep(&world.scene, algorithms[0], MEASURE_SEEN,
						  scene_least_memory(&world.scene, algorithms[0]));
	CHECK(outcome->host.bytes_spilled > 0, "nothing was spilled");
	outcome_free(outcome);
	sweep_must_match_lines(&world, 0.005);
}

/* With no bend, lines pass exactly through grid points, and the model is gridlines. */
static void
unbent(int seed)
{
	World world = {.scene = world_random_scene(seed, 60)};
	ReferenceScene *spec = &world.scene.spec;

	scene_vary_geometry(&world.scene);
	metric_init(&world.metric, spec->east, spec->north);
	world.metric.u_scale = world.metric.v_scale = 1e-3;
	world.metric.bent = true;
	world_settle(&world);
	for (int i = 0; i < 300; i++)
	{
		int x = random_int(0, spec->width - 1);
		int y = random_int(0, spec->height - 1);
		double expected = reference_answer(spec, x, y).horizon;

		CHECK(isnan(expected) || is_close(world_horizon(&world, x, y), expected),
			  "(%d, %d) is %.17g, not %.17g", x, y, world_horizon(&world, x, y), expected);
	}
	sweep_must_match_lines(&world, 1);
}

static void
a_meridian_meets_its_column(int seed)
{
	World world = {.scene = scene_make(1, 300, LAND_NOISE)};
	double step = 3.0 * seed / 3600 * RADIANS_IN_A_DEGREE;

	world.globe = (Globe){15 * seed * RADIANS_IN_A_DEGREE, seed == 2, {{step, 0}, {0, -step}}};
	CHECK(globe_fit(&world.globe, 500, 500, &world.metric), "it does not fit");
	scene_stand(&world.scene, 0, 150, 2);
	world_settle(&world);
	for (int y = 0; y < 300; y++)
		CHECK(abs(y - 150) < 2 || world_horizon(&world, 0, y) > -INFINITY, "row %d is open", y);
	sweep_must_match_lines(&world, 1);
}

static void
hidden_pages_are_not_read(int seed)
{
	World world = {.scene = scene_make(4 * PAGE_SIDE, 2 * PAGE_SIDE, LAND_NOISE)};
	Scene *scene = &world.scene;
	Outcome *outcome;

	scene_fill(scene, (CellBox){0, 0, 60, 2 * PAGE_SIDE}, 3000, 1);
	scene_fill(scene, (CellBox){20, 100, 40, 120}, 0, 1);
	scene_stand(scene, 30, 110, seed);
	world_wrap(&world);
	scene->geodesics = &world.metric;
	do
		scene_place(scene, 0, 0, 0);
	while (scene->terrain.loose);
	outcome = scene_sweep(scene, algorithms[0], MEASURE_SEEN, AMPLE_MEMORY);
	CHECK(scene->terrain.pages_read <= 3, "reads %d pages", (int) scene->terrain.pages_read);
	outcome_free(outcome);
	scene_free(scene);
}

/* A cache of three pages must be enough, whichever way the lines run through the pages. */
static void
pages_are_seldom_fetched_again(int seed)
{
	World world = {.scene = scene_make(1100, 800, LAND_HILLS)};
	const TestTerrain *terrain = &world.scene.terrain;

	(void) seed;
	scene_stand(&world.scene, random_int(0, 60), 300, 3000);
	world_wrap(&world);
	world_settle(&world);
	outcome_free(scene_sweep(&world.scene, algorithms[0], MEASURE_SEEN, AMPLE_MEMORY));
	CHECK(terrain->reads_after_release == 0, "lets go of %d pages too soon",
		  (int) terrain->reads_after_release);
	CHECK(terrain->cache.misses <= 12 * terrain->pages_read, "loads %d pages %d times",
		  (int) terrain->pages_read, (int) terrain->cache.misses);
	scene_free(&world.scene);
}

static const Test geodesic_sweep_tests[] = {
	{"geodesic_small_scenes", small_scenes, 90},
	{"geodesic_limits", limits, 30},
	{"geodesic_several_pages", several_pages, 2},
	{"geodesic_horizon_larger_than_memory", horizon_larger_than_memory, 1},
	{"geodesic_unbent", unbent, 30},
	{"geodesic_a_meridian_meets_its_column", a_meridian_meets_its_column, 4},
	{"geodesic_hidden_pages_are_not_read", hidden_pages_are_not_read, 1},
	{"geodesic_pages_are_seldom_fetched_again", pages_are_seldom_fetched_again, 2},
	{NULL, NULL, 0}};

ADD_TESTS(geodesic_sweep_tests)
