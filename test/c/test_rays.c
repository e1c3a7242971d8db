/*
 * test_rays.c
 *		Single lines against the reference, and the reading that they avoid.
 */
#include <math.h>
#include <stdlib.h>

#include "check.h"
#include "scene.h"
#include "engine/single_lines/sight_line.h"

#define EVERYWHERE ((CellBox){0, 0, INT32_MAX, INT32_MAX})
#define LINES 150

/* Checks each obstacle of a line, and finds the horizon from them. */
typedef struct Profile
{
	ObstacleSink sink;
	const Scene *scene;
	int count;
	double share_of_way;
	double horizon;
} Profile;

static SightLines
lines_over(Scene *scene, View *view, TestHost *host)
{
	if (scene->terrain.pages == NULL)
		scene_place_anywhere(scene);
	*view = scene_view(scene);
	test_host_init(host, 0);
	return (SightLines){
		.view = view, .elevations = &scene->terrain.elevations, .host = &host->host};
}

static Scene
random_scene(int seed)
{
	int most = seed % 4 == 0 ? 600 : 90;
	int width = random_int(1, most);
	Scene scene = scene_make(width, random_int(1, most / 2), (Landform) (seed % LANDFORMS));

	scene_fill(&scene, EVERYWHERE, NAN, seed % 5 == 0 ? random_between(0, 0.9) : 0);
	if (random_chance(0.4))
		scene_raise(&scene);
	if (random_chance(0.6))
		scene_vary_geometry(&scene);
	scene_stand_anywhere(&scene);
	if (seed % 7 == 0)
		scene_stand(&scene, -random_int(1, 700), random_int(-300, 300), 100);
	scene.spec.model = (ReferenceModel) random_int(REFERENCE_GRIDLINES, REFERENCE_CELLS);
	return scene;
}

static void
horizons(int seed)
{
	Scene scene = random_scene(seed);
	View view;
	TestHost host;
	SightLines lines = lines_over(&scene, &view, &host);

	lines.fresnel = scene.spec.fresnel = seed % 2 ? random_between(0.05, 2) : 0;
	for (int i = 0; i < LINES; i++)
	{
		int x = random_int(0, scene.spec.width - 1);
		int y = random_int(0, scene.spec.height - 1);
		double expected = reference_answer(&scene.spec, x, y).horizon;
		Crest crest;
		double found =
			sight_line_to(&lines, scene.terrain.box.x0 + x, scene.terrain.box.y0 + y, &crest);

		check_record(&found, 1);
		CHECK(isnan(expected) || is_close(found, expected), "(%d, %d) is %.17g, not %.17g", x, y,
			  found, expected);
		CHECK(crest.found == (found > -INFINITY), "(%d, %d) has no crest, or no horizon", x, y);
	}
	scene_free(&scene);
}

/* The elevation in metres at a place on a grid edge: at least one of its coordinates is whole. */
static double
elevation_between(const Scene *scene, const double *cells, double dx, double dy)
{
	ReferenceScene spec = scene->spec;
	double weight = (dx - floor(dx)) + (dy - floor(dy));

	spec.cells = cells;
	return spec.z_factor *
		   (reference_ground(&spec, spec.x + (int) floor(dx), spec.y + (int) floor(dy)) *
				(1 - weight) +
			reference_ground(&spec, spec.x + (int) ceil(dx), spec.y + (int) ceil(dy)) * weight);
}

static void
accept_obstacle(ObstacleSink *self, const Obstacle *obstacle)
{
	Profile *profile = (Profile *) self;
	const Scene *scene = profile->scene;
	double dx = obstacle->dx;
	double dy = obstacle->dy;

	CHECK(scene->spec.model == REFERENCE_CELLS ||
			  (obstacle->share_of_way > profile->share_of_way && obstacle->share_of_way < 1),
		  "(%g, %g) is out of order", dx, dy);
	CHECK(is_close(obstacle->top,
				   elevation_between(scene, scene->tops ? scene->tops : scene->cells, dx, dy)),
		  "the top at (%g, %g) is %g", dx, dy, obstacle->top);
	CHECK(is_close(obstacle->ground, elevation_between(scene, scene->cells, dx, dy)),
		  "the ground at (%g, %g) is %g", dx, dy, obstacle->ground);
	profile->horizon = fmax(profile->horizon, obstacle->relief / obstacle->share_of_way);
	profile->share_of_way = obstacle->share_of_way;
	profile->count++;
}

static int
common_divisor(int a, int b)
{
	return b == 0 ? a : common_divisor(b, a % b);
}

/* Counts the obstacles of a line.  A grid point is on both a row and a column, and counts once. */
static int
count_crossings(int columns, int rows)
{
	int both = columns > 0 && rows > 0 ? common_divisor(columns, rows) - 1 : 0;

	return GREATER(columns - 1, 0) + GREATER(rows - 1, 0) - both;
}

/* With a sink no obstacle is skipped, so this also shows that skipping changes nothing. */
static void
obstacles(int seed)
{
	Scene scene = random_scene(seed);
	View view;
	TestHost host;
	SightLines lines = lines_over(&scene, &view, &host);
	bool all_count = seed % 5 != 0 && seed % 7 != 0 && view.model == MODEL_GRIDLINES;

	for (int i = 0; i < LINES / 5; i++)
	{
		int32_t x = scene.terrain.box.x0 + random_int(0, scene.spec.width - 1);
		int32_t y = scene.terrain.box.y0 + random_int(0, scene.spec.height - 1);
		int columns = abs(x - view.x);
		int rows = abs(y - view.y);
		Profile profile = {.sink = {accept_obstacle}, .scene = &scene, .horizon = -INFINITY};
		SightLines told = lines;
		Crest crest;
		Crest told_crest;
		double horizon = sight_line_to(&lines, x, y, &crest);

		told.sink = &profile.sink;
		CHECK(sight_line_to(&told, x, y, &told_crest) == horizon && told_crest.dx == crest.dx &&
				  told_crest.dy == crest.dy && told_crest.relief == crest.relief,
			  "a sink changes the line to (%d, %d)", x, y);
		CHECK(is_close(profile.horizon, horizon), "the obstacles give %g, not %g", profile.horizon,
			  horizon);
		CHECK(!all_count || profile.count == count_crossings(columns, rows),
			  "%d obstacles in %d columns and %d rows", profile.count, columns, rows);
	}
	scene_free(&scene);
}

static void
nearest_of_equal_crests(int seed)
{
	Scene scene = scene_make(700, 3, LAND_FLAT);
	View view;
	TestHost host;
	SightLines lines;
	Crest crest;

	/* Higher ground beside the line makes a far stretch the most promising. */
	*scene_cell(&scene, 300 + seed, 2) += 50;
	scene_stand(&scene, 0, 1, 0);
	scene_place(&scene, 0, 0, 0);
	lines = lines_over(&scene, &view, &host);
	sight_line_to(&lines, 699, 1, &crest);
	CHECK(crest.found && crest.dx == 1 && crest.dy == 0, "the crest is at %g", crest.dx);
	scene_free(&scene);
}

/* The skyline towards a cell beyond the terrain is the crest of a line to that cell. */
static void
skylines(int seed)
{
	Scene scene = random_scene(seed);
	View view;
	TestHost host;
	SightLines lines = lines_over(&scene, &view, &host);

	for (int i = 0; i < LINES / 5; i++)
	{
		int dx = 200 * random_int(-20, 20);
		int dy = 200 * (abs(dx) < 1600 ? 9 - 18 * random_int(0, 1) : random_int(-20, 20));
		double azimuth = atan2(scene.spec.east[0] * dx + scene.spec.east[1] * dy,
							   scene.spec.north[0] * dx + scene.spec.north[1] * dy);
		Crest found = sight_line_towards(&lines, azimuth / RADIANS_IN_A_DEGREE);
		Crest crest;
		double horizon = sight_line_to(&lines, view.x + dx, view.y + dy, &crest);
		double ratio = metric_distance(&view.metric, dx, dy) /
					   metric_distance(&view.metric, found.dx, found.dy);

		check_record((double[]){found.dx, found.dy, found.relief}, found.found ? 3 : 0);
		CHECK(found.found ? is_close(found.relief * ratio, horizon) : !crest.found,
			  "towards (%d, %d) it is %.17g, not %.17g", dx, dy, found.relief * ratio, horizon);
	}
	scene_free(&scene);
}

static void
pages_behind_a_wall_are_not_read(int seed)
{
	Scene scene = scene_make(8 * PAGE_SIDE, 8, LAND_NOISE);
	int wall = seed * PAGE_SIDE + 100;
	View view;
	TestHost host;
	SightLines lines;
	Crest crest;

	scene_fill(&scene, (CellBox){wall, 0, wall + 1, 8}, 5000, 1);
	scene_stand(&scene, 0, 3, 30);
	do
		scene_place(&scene, 0, 0, 0);
	while (scene.terrain.loose);
	lines = lines_over(&scene, &view, &host);
	sight_line_to(&lines, scene.spec.width - 1, 5, &crest);
	CHECK(crest.dx == wall, "the crest is at %g", crest.dx);
	CHECK(sight_line_towards(&lines, 90).dx == wall, "the skyline is elsewhere");

	/* Asking for a page's peaks counts as reading it: that is the wall's page and the next. */
	CHECK(scene.terrain.pages_read <= 2, "reads %d pages", (int) scene.terrain.pages_read);
	scene_free(&scene);
}

static const Test ray_tests[] = {
	{"rays_horizons", horizons, 120},
	{"rays_obstacles", obstacles, 80},
	{"rays_nearest_of_equal_crests", nearest_of_equal_crests, 2},
	{"rays_skylines", skylines, 40},
	{"rays_pages_behind_a_wall_are_not_read", pages_behind_a_wall_are_not_read, 3},
	{NULL, NULL, 0}};

ADD_TESTS(ray_tests)
