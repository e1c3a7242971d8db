/*
 * test_geodesics.c
 *		The geodesic model: sweeps against single lines, and both against great circles.
 */
#include <math.h>
#include <stdlib.h>

#include "check.h"
#include "globe.h"
#include "scene.h"
#include "sweep/kernels/kernels.h"
#include "sweep/rays/sight_line.h"

#define EVERYWHERE ((CellBox){0, 0, INT32_MAX, INT32_MAX})
#define PROMISED_SHIFT 0.01

typedef struct World
{
	Scene scene;
	Globe globe;
	Metric metric;
	View view;
	TestHost host;
	SightLines lines;
} World;

/* Cells as large as can be fitted, or nearly, so that lines curve as much as they ever do. */
static void
wrap_on_globe(World *world)
{
	ReferenceScene *spec = &world->scene.spec;
	Globe *globe = &world->globe;
	int columns = GREATER(abs(spec->x), abs(spec->width - spec->x)) + 5;
	int rows = GREATER(abs(spec->y), abs(spec->height - spec->y)) + 5;
	double angle = random_chance(0.2) ? random_between(0, 7) : 0;
	double aspect = random_chance(0.5) ? 1 : exp(random_between(-1.5, 1.5));
	double size = (random_chance(0.8) ? 0.6 : 0.01) / GREATER(columns, rows);

	globe->latitude = random_chance(0.1) ? 0 : random_between(-88, 88) * RADIANS_IN_A_DEGREE;
	globe->mercator = random_chance(0.3);
	do
	{
		size *= 0.85;
		globe->step[0][0] = size * cos(angle);
		globe->step[0][1] = size * sin(angle);
		globe->step[1][0] = size * aspect * sin(angle);
		globe->step[1][1] = -size * aspect * cos(angle);
	} while (!globe_fit(globe, columns, rows, &world->metric) &&
			 CHECK(size > 1e-9, "nothing fits"));

	/* So that the curvature is of the order of the relief. */
	spec->sag = random_int(-1, 2) * 30 / pow(globe_distance(globe, columns, rows), 2);
	spec->target_height = random_chance(0.3) ? random_int(1, 10) : 0;
}

static void
settle(World *world)
{
	world->scene.geodesics = &world->metric;
	scene_place_anywhere(&world->scene);
	world->scene.window = world->scene.terrain.box;
	world->view = scene_view(&world->scene);
	CHECK(view_places_lines(&world->view), "the window is not in the fitted box");
	test_host_init(&world->host, 0);
	world->lines = (SightLines){.view = &world->view,
								.elevations = &world->scene.terrain.elevations,
								.host = &world->host.host};
}

static double
line_horizon(const World *world, int x, int y)
{
	CellBox box = world->scene.terrain.box;
	Crest crest;

	return sight_line_to(&world->lines, box.x0 + x, box.y0 + y, &crest);
}

static bool
is_close(double found, double expected)
{
	return found == expected || fabs(found - expected) <= 1e-9 * (1 + fabs(expected)) ||
		   (isnan(found) && isnan(expected));
}

static Outcome *
sweep_in_every_way(Scene *scene, Measure measure)
{
	VectorLevel best = kernels_choose(VECTOR_AVX512);
	Outcome *ample = scene_sweep(scene, algorithms[0], measure, AMPLE_MEMORY);
	Outcome *other;

	CHECK(ample->host.lists_opened == 0, "opens a list though all fits");
	kernels_choose((VectorLevel) random_int(VECTOR_PORTABLE, GREATER((int) best - 1, 0)));
	other = scene_sweep(scene, algorithms[0], measure, scene_least_memory(scene, algorithms[0]));
	kernels_choose(best);
	CHECK(other->host.lacked == 0, "asks for %zu bytes", other->host.lacked);
	for (int64_t i = 0; i < scene_cell_count(scene); i++)
		CHECK(is_close(other->values[i], ample->values[i]), "cell %d was %.17g and is now %.17g",
			  (int) i, ample->values[i], other->values[i]);
	outcome_free(other);
	return ample;
}

/* Compares a share of the cells, and frees the scene. */
static void
sweep_must_match_lines(World *world, double share)
{
	Scene *scene = &world->scene;
	const View *view = &world->view;
	Outcome *seen;
	Outcome *horizons;

	settle(world);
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
						 : random_chance(share) ? line_horizon(world, x, y)
												: horizons->values[i];
		bool visible = view_clears(view, relief, horizon) &&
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

static Scene
random_scene(int seed, int most)
{
	int width = random_int(1, most);
	Scene scene = scene_make(width, random_int(1, most), (Landform) (seed % LANDFORMS));

	if (seed % 5 == 0)
		scene_fill(&scene, EVERYWHERE, NAN, random_between(0, 0.95));
	if (random_chance(0.2))
		scene_raise(&scene);
	scene_stand_anywhere(&scene);
	if (seed % 7 == 0)
		scene_stand(&scene, -random_int(1, 300), random_int(-300, 300), 100);
	return scene;
}

static void
small_scenes(int seed)
{
	World world = {.scene = random_scene(seed, seed % 3 ? 70 : 12)};

	wrap_on_globe(&world);
	world.scene.wanted_share = seed % 11 == 0 ? 0.4 : 0;
	sweep_must_match_lines(&world, 1);
}

static void
limits(int seed)
{
	World world = {.scene = random_scene(seed, 90)};
	ReferenceScene *spec = &world.scene.spec;
	double scale;

	wrap_on_globe(&world);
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
	wrap_on_globe(&world);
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
	wrap_on_globe(&world);
	settle(&world);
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
	World world = {.scene = random_scene(seed, 60)};
	ReferenceScene *spec = &world.scene.spec;

	scene_vary_geometry(&world.scene);
	metric_init(&world.metric, spec->east, spec->north);
	world.metric.u_scale = world.metric.v_scale = 1e-3;
	world.metric.bent = true;
	settle(&world);
	for (int i = 0; i < 300; i++)
	{
		int x = random_int(0, spec->width - 1);
		int y = random_int(0, spec->height - 1);
		double expected = reference_answer(spec, x, y).horizon;

		CHECK(isnan(expected) || is_close(line_horizon(&world, x, y), expected),
			  "(%d, %d) is %.17g, not %.17g", x, y, line_horizon(&world, x, y), expected);
	}
	sweep_must_match_lines(&world, 1);
}

static void
lines_follow_great_circles(int seed)
{
	World world = {.scene = random_scene(seed, 150)};
	const ReferenceScene *spec = &world.scene.spec;

	wrap_on_globe(&world);
	settle(&world);
	for (int i = 0; i < 25; i++)
	{
		int x = random_int(0, spec->width - 1);
		int y = random_int(0, spec->height - 1);
		double found = line_horizon(&world, x, y);
		Span expected = {INFINITY, -INFINITY};

		/* Along the line too, an obstacle is only placed to a share of a cell. */
		double slack = isinf(found) ? 0 : 1e-3 * fabs(found) + 1e-3;

		for (int k = 0;
			 k < 41 && !(found >= expected.least - slack && found <= expected.most + slack); k++)
		{
			double horizon =
				globe_horizon(&world.globe, spec, x, y, PROMISED_SHIFT * (k * 20 % 41 - 20) / 20);

			expected = (Span){fmin(expected.least, horizon), fmax(expected.most, horizon)};
		}
		CHECK(found >= expected.least - slack && found <= expected.most + slack,
			  "(%d, %d) is %.9g, not within %.9g to %.9g", x - spec->x, y - spec->y, found,
			  expected.least, expected.most);
	}
	scene_free(&world.scene);
}

/* Requires each obstacle to be on the great circle, and among the cells that are said to matter. */
typedef struct Track
{
	ObstacleSink sink;
	const World *world;
	int32_t x;
	int32_t y;
	int count;
	double share_of_way;
} Track;

static void
accept_obstacle(ObstacleSink *self, const Obstacle *obstacle)
{
	Track *track = (Track *) self;
	const View *view = &track->world->view;
	const Globe *globe = &track->world->globe;
	int dx = track->x - view->x;
	int dy = track->y - view->y;
	CellBox edge = {view->x + (int) floor(obstacle->dx), view->y + (int) floor(obstacle->dy),
					view->x + (int) ceil(obstacle->dx) + 1, view->y + (int) ceil(obstacle->dy) + 1};
	int pieces = random_int(1, 4);
	CellBox boxes[2] = {
		view_obstacle_cells(view, cells_square(track->x, track->y, 1)),
		view_line_cells(view, track->x, track->y, (int) (obstacle->share_of_way * pieces), pieces)};
	double place[2];

	globe_travel(globe, globe_azimuth(globe, dx, dy),
				 globe_distance(globe, dx, dy) * obstacle->share_of_way, place);
	CHECK(hypot(place[0] - obstacle->dx, place[1] - obstacle->dy) < PROMISED_SHIFT,
		  "(%g, %g) should be at (%g, %g)", obstacle->dx, obstacle->dy, place[0], place[1]);
	CHECK(obstacle->share_of_way >= track->share_of_way, "(%g, %g) is out of order", place[0],
		  place[1]);
	for (int i = 0; i < 2; i++)
		CHECK(cells_count(cells_intersect(boxes[i], edge)) == cells_count(edge),
			  "(%g, %g) is outside box %d", place[0], place[1], i);
	track->share_of_way = obstacle->share_of_way;
	track->count++;
}

static void
places_and_azimuths(int seed)
{
	World world = {.scene = scene_make(200, 200, LAND_NOISE)};

	(void) seed;
	scene_stand(&world.scene, 100, 100, 2);
	wrap_on_globe(&world);
	settle(&world);
	for (int i = 0; i < 10; i++)
	{
		int dx = random_int(-90, 90);
		int dy = i == 0 ? 0 : random_int(-90, 90);
		Track track = {{accept_obstacle}, &world, world.view.x + dx, world.view.y + dy, 0, 0};
		double turn = metric_azimuth(&world.metric, dx, dy) - globe_azimuth(&world.globe, dx, dy);

		world.lines.sink = &track.sink;
		line_horizon(&world, 100 + dx, 100 + dy);
		CHECK(track.count >= GREATER(abs(dx), abs(dy)) - 1, "%d obstacles", track.count);
		CHECK(fabs(remainder(turn, 360)) < 1e-3, "the azimuth is off by %g", turn);
	}
	scene_free(&world.scene);
}

/* Towards a cell that lies beyond the greatest distance, among voids. */
static void
skylines(int seed)
{
	World world = {.scene = scene_make(160, 160, (Landform) (seed % LANDFORMS))};
	Scene *scene = &world.scene;

	scene_stand(scene, 80, 80, random_int(1, 100));
	wrap_on_globe(&world);
	for (int i = 0; i < 160; i += 159)
	{
		scene_fill(scene, cells_grow((CellBox){0, i, 160, i + 1}, 3), NAN, 1);
		scene_fill(scene, cells_grow((CellBox){i, 0, i + 1, 160}, 3), NAN, 1);
	}
	settle(&world);
	for (int i = 0; i < 24; i++)
	{
		int along = i < 4 ? 0 : random_int(-60, 60);
		int dx = i % 2 ? along : i % 4 ? 79 : -79;
		int dy = i % 2 ? (i % 4 == 1 ? 79 : -79) : along;
		Crest found = sight_line_towards(&world.lines, metric_azimuth(&world.metric, dx, dy));
		double slope =
			line_horizon(&world, 80 + dx, 80 + dy) / metric_distance(&world.metric, dx, dy);
		double found_slope = found.relief / metric_distance(&world.metric, found.dx, found.dy);

		CHECK(found.found && fabs(found_slope - slope) <= 1e-3 * fabs(slope),
			  "towards (%d, %d) the slope is %g, not %g", dx, dy, found_slope, slope);
	}
	scene_free(scene);
}

static void
a_meridian_meets_its_column(int seed)
{
	World world = {.scene = scene_make(1, 300, LAND_NOISE)};
	double step = 3.0 * seed / 3600 * RADIANS_IN_A_DEGREE;

	world.globe = (Globe){15 * seed * RADIANS_IN_A_DEGREE, seed == 2, {{step, 0}, {0, -step}}};
	CHECK(globe_fit(&world.globe, 500, 500, &world.metric), "it does not fit");
	scene_stand(&world.scene, 0, 150, 2);
	settle(&world);
	for (int y = 0; y < 300; y++)
		CHECK(abs(y - 150) < 2 || line_horizon(&world, 0, y) > -INFINITY, "row %d is open", y);
	sweep_must_match_lines(&world, 1);
}

static void
what_cannot_be_placed_is_refused(int seed)
{
	double step = 3.0 / 3600 * RADIANS_IN_A_DEGREE;
	Globe globe = {(seed == 1 ? 89 : 45) * RADIANS_IN_A_DEGREE, false, {{step, 0}, {0, -step}}};
	View view = {.model = MODEL_GEODESIC, .window = {-990, -990, 990, 990}};

	CHECK(!globe_fit(&globe, 60000, seed == 1 ? 1100 : 50000, &view.metric), "too much fits");
	globe.latitude = 1;
	CHECK(globe_fit(&globe, 1000, 1000, &view.metric) && view_places_lines(&view), "too little");
	view.window.y1 = 1001;
	CHECK(!view_places_lines(&view), "lines are placed outside the fitted box");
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
	wrap_on_globe(&world);
	scene->geodesics = &world.metric;
	do
		scene_place(scene, 0, 0, 0);
	while (scene->terrain.loose);
	outcome = scene_sweep(scene, algorithms[0], MEASURE_SEEN, AMPLE_MEMORY);
	CHECK(scene->terrain.pages_read <= 3, "reads %d pages", (int) scene->terrain.pages_read);
	outcome_free(outcome);
	scene_free(scene);
}

static const Test geodesic_tests[] = {
	{"geodesic_small_scenes", small_scenes, 90},
	{"geodesic_limits", limits, 30},
	{"geodesic_several_pages", several_pages, 2},
	{"geodesic_horizon_larger_than_memory", horizon_larger_than_memory, 1},
	{"geodesic_unbent", unbent, 30},
	{"geodesic_lines_follow_great_circles", lines_follow_great_circles, 40},
	{"geodesic_places_and_azimuths", places_and_azimuths, 20},
	{"geodesic_skylines", skylines, 12},
	{"geodesic_a_meridian_meets_its_column", a_meridian_meets_its_column, 4},
	{"geodesic_what_cannot_be_placed_is_refused", what_cannot_be_placed_is_refused, 2},
	{"geodesic_hidden_pages_are_not_read", hidden_pages_are_not_read, 1},
	{NULL, NULL, 0}};

ADD_TESTS(geodesic_tests)
