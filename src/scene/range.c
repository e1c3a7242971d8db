/*
 * range.c
 *		Marking out the cells in range: roughly for the index, and exactly for tiles that do not
 *fit.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "format/shape_cells.h"
#include "scene/range.h"
#include "scene/targets.h"
#include "scene/viewpoint.h"

/* Obstacles lie a cell beyond the reach, and an observer on an edge may move by one. */
#define MARGIN 3

/* With more pairs than this, sight lines are not marked out one by one. */
#define MOST_MARKED_LINES 4096

typedef struct Range
{
	Listing listing;
	Scene *scene;
	Region region;
	CellBox sure_reach; /* what the window is bound to cover, as far as the DEM does */
} Range;

static CellBox
box_between(const int32 a[2], const int32 b[2])
{
	return cells_enclose(cells_square(a[0], a[1], 1), cells_square(b[0], b[1], 1));
}

/* Covers a line with a chain of boxes, as far as it is within reach. */
static void
mark_line(Region *region, const View *view, const int32 end[2], int64 boxes)
{
	const int32 start[2] = {view->x, view->y};
	int32 from[2] = {start[0], start[1]};

	boxes = Min(boxes, Max(abs(end[0] - start[0]), abs(end[1] - start[1])) / BLOCK_SIDE + 1);
	for (int64 i = 1; i <= boxes; i++)
	{
		int32 to[2];

		for (int axis = 0; axis < 2; axis++)
			to[axis] = (int32) (start[axis] + (end[axis] - start[axis]) * i / boxes);
		region_add(region, cells_grow(box_between(from, to), MARGIN));
		memcpy(from, to, sizeof(from));
	}
}

static void
mark_sight_lines(const Scene *scene, Region *region, const Viewpoint *viewpoint)
{
	const View *view = &viewpoint->view;
	int64 pairs = (int64) scene->viewpoints.count * scene->targets.count;
	CellBox reach = cells_intersect(cells_grow(viewpoint->reach, 1), scene->targets.box);
	CellBox own = cells_square(view->x, view->y, 1);

	region_add(region,
			   cells_grow(pairs > MOST_MARKED_LINES ? cells_enclose(own, reach) : own, MARGIN));
	for (int32 i = 0; i < scene->targets.count && pairs <= MOST_MARKED_LINES; i++)
	{
		Target target = targets_as_given(scene, i);

		if (cells_contain(reach, target.cell[0], target.cell[1]))
			mark_line(region, view, target.cell, Max(REGION_BOXES / 2 / pairs, 1));
	}
}

static void
mark_region(Range *range)
{
	Scene *scene = range->scene;
	CellBox reach = {0};

	for (int32 i = 0; i < scene->viewpoints.count; i++)
	{
		Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, i);

		CHECK_FOR_INTERRUPTS();
		if (!viewpoint.stands)
			continue;
		if (scene->targets.count > 0)
			mark_sight_lines(scene, &range->region, &viewpoint);
		else
			region_add(&range->region, cells_grow(viewpoint.reach, MARGIN));
		reach = cells_enclose(reach, viewpoint.reach);

		/* A stray row, which will be left out, must not make the window seem too large. */
		if (viewpoint_has_to_stand(scene, &viewpoint) || isinf(viewpoint.view.limits.max_distance))
			range->sure_reach = cells_enclose(range->sure_reach, viewpoint.reach);
	}
	if (range->region.count == 0)
		region_add(&range->region, cells_square(scene->focus[0], scene->focus[1], 1));
	if (scene->targets.count > 0)
		range->sure_reach = cells_intersect(range->sure_reach, range->region.bounds);
	if (scene->request.study == STUDY_VIEWSHEDS)
		range->listing.window = reach;
}

/* Does a sight line to a target in range come within a cell of the box? */
static bool
line_nears(const View *view, const Target *target, CellBox box)
{
	const int32 *cell = target->cell;
	EdgeWalk walk = edge_walk(
		(Edge){{view->x + 0.5, view->y + 0.5}, {cell[0] + 0.5, cell[1] + 0.5}}, cells_grow(box, 1));
	double xy[2];
	double share;

	return !isnan(target->world[0]) && edge_next_cell(&walk, xy, &share) &&
		   view_has_in_range(view, cell[0], cell[1]);
}

static bool
is_in_range(Listing *self, CellBox box)
{
	const Scene *scene = ((Range *) self)->scene;

	for (int32 i = 0; i < scene->viewpoints.count; i++)
	{
		Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, i);
		TargetReader reader;

		CHECK_FOR_INTERRUPTS();
		if (!viewpoint.stands || !view_needs(&viewpoint.view, box))
			continue;
		if (scene->targets.count == 0 || cells_contain(box, viewpoint.view.x, viewpoint.view.y))
			return true;
		targets_open(&reader, scene->stash, scene->targets.start, scene->targets.count);
		for (const Target *target = targets_next(&reader); target; target = targets_next(&reader))
			if (line_nears(&viewpoint.view, target, box))
				return true;
	}
	return false;
}

static void
check_extent(Listing *self, CellBox extent)
{
	const Range *range = (Range *) self;

	scene_check_window(range->scene, cells_intersect(extent, range->sure_reach));
}

void
range_survey(Scene *scene)
{
	Range *range = palloc0(sizeof(Range));

	range->listing =
		(Listing){.region = &range->region, .needs = is_in_range, .check = check_extent};
	range->scene = scene;
	mark_region(range);
	terrain_survey(scene->terrain, &range->listing, scene->focus);
}
