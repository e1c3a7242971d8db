/*
 * voids.c
 *		Looking along a line for blocks that are wholly void.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "geometry/distances.h"
#include "scene/voids.h"

/* A void is wide if it reaches either of these. */
#define WIDE_METRES 1000
#define WIDE_CELLS 100

/* A line is probed every so many cells. */
#define STRIDE (BLOCK_SIDE / 2.0)

/* For so many strides a geodesic is taken to be straight. */
#define CHORD_STRIDES 16

/* A map is probed from about so many places each way. */
#define MAP_PROBES 6

static bool
passes_wide_void(Terrain *terrain, const View *view, double dx, double dy)
{
	Elevations *ground = terrain_elevations(terrain)->ground;
	double cells = Max(fabs(dx), fabs(dy));
	double wide = Min(WIDE_CELLS, WIDE_METRES * cells / metric_distance(&view->metric, dx, dy));
	CellBox page = {0};
	bool may_be_void = false;
	float peaks[PAGE_BLOCKS];
	double chord[2][2] = {{0, 0}, {0, 0}};
	double run = 0;

	if (!isnan(terrain->void_elevation) || cells < wide)
		return false;
	for (int32 step = 1; step * STRIDE < cells; step++)
	{
		double along = (double) ((step - 1) % CHORD_STRIDES + 1) / CHORD_STRIDES;
		int32 x;
		int32 y;

		if (step % CHORD_STRIDES == 1)
		{
			memcpy(chord[0], chord[1], sizeof(chord[0]));
			view_line_place(view, dx, dy, (step - 1 + CHORD_STRIDES) * STRIDE / cells, chord[1]);
		}
		x = view->x + (int32) rint(chord[0][0] + (chord[1][0] - chord[0][0]) * along);
		y = view->y + (int32) rint(chord[0][1] + (chord[1][1] - chord[0][1]) * along);
		if (!cells_contain(page, x, y))
		{
			CHECK_FOR_INTERRUPTS();
			page = cells_square(page_start(x), page_start(y), PAGE_SIDE);
			may_be_void = terrain_may_have_void_block(terrain, x, y);
			if (may_be_void)
				ground->peaks(ground, x, y, peaks);
		}
		run = may_be_void && peaks[block_in_page(x, y)] == -INFINITY ? run + STRIDE : 0;
		if (run >= wide)
			return true;
	}
	return false;
}

void
voids_probe_line(Terrain *terrain, const View *view, double dx, double dy, SceneNotes *notes)
{
	if (!notes->passed_wide_void)
		notes->passed_wide_void = passes_wide_void(terrain, view, dx, dy);
}

/* The finding's first cell stands for all of them. */
void
voids_note_finding(FarthestCells *farthest, const View *view, const Finding *finding)
{
	int row = 0;
	int32 dx;
	int32 dy;
	int32 layer;
	int octant;
	int32 *offset;

	ASSERT(!block_mask_is_empty(&finding->cells));
	while (finding->cells.rows[row] == 0)
		row++;
	dx = finding->x + __builtin_ctz(finding->cells.rows[row]) - view->x;
	dy = finding->y + row - view->y;
	layer = Max(abs(dx), abs(dy));
	octant = (dx < 0) * 4 + (dy < 0) * 2 + (abs(dy) > abs(dx));
	offset = farthest->offsets[octant * PROBES_IN_OCTANT +
							   PROBES_IN_OCTANT * Min(abs(dx), abs(dy)) / (layer + 1)];
	if (layer > Max(abs(offset[0]), abs(offset[1])))
	{
		offset[0] = dx;
		offset[1] = dy;
	}
}

void
voids_probe_farthest(FarthestCells *farthest, Terrain *terrain, const View *view, SceneNotes *notes)
{
	for (size_t i = 0; i < lengthof(farthest->offsets); i++)
	{
		const int32 *offset = farthest->offsets[i];

		if (offset[0] != 0 || offset[1] != 0)
			voids_probe_line(terrain, view, offset[0], offset[1], notes);
	}
	memset(farthest, 0, sizeof(*farthest));
}

static void
probe_around(Scene *scene, int32 x, int32 y)
{
	Terrain *terrain = scene->terrain;
	CellBox room = cells_shift(terrain->catalog->bounds, -x, -y);
	View view = {.x = x, .y = y};
	double centre[2];

	grid_to_world(&terrain->grid, x + 0.5, y + 0.5, centre);
	if (!distances_nearby(&terrain->crs, &terrain->grid.place, centre, &view.metric))
		return;
	for (int i = 0; i < 9; i++)
	{
		int dx = i % 3 - 1;
		int dy = i / 3 - 1;
		double steps = scene->request.limits.max_distance / metric_distance(&view.metric, dx, dy);

		if (dx)
			steps = fmin(steps, dx > 0 ? room.x1 - 1 : -room.x0);
		if (dy)
			steps = fmin(steps, dy > 0 ? room.y1 - 1 : -room.y0);
		if ((dx || dy) && steps >= 1)
			voids_probe_line(terrain, &view, dx * steps, dy * steps, &scene->notes);
	}
}

void
voids_probe_map(Scene *scene)
{
	CellBox window = scene->window;
	int32 steps[2] = {Max((window.x1 - window.x0) / MAP_PROBES, PAGE_SIDE / 2),
					  Max((window.y1 - window.y0) / MAP_PROBES, PAGE_SIDE / 2)};

	ASSERT(scene->phase == SCENE_LOADED);
	for (int32 y = window.y0; y < window.y1; y += steps[1])
		for (int32 x = window.x0; x < window.x1 && !scene->notes.passed_wide_void; x += steps[0])
			probe_around(scene, (x + Min(x + steps[0], window.x1)) / 2,
						 (y + Min(y + steps[1], window.y1)) / 2);
}
