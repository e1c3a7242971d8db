/*
 * test_reference.c
 *		The reference itself, on cases small enough to work out on paper.
 */
#include <math.h>

#include "check.h"
#include "reference.h"

static void
height_must_be(ReferenceScene *scene, ReferenceModel model, int x, int y, double expected)
{
	double height;

	scene->model = model;
	height = reference_answer(scene, x, y).height;
	CHECK(fabs(height - expected) < 2e-6, "model %d needs %.9g at (%d, %d), not %.9g", model,
		  height, x, y, expected);
}

static void
models_differ_as_defined(int seed)
{
	double cells[3][4] = {{0, 0, 0, 0}, {0, 6, 0, 0}, {0, 0, 0, 0}};
	ReferenceScene scene = reference_scene(&cells[0][0], 4, 3);

	(void) seed;

	/* Towards (3, 2), column 1 is crossed 4 m up at a third of the way. */
	height_must_be(&scene, REFERENCE_LAYERS, 3, 2, 12);
	height_must_be(&scene, REFERENCE_CELLS, 3, 2, 6 / sqrt(2) * sqrt(13));

	/* Towards (3, 1) the line only touches the high cell's corner. */
	height_must_be(&scene, REFERENCE_CELLS, 3, 1, 0);

	/* A void beside the peak takes away column 1, and leaves row 1: 3 m up, half way. */
	cells[0][1] = NAN;
	height_must_be(&scene, REFERENCE_LAYERS, 3, 2, 0);
	height_must_be(&scene, REFERENCE_GRIDLINES, 3, 2, 6);
	height_must_be(&scene, REFERENCE_GRIDLINES, 2, 2, 12);
	CHECK(!reference_answer(&scene, 1, 0).in_range, "a void is in range");
}

static void
sea_has_its_horizon(int seed)
{
	static const double sea[400];
	ReferenceScene scene = reference_scene(sea, 400, 1);

	scene.model = (ReferenceModel) (seed - 1);
	CHECK(reference_answer(&scene, 1, 0).visible && !reference_answer(&scene, 2, 0).visible,
		  "a grazing line is not blocked");
	scene.east[0] = 100;
	scene.eye = 50;
	scene.sag = (1 - 1.0 / 7) / (2 * 6378137);
	CHECK(reference_answer(&scene, 273, 0).visible && !reference_answer(&scene, 274, 0).visible,
		  "an eye 50 m up does not see 27.3 km");
}

static const Test reference_tests[] = {
	{"reference_models_differ_as_defined", models_differ_as_defined, 1},
	{"reference_sea_has_its_horizon", sea_has_its_horizon, 3},
	{NULL, NULL, 0}};

ADD_TESTS(reference_tests)
