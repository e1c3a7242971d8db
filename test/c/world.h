/*
 * world.h
 *		A scene on a globe, with geodesics fitted to it.
 */
#ifndef VIEWSHED_TEST_WORLD_H
#define VIEWSHED_TEST_WORLD_H

#include "globe.h"
#include "scene.h"
#include "engine/single_lines/sight_line.h"

typedef struct World
{
	Scene scene;
	Globe globe;
	Metric metric;
	View view;
	TestHost host;
	SightLines lines;
} World;

/* A random scene with an observer, and with at most so many cells a side. */
extern Scene world_random_scene(int seed, int most);

/* Chooses a globe for a scene that has its observer. */
extern void world_wrap(World *world);

/* Places the scene, and sets up the view and its lines. */
extern void world_settle(World *world);

/* The relief of the horizon at a cell of the scene, found by a single line. */
extern double world_horizon(const World *world, int x, int y);

#endif
