/*
 * view.c
 *		Distance, azimuth and pitch limits, and the cells that sight lines need.
 */
#include <math.h>

#include "engine/common/view.h"

/*
 * A cell exactly at a limit is within it, however its distance or pitch was rounded.  The first is
 * a share of the squared distance, and the second is in degrees.
 */
#define DISTANCE_TOLERANCE 1e-12
#define PITCH_TOLERANCE 1e-9

/* A term of the bend takes a line off its chord by less than this share of the term's size. */
#define MOST_BOW 0.6

/*
 * Finds the normal of a sector's edge.  Each edge is turned back by a hair, so that cells exactly
 * on it belong to the sector that starts there, and to no other.
 */
static void
set_side(const Metric *metric, double azimuth, double side[2])
{
	double angle = (fmod(azimuth, 360) - AZIMUTH_TOLERANCE) * RADIANS_IN_A_DEGREE;

	for (int axis = 0; axis < 2; axis++)
		side[axis] = metric->east[axis] * cos(angle) - metric->north[axis] * sin(angle);
}

static double
slope_of_pitch(double pitch)
{
	return fabs(pitch) >= 90 ? pitch * INFINITY : tan(pitch * RADIANS_IN_A_DEGREE);
}

void
view_limit(View *view, ViewLimits limits)
{
	view->limits = limits;
	view->sector_width = limits.end_azimuth - limits.start_azimuth;
	if (view->sector_width < 0)
		view->sector_width += 360;
	view->pitch_slopes = (Span){slope_of_pitch(limits.min_pitch - PITCH_TOLERANCE),
								slope_of_pitch(limits.max_pitch + PITCH_TOLERANCE)};
	set_side(&view->metric, limits.start_azimuth, view->start_side);
	set_side(&view->metric, limits.end_azimuth, view->end_side);
}

static inline Span
squared_range(const View *view)
{
	double least = view->limits.min_distance;
	double most = view->limits.max_distance;

	return (Span){least * least * (1 - DISTANCE_TOLERANCE), most * most * (1 + DISTANCE_TOLERANCE)};
}

static inline bool
limits_distance(const View *view)
{
	return view->limits.min_distance > 0 || isfinite(view->limits.max_distance);
}

/* A sector is the intersection of two half planes or, if wider than 180 degrees, their union. */
static inline bool
between_sides(const View *view, bool past_start, bool before_end)
{
	return view->sector_width <= 180 ? past_start && before_end : past_start || before_end;
}

/* The range of the dot product with an edge's normal, over a rectangle of the plane. */
static Span
side_span(const double side[2], const Span plane[2])
{
	double x0 = side[0] * plane[0].least;
	double x1 = side[0] * plane[0].most;
	double y0 = side[1] * plane[1].least;
	double y1 = side[1] * plane[1].most;

	return (Span){LESSER(x0, x1) + LESSER(y0, y1), GREATER(x0, x1) + GREATER(y0, y1)};
}

/* Where the cells of a box lie on the plane in which sight lines are straight. */
static inline void
straighten_box(const Metric *metric, CellBox offsets, Span plane[2])
{
	Span moves[2] = {{0, 0}, {0, 0}};

	if (metric->bent && cells_count(offsets) == 1)
	{
		double place[2];

		metric_straighten(metric, offsets.x0, offsets.y0, place);
		plane[0] = (Span){place[0], place[0]};
		plane[1] = (Span){place[1], place[1]};
		return;
	}
	if (metric->bent)
		metric_bend_spans(metric, offsets, moves);
	plane[0] = (Span){offsets.x0 + moves[0].least, offsets.x1 - 1 + moves[0].most};
	plane[1] = (Span){offsets.y0 + moves[1].least, offsets.y1 - 1 + moves[1].most};
}

static RangeOverlap
sector_overlap(const View *view, CellBox offsets)
{
	Span plane[2];
	Span start;
	Span end;

	if (view->sector_width >= 360)
		return RANGE_ALL;
	if (cells_contain(offsets, 0, 0))
		return cells_count(offsets) == 1 ? RANGE_ALL : RANGE_SOME;
	straighten_box(&view->metric, offsets, plane);
	start = side_span(view->start_side, plane);
	end = side_span(view->end_side, plane);
	if (between_sides(view, start.least >= 0, end.most < 0))
		return RANGE_ALL;
	return between_sides(view, start.most >= 0, end.least < 0) ? RANGE_SOME : RANGE_NONE;
}

static RangeOverlap
distance_overlap(const View *view, CellBox offsets)
{
	Span range = squared_range(view);
	MetricBounds bounds;
	Span squared;

	if (!limits_distance(view))
		return RANGE_ALL;
	bounds = metric_bounds(&view->metric, offsets);
	squared = metric_squared_span(&bounds, offsets);
	if (squared.least > range.most || squared.most < range.least)
		return RANGE_NONE;
	return GREATER(squared.least, 0.0) >= range.least && squared.most <= range.most ? RANGE_ALL
																					: RANGE_SOME;
}

bool
view_needs_span(const View *view, CellBox box, Span squared)
{
	return squared.least <= squared_range(view).most &&
		   sector_overlap(view, view_offsets(view, cells_grow(box, 1))) != RANGE_NONE;
}

bool
view_needs(const View *view, CellBox box)
{
	Span squared = {0, 0};

	box = cells_intersect(box, view->window);
	if (cells_empty(box))
		return false;
	if (isfinite(view->limits.max_distance))
	{
		CellBox offsets = view_offsets(view, cells_grow(box, 1));
		MetricBounds bounds = metric_bounds(&view->metric, offsets);

		squared = metric_squared_span(&bounds, offsets);
	}
	return view_needs_span(view, box, squared);
}

void
view_line_place(const View *view, double dx, double dy, double share, double place[2])
{
	double end[2];

	metric_straighten(&view->metric, dx, dy, end);
	metric_unstraighten(&view->metric, (double[]){end[0] * share, end[1] * share}, place);
}

CellBox
view_obstacle_cells(const View *view, CellBox targets)
{
	const Metric *metric = &view->metric;
	CellBox box = cells_enclose(cells_square(0, 0, 1), view_offsets(view, targets));
	Span moves[2];
	int32_t bow[2];

	if (cells_empty(targets))
		return targets;
	if (!metric->bent)
		return cells_shift(box, view->x, view->y);
	metric_bend_spans(metric, box, moves);
	for (int axis = 0; axis < 2; axis++)
		bow[axis] = (int32_t) (MOST_BOW * fmax(-moves[axis].least, moves[axis].most)) + 2;
	box = (CellBox){box.x0 - bow[0], box.y0 - bow[1], box.x1 + bow[0], box.y1 + bow[1]};

	/* A line stays within the range, though the far end of an edge that it crosses may not. */
	if (isfinite(view->limits.max_distance))
		box = cells_intersect(box, cells_grow(metric_reach(metric, view->limits.max_distance), 1));
	return cells_shift(box, view->x, view->y);
}

CellBox
view_line_cells(const View *view, int32_t x, int32_t y, int64_t piece, int64_t pieces)
{
	double at[3][2]; /* the places of the piece's start, middle and end */
	int32_t bounds[2][2];

	for (int k = 0; k < 3; k++)
		view_line_place(view, (double) x - view->x, (double) y - view->y,
						((double) piece + k / 2.0) / (double) pieces, at[k]);
	for (int axis = 0; axis < 2; axis++)
	{
		/* This is twice the line's bow at the piece's middle, since it may be greater elsewhere. */
		double bow = view->metric.bent ? fabs(at[0][axis] + at[2][axis] - 2 * at[1][axis]) + 1 : 0;

		bounds[0][axis] = (int32_t) floor(fmin(at[0][axis], at[2][axis]) - bow);
		bounds[1][axis] = (int32_t) ceil(fmax(at[0][axis], at[2][axis]) + bow) + 1;
	}
	return cells_shift((CellBox){bounds[0][0], bounds[0][1], bounds[1][0], bounds[1][1]}, view->x,
					   view->y);
}

bool
view_places_lines(const View *view)
{
	CellBox rimmed = view_offsets(view, cells_grow(view->window, 1));

	return view->model != MODEL_GEODESIC || cells_empty(view->window) ||
		   (view->metric.bent &&
			cells_count(cells_intersect(rimmed, metric_fitted_box(&view->metric))) ==
				cells_count(rimmed));
}

RangeOverlap
view_range_overlap(const View *view, CellBox box)
{
	CellBox inside = cells_intersect(box, view->targets);
	RangeOverlap sector;
	RangeOverlap distance;

	if (cells_empty(inside))
		return RANGE_NONE;
	sector = sector_overlap(view, view_offsets(view, inside));
	if (sector == RANGE_NONE)
		return RANGE_NONE;
	distance = distance_overlap(view, view_offsets(view, inside));
	if (distance == RANGE_ALL && cells_count(inside) < cells_count(box))
		return RANGE_SOME;
	return LESSER(sector, distance);
}

/* Returns those cells of a block's row that are within the limits.  Bit i is the cell at dx + i. */
static uint32_t
keep_row_in_range(const View *view, int32_t dx, int32_t dy, uint32_t cells)
{
	Span range = squared_range(view);
	MetricRow row = metric_row(&view->metric, dy);
	uint32_t within = 0;

	for (int i = 0; i < BLOCK_SIDE; i++)
	{
		double squared = fabs(metric_squared_in_row(&view->metric, &row, dx + i));

		within |= (uint32_t) ((squared >= range.least) & (squared <= range.most)) << i;
	}
	within &= cells;
	for (cells = view->sector_width < 360 ? within : 0; cells;)
	{
		int i = take_lowest_bit(&cells);

		if (sector_overlap(view, cells_square(dx + i, dy, 1)) != RANGE_ALL)
			within &= ~(1U << i);
	}
	return within;
}

bool
view_has_in_range(const View *view, int32_t x, int32_t y)
{
	return keep_row_in_range(view, x - view->x, y - view->y, 1) != 0;
}

void
view_keep_in_range(const View *view, int32_t block_x, int32_t block_y, BlockMask *mask)
{
	CellBox block = cells_square(block_x, block_y, BLOCK_SIDE);
	RangeOverlap overlap = view_range_overlap(view, block);
	uint32_t columns;

	if (overlap == RANGE_ALL)
		return;
	columns = bit_span(view->targets.x0 - block_x, view->targets.x1 - block_x);
	for (int i = 0; i < BLOCK_SIDE; i++)
	{
		int32_t y = block_y + i;
		bool any = overlap == RANGE_SOME && y >= view->targets.y0 && y < view->targets.y1;
		uint32_t cells = any ? mask->rows[i] & columns : 0;

		mask->rows[i] = cells ? keep_row_in_range(view, block_x - view->x, y - view->y, cells) : 0;
	}
}

static inline double
pitch_of_relief(double relief, double distance)
{
	return atan2(relief, distance) / RADIANS_IN_A_DEGREE;
}

double
view_pitch(const View *view, double relief, double distance)
{
	return pitch_of_relief(relief + view->target_height, distance);
}

bool
view_limits_pitch(const View *view)
{
	return view->limits.min_pitch > -90 || view->limits.max_pitch < 90;
}

bool
view_allows_pitch(const View *view, double pitch)
{
	return pitch >= view->limits.min_pitch - PITCH_TOLERANCE &&
		   pitch <= view->limits.max_pitch + PITCH_TOLERANCE;
}

/* The relief at which a line of this slope passes.  An upright one is infinite even at the eye. */
static inline double
relief_at_slope(double slope, double distance)
{
	return isinf(slope) ? slope : distance * slope;
}

/* Rounds a required height up, for a place whose ground is hidden. */
static inline double
round_height_up(double height)
{
	return GREATER(ceil(height / HEIGHT_QUANTUM), 1.0) * HEIGHT_QUANTUM;
}

/*
 * In the observer's own cell, a target's pitch is -90 below the eye, 0 at the eye and 90 above
 * it.  Limits that admit none of these leave no height, although their lines meet at the eye.
 */
static bool
allows_raising_own_cell(const View *view, double relief)
{
	return view_allows_pitch(view, 90) || (relief < 0 && view_allows_pitch(view, 0));
}

/* Kept out of line, so that the common case needs no stack frame. */
static __attribute__((noinline)) double
required_height_within_pitches(const View *view, double relief, double horizon, double distance)
{
	double height = height_to_clear(relief, horizon);
	double lowest;
	double highest;

	/* Whether the ground is visible is decided just as for a target, and not by the tangents. */
	if (target_clears(relief, counted_height(0), horizon))
	{
		double pitch = pitch_of_relief(relief, distance);

		if (pitch >= view->limits.min_pitch - PITCH_TOLERANCE)
			return view_allows_pitch(view, pitch) ? 0 : NAN;
	}
	if (distance == 0 && !allows_raising_own_cell(view, relief))
		return NAN;

	lowest = relief_at_slope(view->pitch_slopes.least, distance);
	highest = relief_at_slope(view->pitch_slopes.most, distance);
	if (relief < lowest)
		height = GREATER(height, lowest - relief);
	return relief + GREATER(height, 0.0) > highest ? NAN : round_height_up(height);
}

double
view_required_height(const View *view, double relief, double horizon, double distance)
{
	if (view_limits_pitch(view))
		return required_height_within_pitches(view, relief, horizon, distance);
	if (target_clears(relief, counted_height(0), horizon))
		return 0;
	return round_height_up(height_to_clear(relief, horizon));
}
