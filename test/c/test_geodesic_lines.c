/*
 * test_geodesic_lines.c
 *		Single geodesics against great circles.
 */
#include <math.h>
#include <stdlib.h>

#include "check.h"
#include "world.h"

#define PROMISED_SHIFT 0.01

static void
lines_follow_great_circles(int seed)
{
	World world = {.scene = world_random_scene(seed, 150)};
	const ReferenceScene *spec = &world.scene.spec;

	world_wrap(&world);
	world_settle(&world);
	for (int i = 0; i < 25; i++)
	{
		int x = random_int(0, spec->width - 1);
		int y = random_int(0, spec->height - 1);
		double found = world_horizon(&world, x, y);
		Span expected = {INFINITY, -INFINITY};

		/* Along the line too, an obstacle is only placed to a share of a cell. */
		double slack = isinf(found) ? 0 : 1e-3 * fabs(found) + 1e-3;

		check_record(&found, 1);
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
	world_wrap(&world);
	world_settle(&world);
	for (int i = 0; i < 10; i++)
	{
		int dx = random_int(-90, 90);
		int dy = i == 0 ? 0 : random_int(-90, 90);
		Track track = {{accept_obstacle}, &world, world.view.x + dx, world.view.y + dy, 0, 0};
		double turn = metric_azimuth(&world.metric, dx, dy) - globe_azimuth(&world.globe, dx, dy);

		world.lines.sink = &track.sink;
		world_horizon(&world, 100 + dx, 100 + dy);
		CHECK(track.count >= GREATER(abs(dx), abs(dy)) - 1, "%d obstacles", track.count);
		CHECK(fabs(remainder(turn, 360)) < 1e-3, "the azimuth is off by %g", turn);
	}
	scene_free(&world.scene);
}

/* Takes the skyline towards a cell that lies beyond the greatest distance, among voids. */
static void
skylines(int seed)
{
	World world = {.scene = scene_make(160, 160, (Landform) (seed % LANDFORMS))};
	Scene *scene = &world.scene;

	scene_stand(scene, 80, 80, random_int(1, 100));
	world_wrap(&world);
	for (int i = 0; i < 160; i += 159)
	{
		scene_fill(scene, cells_grow((CellBox){0, i, 160, i + 1}, 3), NAN, 1);
		scene_fill(scene, cells_grow((CellBox){i, 0, i + 1, 160}, 3), NAN, 1);
	}
	world_settle(&world);
	for (int i = 0; i < 24; i++)
	{
		int along = i < 4 ? 0 : random_int(-60, 60);
		int dx = i % 2 ? along : i % 4 ? 79 : -79;
		int dy = i % 2 ? (i % 4 == 1 ? 79 : -79) : along;
		Crest found = sight_line_towards(&world.lines, metric_azimuth(&world.metric, dx, dy));
		double slope =
			world_horizon(&world, 80 + dx, 80 + dy) / metric_distance(&world.metric, dx, dy);
		double found_slope = found.relief / metric_distance(&world.metric, found.dx, found.dy);

		CHECK(found.found && fabs(found_slope - slope) <= 1e-3 * fabs(slope),
			  "towards (%d, %d) the slope is %g, not %g", dx, dy, found_slope, slope);
	}
	scene_free(scene);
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

static const Test geodesic_line_tests[] = {
	{"geodesic_lines_follow_great_circles", lines_follow_great_circles, 40},
	{"geodesic_places_and_azimuths", places_and_azimuths, 20},
	{"geodesic_skylines", skylines, 12},
	{"geodesic_what_cannot_be_placed_is_refused", what_cannot_be_placed_is_refused, 2},
	{NULL, NULL, 0}};

ADD_TESTS(geodesic_line_tests)
