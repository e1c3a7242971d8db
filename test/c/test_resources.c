/*
 * test_resources.c
 *		What the algorithms may use, and what their results must not depend on.
 *
 * These scenes are too large for the reference, so sweeps are compared with each
 * other.  Cost is counted in pages, bytes and polls, never in time.
 */
#include <math.h>
#include <stdlib.h>

#include "check.h"
#include "scene.h"
#include "engine/horizon/pieces.h"

/* What the least viewshed.work_mem leaves to an algorithm. */
#define SMALL_MEMORY ((size_t) 1536 * 1024)

/* Each test takes the algorithms in turn, in their first model. */
static const Algorithm *
algorithm_for(int seed, Scene *scene)
{
	int count = 1;
	const Algorithm *algorithm;

	while (algorithms[count])
		count++;
	algorithm = algorithms[(seed - 1) % count];
	scene->spec.model = algorithm->models[0] == MODEL_CELLS ? REFERENCE_CELLS : REFERENCE_GRIDLINES;
	return algorithm;
}

static Outcome *
sweep_within(Scene *scene, const Algorithm *algorithm, Measure measure, size_t memory)
{
	Outcome *outcome = scene_sweep(scene, algorithm, measure, memory);

	CHECK(outcome->host.lacked == 0, "asks for %zu bytes", outcome->host.lacked);
	return outcome;
}

static void
small_memory_changes_nothing(int seed)
{
	Scene scene = scene_make(1700, 800, LAND_HILLS);
	const Algorithm *algorithm = algorithm_for(seed, &scene);
	Measure measure = seed <= 5 ? MEASURE_SEEN : MEASURE_HEIGHT;
	bool radial = algorithm == algorithm_named("radial_bands") ||
				  algorithm == algorithm_named("radial_sectors");
	int loads_for_a_page = algorithm == algorithms[0] ? 5 : 4;
	Outcome *ample;

	scene_stand(&scene, random_int(0, 60), 100, 3000);
	scene_place_anywhere(&scene);
	ample = sweep_within(&scene, algorithm, measure, AMPLE_MEMORY);
	CHECK(ample->largest_horizon > 500, "its horizon had size %ld", (long) ample->largest_horizon);
	for (int least = 0; least <= 1; least++)
	{
		size_t memory = least ? scene_least_memory(&scene, algorithm) : SMALL_MEMORY;
		Outcome *small = sweep_within(&scene, algorithm, measure, memory);
		long pages = scene.terrain.pages_read;

		outcomes_must_match(ample, small);
		CHECK(small->host.polls >= scene_cell_count(&scene) / 200000, "polls %ld times",
			  (long) small->host.polls);
		CHECK(scene.terrain.cache.misses <= loads_for_a_page * pages, "loads %ld pages %ld times",
			  pages, (long) scene.terrain.cache.misses);
		CHECK(small->result_cache.misses <= 3 * pages, "writes %ld pages %ld times", pages,
			  (long) small->result_cache.misses);
		if (radial || (least && algorithm == algorithm_named("horizon_dac")))
			CHECK(small->host.bytes_spilled > 0, "spills nothing");
		if (algorithm != algorithms[0])
			CHECK(scene.terrain.reads_after_release == 0, "reads a page that it released");
		outcome_free(small);
	}
	outcome_free(ample);
	scene_free(&scene);
}

/* Each lone point stays in a horizon for good, so a band adds more to it than was forecast. */
static void
outgrown_horizons_only_cost_time(int seed)
{
	Scene scene = scene_make(560, 520, LAND_NOISE);
	const Algorithm *algorithm = algorithm_for(seed % 2 + 1, &scene);
	Measure measure = seed <= 2 ? MEASURE_SEEN : MEASURE_HEIGHT;
	Outcome *ample;
	Outcome *least;

	for (int y = 0; y < scene.spec.height; y++)
		for (int x = y % 2; x < scene.spec.width; x += 2)
			*scene_cell(&scene, x, y) = NAN;
	scene_stand(&scene, 0, 0, 300);
	scene_place_anywhere(&scene);
	ample = sweep_within(&scene, algorithm, measure, AMPLE_MEMORY);
	least = sweep_within(&scene, algorithm, measure, scene_least_memory(&scene, algorithm));
	CHECK(ample->largest_horizon * sizeof(HorizonPiece) > 2 * least->host.host.memory,
		  "its horizon of %ld pieces fits", (long) ample->largest_horizon);
	outcomes_must_match(ample, least);
	outcome_free(ample);
	outcome_free(least);
	scene_free(&scene);
}

/* Long, grazing lines over rough ground are where the default's bounds are put to work. */
static void
both_horizon_algorithms_agree(int seed)
{
	Scene scene = scene_make(900, 900, LAND_HILLS);
	Outcome *first;
	Outcome *second;

	for (int64_t i = 0; i < scene_cell_count(&scene); i++)
		scene.cells[i] = (float) (scene.cells[i] / 20 + random_between(0, seed * 0.2));
	scene_stand(&scene, 0, 0, 100);
	scene_place_anywhere(&scene);
	first = sweep_within(&scene, algorithm_named("horizon_dac"), MEASURE_SEEN, AMPLE_MEMORY);
	second = sweep_within(&scene, algorithms[0], MEASURE_SEEN, AMPLE_MEMORY);
	outcomes_must_match(first, second);
	outcome_free(first);
	outcome_free(second);
	scene_free(&scene);
}

/* The terrain reaches into the second ring of the centrifugal sweep. */
static void
placement_and_limits_change_nothing(int seed)
{
	Scene scene = scene_make(1400, 600, LAND_HILLS);
	const Algorithm *algorithm = algorithm_for(seed, &scene);
	Outcome *first;
	Outcome *second;
	View view;

	scene_vary_geometry(&scene);
	scene_stand(&scene, random_int(0, 100), 80, 600);
	scene_place(&scene, 0, 0, 0);
	first = sweep_within(&scene, algorithm, MEASURE_SEEN, AMPLE_MEMORY);
	scene_place(&scene, random_int(3000, 4000), 3333, 3000);
	second = sweep_within(&scene, algorithm, MEASURE_SEEN, AMPLE_MEMORY);
	outcomes_must_match(first, second);
	outcome_free(second);

	view = scene_view(&scene);
	scene.spec.max_distance = metric_distance(&view.metric, 1150, 100);
	scene.spec.start_azimuth = metric_azimuth(&view.metric, 1000, 130);
	scene.spec.end_azimuth = fmod(scene.spec.start_azimuth + 170, 360);
	view = scene_view(&scene);
	for (int y = 0; y < scene.spec.height; y++)
		for (int x = 0; x < scene.spec.width; x++)
			if (!view_has_in_range(&view, scene.terrain.box.x0 + x, scene.terrain.box.y0 + y))
				first->values[y * scene.spec.width + x] = NAN;
	second = sweep_within(&scene, algorithm, MEASURE_SEEN, AMPLE_MEMORY);
	outcomes_must_match(first, second);
	outcome_free(second);
	outcome_free(first);
	scene_free(&scene);
}

static void
limits_save_reading(int seed)
{
	Scene scene = scene_make(8 * PAGE_SIDE, 8 * PAGE_SIDE, LAND_FLAT);
	const Algorithm *algorithm = algorithm_for(seed, &scene);

	scene_stand(&scene, 4 * PAGE_SIDE + 100, 4 * PAGE_SIDE + 100, 10);
	scene_place(&scene, 0, 0, 0);
	scene.spec.start_azimuth = 20;
	scene.spec.end_azimuth = 65;
	outcome_free(sweep_within(&scene, algorithm, MEASURE_SEEN, SMALL_MEMORY));
	CHECK(scene.terrain.pages_read <= 16, "reads %ld of 64 pages for 45 degrees",
		  (long) scene.terrain.pages_read);
	scene.spec.start_azimuth = 0;
	scene.spec.end_azimuth = 360;
	scene.spec.max_distance = 30 * 120;
	outcome_free(sweep_within(&scene, algorithm, MEASURE_SEEN, SMALL_MEMORY));
	CHECK(scene.terrain.pages_read == 3, "reads %ld pages where 3 are in range",
		  (long) scene.terrain.pages_read);
	scene_free(&scene);
}

static void
empty_space_is_free(int seed)
{
	Scene scene = scene_make(200000, 6, LAND_NOISE);
	const Algorithm *algorithm = algorithm_for(seed, &scene);
	Outcome *outcome;

	scene_fill(&scene, (CellBox){300, 0, 199950, 6}, NAN, 1);
	scene_fill(&scene, cells_square(199999, 5, 1), 1e6, 1);
	scene_stand(&scene, 3, 2, 30);
	scene_place(&scene, 20000, 20000, 20000);
	outcome = sweep_within(&scene, algorithm, MEASURE_SEEN, SMALL_MEMORY);
	CHECK(outcome->values[scene_cell_count(&scene) - 1] == 1, "misses the far peak");
	CHECK(outcome->host.polls < cells_count(scene.window) / PAGE_CELLS,
		  "works on empty pages: %ld polls", (long) outcome->host.polls);
	CHECK(scene.terrain.tops_asked < 10 * cells_count(scene.window) / PAGE_CELLS,
		  "asks about pages %ld times", (long) scene.terrain.tops_asked);
	outcome_free(outcome);
	scene_free(&scene);
}

static void
too_little_memory_is_refused_at_once(int seed)
{
	Scene scene = scene_make(40, 40, LAND_NOISE);
	const Algorithm *algorithm = algorithm_for(seed, &scene);
	Outcome *outcome;

	scene_stand(&scene, -5, -5, 30);
	scene_place(&scene, 100, 100, 0);
	outcome = scene_sweep(&scene, algorithm, MEASURE_SEEN, 10000);
	CHECK(outcome->host.lacked >= scene_least_memory(&scene, algorithm), "asks for %zu bytes",
		  outcome->host.lacked);
	CHECK(scene.terrain.pages_read == 0, "reads pages first");
	outcome_free(outcome);
	scene_free(&scene);
}

static void
centrifugal_hides_little_more(int seed)
{
	Scene scene = scene_make(seed == 1 ? 1300 : 300, 300, LAND_HILLS);
	long visible = 0;
	long missed = 0;

	scene.spec.model = REFERENCE_CELLS;
	for (int observer = 0; observer < 4; observer++)
	{
		Outcome *exact;
		Outcome *rough;

		scene_stand_anywhere(&scene);
		scene_place_anywhere(&scene);
		exact = sweep_within(&scene, algorithm_named("radial_bands"), MEASURE_SEEN, AMPLE_MEMORY);
		rough = sweep_within(&scene, algorithm_named("centrifugal"), MEASURE_SEEN, AMPLE_MEMORY);
		for (int64_t i = 0; i < scene_cell_count(&scene); i++)
		{
			CHECK(exact->values[i] == 1 || isnan(rough->values[i]), "shows a hidden cell");
			visible += exact->values[i] == 1;
			missed += exact->values[i] == 1 && isnan(rough->values[i]);
		}
		outcome_free(exact);
		outcome_free(rough);
	}
	CHECK(missed * 20 < visible, "hides %ld of %ld visible cells", missed, visible);
	scene_free(&scene);
}

/* A far wall across the whole octant needs more slots than a stray tile would. */
static void
centrifugal_foresees_lack_of_memory(int seed)
{
	Scene scene = scene_make(2, 40000, LAND_NOISE);
	const Algorithm *algorithm = algorithm_named("centrifugal");
	Outcome *outcome;

	(void) seed;
	scene.spec.model = REFERENCE_CELLS;
	scene_stand(&scene, -40000, 0, 30);
	scene_place(&scene, 0, 0, 0);
	outcome = scene_sweep(&scene, algorithm, MEASURE_SEEN, scene_least_memory(&scene, algorithm));
	if (CHECK(outcome->host.lacked > 0 && scene.terrain.pages_read == 0, "does not stop at once"))
		outcome_free(sweep_within(&scene, algorithm, MEASURE_SEEN, outcome->host.lacked));
	outcome_free(outcome);
	scene_free(&scene);
}

static const Test resource_tests[] = {
	{"small_memory_changes_nothing", small_memory_changes_nothing, 10},
	{"outgrown_horizons_only_cost_time", outgrown_horizons_only_cost_time, 4},
	{"both_horizon_algorithms_agree", both_horizon_algorithms_agree, 3},
	{"placement_and_limits_change_nothing", placement_and_limits_change_nothing, 5},
	{"limits_save_reading", limits_save_reading, 5},
	{"empty_space_is_free", empty_space_is_free, 5},
	{"too_little_memory_is_refused_at_once", too_little_memory_is_refused_at_once, 5},
	{"centrifugal_hides_little_more", centrifugal_hides_little_more, 3},
	{"centrifugal_foresees_lack_of_memory", centrifugal_foresees_lack_of_memory, 1},
	{NULL, NULL, 0}};

ADD_TESTS(resource_tests)
