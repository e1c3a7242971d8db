/*
 * world.c
 *		Wrapping scenes on globes.
 */
#include <math.h>
#include <stdlib.h>

#include "check.h"
#include "world.h"

Scene
world_random_scene(int seed, int most)
{
	int width = random_int(1, most);
	Scene scene = scene_make(width, random_int(1, most), (Landform) (seed % LANDFORMS));

	if (seed % 5 == 0)
		scene_fill(&scene, (CellBox){0, 0, most, most}, NAN, random_between(0, 0.95));
	if (random_chance(0.2))
		scene_raise(&scene);
	scene_stand_anywhere(&scene);
	if (seed % 7 == 0)
		scene_stand(&scene, -random_int(1, 300), random_int(-300, 300), 100);
	return scene;
}

/* Makes the cells nearly as large as can be fitted, so that lines curve as much as they ever do. */
void
world_wrap(World *world)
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

	/* Make the earth's curve about as large as the terrain's relief. */
	spec->sag = random_int(-1, 2) * 30 / pow(globe_distance(globe, columns, rows), 2);
	spec->target_height = random_chance(0.3) ? random_int(1, 10) : 0;
}

void
world_settle(World *world)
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

double
world_horizon(const World *world, int x, int y)
{
	CellBox box = world->scene.terrain.box;
	Crest crest;

	return sight_line_to(&world->lines, box.x0 + x, box.y0 + y, &crest);
}
