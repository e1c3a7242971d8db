/*
 * range.c
 *		Marking out the cells in range.
 *
 * A few boxes do that roughly, for the spatial index.  Only a tile on another grid needs the exact
 * answer, since it is an error if it is in range.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "geometry/shape_cells.h"
#include "scene/range.h"
#include "scene/targets.h"
#include "scene/viewpoints.h"

/* Obstacles lie a cell beyond the reach, and an observer on an edge may move by one. */
#define MARGIN 3

/* With more pairs than this, sight lines are not marked out one by one. */
#define MOST_MARKED_LINES 4096

/* So many straight pieces stand for a geodesic in telling which tiles it nears. */
#define MOST_CHORDS 128

typedef struct RangeListing
{
	SurveyScope listing;
	Scene *scene;
	Region region;
	CellBox sure_reach; /* the window will cover this, as far as the DEM does */
} RangeListing;

static int32
cells_to(const View *view, const int32 end[2])
{
	return Max(abs(end[0] - view->x), abs(end[1] - view->y));
}

/* Covers a sight line with a chain of at most so many boxes. */
static void
mark_line(Region *region, const View *view, const int32 end[2], int64 boxes)
{
	boxes = Min(boxes, cells_to(view, end) / BLOCK_SIDE + 1);
	for (int64 i = 0; i < boxes; i++)
		region_add(region, cells_grow(view_line_cells(view, end[0], end[1], i, boxes), MARGIN));
}

static void
mark_sight_lines(const Scene *scene, Region *region, const Viewpoint *viewpoint)
{
	const View *view = &viewpoint->view;
	int64 pairs = (int64) scene->viewpoints.count * scene->targets.count;
	CellBox reach = cells_intersect(cells_grow(viewpoint->reach, 1), scene->targets.box);
	CellBox own = cells_square(view->x, view->y, 1);

	if (pairs > MOST_MARKED_LINES)
		own = cells_enclose(own, view_obstacle_cells(view, reach));
	region_add(region, cells_grow(own, MARGIN));
	for (int32 i = 0; i < scene->targets.count && pairs <= MOST_MARKED_LINES; i++)
	{
		Target target = targets_as_given(scene, i);

		if (cells_contain(reach, target.cell[0], target.cell[1]))
			mark_line(region, view, target.cell, Max(REGION_BOXES / 2 / pairs, 1));
	}
}

static void
mark_region(RangeListing *range)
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
		range->listing.eyes =
			cells_enclose(range->listing.eyes, cells_square(viewpoint.view.x, viewpoint.view.y, 1));

		/* A stray row, which will be left out, must not make the window seem too large. */
		if (viewpoint_has_to_stand(scene, &viewpoint) || isinf(viewpoint.view.limits.max_distance))
			range->sure_reach = cells_enclose(range->sure_reach, viewpoint.reach);
	}
	if (range->region.count == 0)
		region_add(&range->region, cells_square(scene->focus[0], scene->focus[1], 1));
	if (scene->targets.count > 0)
		range->sure_reach = cells_intersect(range->sure_reach, range->region.bounds);
	if (scene->request.needs.answers_for_cells)
		range->listing.window = reach;
}

/* Does a sight line to a target in range come within a cell of the box? */
static bool
line_nears(const View *view, const Target *target, CellBox box)
{
	const int32 *cell = target->cell;
	int32 pieces = view->metric.bent ? Min(cells_to(view, cell) / BLOCK_SIDE + 1, MOST_CHORDS) : 1;
	double from[2] = {view->x + 0.5, view->y + 0.5};

	for (int32 i = 1; i <= pieces && !isnan(target->world[0]); i++)
	{
		double to[2];
		double xy[2];
		double share;
		EdgeWalk walk;

		view_line_place(view, cell[0] - view->x, cell[1] - view->y, (double) i / pieces, to);
		to[0] += view->x + 0.5;
		to[1] += view->y + 0.5;
		walk = edge_walk((Edge){{from[0], from[1]}, {to[0], to[1]}}, cells_grow(box, 1));
		if (edge_next_cell(&walk, xy, &share))
			return view_has_in_range(view, cell[0], cell[1]);
		memcpy(from, to, sizeof(from));
	}
	return false;
}

static bool
is_in_range(SurveyScope *self, CellBox box)
{
	const Scene *scene = ((RangeListing *) self)->scene;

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
check_extent(SurveyScope *self, CellBox extent)
{
	const RangeListing *range = (RangeListing *) self;

	scene_check_window(range->scene, cells_intersect(extent, range->sure_reach));
}

void
range_survey(Scene *scene)
{
	RangeListing *range = palloc0(sizeof(RangeListing));

	ASSERT(scene->phase == SCENE_PLACING);
	range->listing =
		(SurveyScope){.region = &range->region, .needs = is_in_range, .check = check_extent};
	range->scene = scene;
	mark_region(range);
	terrain_survey(scene->terrain, &range->listing, scene->focus);
}
