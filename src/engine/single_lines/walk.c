/*
 * walk.c
 *		The exact heights of the obstacles that may be a line's crest.
 */
#include "engine/single_lines/walk.h"

/* The first or the second end of the crossing's edge. */
static inline Crest
edge_end(const LineWalk *walk, const EdgeCrossing *at, int end)
{
	end = end && at->weight > 0;
	return walk_place(walk, at->layer + (end && !at->in_layer), at->offset + (end && at->in_layer));
}

static inline double
relief_at(const LineWalk *walk, Crest point, double stored)
{
	const Metric *metric = &walk->view->metric;
	MetricRow row = metric_row(metric, point.dy);

	return view_relief(walk->view, stored, metric_squared_in_row(metric, &row, point.dx));
}

static double
ground_at(const LineWalk *walk, Crest point)
{
	const View *view = walk->view;

	return view->z_factor * elevations_at(walk->lines->elevations->ground,
										  view->x + (int32_t) point.dx,
										  view->y + (int32_t) point.dy);
}

/* Works out a candidate's exact slope, tells the sink of it, and keeps it if it is the steepest. */
static void
weigh(LineWalk *walk, int number)
{
	const SightLines *lines = walk->lines;
	const EdgeCrossing *at = &walk->candidates[number].at;
	double near = walk->candidates[number].near;
	double next = walk->candidates[number].next;
	int64_t rank = (int64_t) walk->stretch->first * MOST_CANDIDATES + number;
	Crest first = edge_end(walk, at, 0);
	Crest second = edge_end(walk, at, 1);
	Crest place = walk_place(walk, at->layer + (at->in_layer ? 0 : at->weight),
							 at->offset + (at->in_layer ? at->weight : 0));
	double far =
		walk->in_metres ? metric_distance(&walk->view->metric, place.dx, place.dy) : at->far;
	double slope;

	place.relief =
		walk_interpolate(at, relief_at(walk, first, near), relief_at(walk, second, next));
	if (lines->sink)
	{
		double z_factor = walk->view->z_factor;
		Obstacle obstacle = {place.dx,
							 place.dy,
							 far / walk->whole_way,
							 place.relief,
							 place.relief / far * walk->whole_way,
							 walk_interpolate(at, near * z_factor, next * z_factor),
							 walk_interpolate(at, ground_at(walk, first), ground_at(walk, second))};

		lines->sink->accept(lines->sink, &obstacle);
	}
	if (lines->fresnel > 0)
		place.relief +=
			lines->fresnel * sight_line_fresnel_radius(walk->length, far / walk->whole_way);

	/* Obstacles come in any order, so their ranks decide which of equal ones is the nearest. */
	slope = place.relief / far;
	if ((slope > walk->steepest || (slope == walk->steepest && rank < walk->crest_rank)) &&
		!walk_is_too_far(walk, far))
	{
		walk->steepest = slope;
		walk->crest_rank = rank;
		walk->crest = place;
	}
}

void
walk_stretch(LineWalk *walk, const LineStretch *stretch)
{
	CrestCandidate candidates[MOST_CANDIDATES];
	int best = 0;

	ASSERT(stretch->first <= stretch->last && stretch->last - stretch->first < BLOCK_SIDE);
	walk->stretch = stretch;
	walk->candidates = candidates;
	walk->candidate_count = 0;
	walk->page_cells = (CellBox){0, 0, 0, 0};
	walk->course->follow(walk);

	/* Once the most promising is known, few others can compete. */
	for (int i = 1; i < walk->candidate_count && !walk->lines->sink; i++)
		best = candidates[i].steepest > candidates[best].steepest ? i : best;
	if (walk->candidate_count > 0)
		weigh(walk, best);
	for (int i = 0; i < walk->candidate_count; i++)
		if (i != best && (walk->lines->sink || !(candidates[i].steepest < walk->steepest)))
			weigh(walk, i);
	walk->candidates = NULL;
}
