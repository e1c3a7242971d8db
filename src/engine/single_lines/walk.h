/*
 * walk.h
 *		One line on its way through an octant, and the highest obstacle met so far.
 *
 * sight_line.c chooses the stretches of the line that are worth walking, a
 * course says where the line runs, and walk.c weighs what it meets there.
 */
#ifndef VIEWSHED_WALK_H
#define VIEWSHED_WALK_H

#include <math.h>

#include "engine/common/chart.h"
#include "engine/single_lines/obstacles.h"

/* Covers the rounding by which a bound and an obstacle's own value may differ. */
#define WALK_SLACK 1e-12

/* A place on the edge from a grid point to the next in its layer, or to the next layer. */
typedef struct EdgeCrossing
{
	int32_t layer;
	int32_t offset;
	bool in_layer;
	double weight; /* of the next point; at 0 that may be void */
	double far;	   /* from the observer in the course's own measure, unless that is metres */
} EdgeCrossing;

/* A crossing that may be the crest, going by the elevations at the ends of its edge. */
typedef struct CrestCandidate
{
	EdgeCrossing at;
	double near;
	double next;
	double steepest; /* it is no steeper */
} CrestCandidate;

/* Each of a block's layers brings its own crossing and those of the rows on the way to it. */
#define MOST_CANDIDATES 128

/* The layers from first to last, and what is known of the obstacles that they bring. */
typedef struct LineStretch
{
	int32_t first;
	int32_t last;
	CellBox cells; /* on the grid: all that its obstacles are made from */
	Span far;
	Span squared;
	double lift;	 /* the most that the Fresnel zone adds */
	double steepest; /* none of them is steeper */
} LineStretch;

typedef struct LineWalk LineWalk;

typedef struct LineCourse
{
	/* The layers and offsets that a stretch may read.  Sets "far", unless that is in metres. */
	CellBox (*cover)(LineWalk *walk, LineStretch *stretch);

	/* Meets the obstacles of the walk's stretch, nearest first. */
	void (*follow)(LineWalk *walk);

	/* For a line with no target: may there be an obstacle in range, from this layer on? */
	bool (*may_reach)(LineWalk *walk, int32_t layer);
} LineCourse;

struct LineWalk
{
	const SightLines *lines;
	const View *view;
	const LineCourse *course;
	Octant octant;
	int32_t last_layer;
	bool to_target;	  /* in the last layer; else the line ends at the greatest distance */
	bool in_metres;	  /* is how "far" is measured */
	double whole_way; /* how far the target is */
	double length;	  /* and how many metres */

	/* While a stretch is followed. */
	const LineStretch *stretch;
	CrestCandidate *candidates; /* nearest first */
	int candidate_count;
	CellBox page_cells;
	const ElevationPage *page;

	double steepest;
	int64_t crest_rank; /* the nearer obstacle has the lower */
	Crest crest;
};

/* The offset from the observer, on the grid, of a layer and an offset. */
static inline Crest
walk_place(const LineWalk *walk, double layer, double offset)
{
	const Octant *octant = &walk->octant;

	return (Crest){true, octant->x_sign * (octant->steep ? offset : layer),
				   octant->y_sign * (octant->steep ? layer : offset), 0};
}

static inline double
walk_distance(const LineWalk *walk, double layer, double offset)
{
	Crest place = walk_place(walk, layer, offset);

	return metric_distance(&walk->view->metric, place.dx, place.dy);
}

static inline bool
walk_is_too_far(const LineWalk *walk, double distance)
{
	return !walk->to_target && distance > walk->view->limits.max_distance * (1 + 1e-12);
}

static inline double
walk_stored(LineWalk *walk, int32_t layer, int32_t offset)
{
	const Octant *octant = &walk->octant;
	int32_t x = octant->x + octant->x_sign * (octant->steep ? offset : layer);
	int32_t y = octant->y + octant->y_sign * (octant->steep ? layer : offset);

	if (!cells_contain(walk->page_cells, x, y))
	{
		walk->page_cells = page_holding(x, y);
		walk->page = walk->lines->elevations->page(walk->lines->elevations, x, y);
	}
	return walk->page ? elevation_in_page(walk->page, cell_in_page(x, y)) : NAN;
}

/* No obstacle of the stretch that is at most this high has more relief. */
static inline double
walk_relief_bound(const LineWalk *walk, const LineStretch *stretch, double peak)
{
	double relief = view_relief_bound(walk->view, peak, stretch->squared);

	return relief + (fabs(relief) + fabs(walk->view->eye)) * WALK_SLACK + stretch->lift;
}

static inline double
walk_interpolate(const EdgeCrossing *at, double near, double next)
{
	return at->weight > 0 ? near * (1 - at->weight) + next * at->weight : near;
}

/* Most obstacles are so low that their exact relief is of no interest. */
static inline __attribute__((always_inline)) void
walk_meet(LineWalk *walk, EdgeCrossing at)
{
	const LineStretch *stretch = walk->stretch;
	double near = walk_stored(walk, at.layer, at.offset);
	double next =
		at.weight > 0 ? walk_stored(walk, at.layer + !at.in_layer, at.offset + at.in_layer) : near;
	double rounding = (fabs(near) + fabs(next)) * WALK_SLACK;
	double relief = walk_relief_bound(walk, stretch, walk_interpolate(&at, near, next) + rounding);
	double far = relief > 0 ? stretch->far.least : stretch->far.most;
	double steepest = relief / (walk->in_metres ? far : at.far);

	walk->candidates[walk->candidate_count] = (CrestCandidate){at, near, next, steepest};
	walk->candidate_count += !isnan(relief) && (walk->lines->sink || !(steepest < walk->steepest));
}

/* Follows a stretch of at most a block's layers, and keeps its crest if that is the highest. */
extern void walk_stretch(LineWalk *walk, const LineStretch *stretch);

/* A line that is straight on the grid, through this layer and offset. */
typedef struct StraightWalk
{
	LineWalk walk;
	double run;
	double rise;
} StraightWalk;

/* A geodesic, in the direction t of its octant. */
typedef struct GeodesicWalk
{
	LineWalk walk;
	Chart chart;
	double t;
	ChartCrossing known;
} GeodesicWalk;

/* These set the course of a walk that knows whether (dx, dy) is a target or a first step. */
extern void straight_walk_start(StraightWalk *line, double dx, double dy);
extern void geodesic_walk_start(GeodesicWalk *line, double dx, double dy);

#endif
