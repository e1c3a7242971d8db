/*
 * walk.h
 *		One line on its way through an octant, and the highest obstacle that it has met so far.
 *
 * Three files share the work.  sight_line.c chooses the stretches of the line that are worth
 * walking.  A "course", straight or geodesic, says where the line crosses the grid.  walk.c works
 * out the exact heights there.
 *
 * An obstacle's slope is its relief divided by "far", its distance from the observer.  Only the
 * ratios of such distances matter on a line to a target.  So "far" is counted there in cells along
 * the octant's axis, which is cheaper and is how sweeps count it.  Otherwise it is in metres.
 */
#ifndef VIEWSHED_WALK_H
#define VIEWSHED_WALK_H

#include <math.h>

#include "engine/common/chart.h"
#include "engine/single_lines/obstacles.h"

/* This share of a value covers the rounding by which a bound and an obstacle's own may differ. */
#define WALK_SLACK 1e-12

/*
 * Where a line crosses the edge that leads from a grid point to the next in its layer, if
 * "in_layer", or else to the point of the same offset in the next layer.
 */
typedef struct EdgeCrossing
{
	int32_t layer;
	int32_t offset;
	bool in_layer;
	double weight; /* the share of the way to that next point; at 0 it may be void */
	double far;	   /* not set if the walk is in metres */
} EdgeCrossing;

/* A crossing that may be the line's crest, with the stored elevations at the ends of its edge. */
typedef struct CrestCandidate
{
	EdgeCrossing at;
	double near;
	double next;
	double steepest; /* an upper bound on its slope */
} CrestCandidate;

/* Each of a block's layers brings its own crossing, and those of the rows on the way to it. */
#define MOST_CANDIDATES 128

/* A part of a line, from the layer "first" to "last", with bounds on the obstacles in it. */
typedef struct LineStretch
{
	int32_t first;
	int32_t last;
	CellBox cells; /* the grid cells whose elevations its obstacles depend on */
	Span far;
	Span squared;
	double lift;	 /* the most metres that the Fresnel zone adds */
	double steepest; /* an upper bound on their slopes */
} LineStretch;

typedef struct LineWalk LineWalk;

/* Where a line runs on the grid. */
typedef struct LineCourse
{
	/* Returns the layers and offsets that a stretch may read.  Sets its "far", unless in metres. */
	CellBox (*cover)(LineWalk *walk, LineStretch *stretch);

	/* Calls walk_meet() for each obstacle of the walk's stretch, nearest first. */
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
	bool to_target;	  /* it ends at a target in last_layer, and not at the greatest distance */
	bool in_metres;	  /* is "far" measured in metres? */
	double whole_way; /* the target's "far" */
	double length;	  /* the target's distance in metres */

	/* These are valid only while a stretch is being followed. */
	const LineStretch *stretch;
	CrestCandidate *candidates; /* nearest first */
	int candidate_count;
	CellBox page_cells;
	const ElevationPage *page;

	/* The highest obstacle so far, and its slope. */
	double steepest;
	int64_t crest_rank; /* breaks ties: the nearer obstacle has the lower rank */
	Crest crest;
};

/* Turns a layer and an offset into columns and rows from the observer. */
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

/* The stored elevation at a grid point.  The page last asked for is kept at hand. */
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

/* The greatest relief of any obstacle in the stretch whose stored elevation is at most "peak". */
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

/*
 * Notes a crossing as a candidate, unless a cheap bound shows that it cannot be the crest.  Most
 * are so low that their exact relief is never worked out.
 */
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

	ASSERT(walk->candidate_count < MOST_CANDIDATES);
	walk->candidates[walk->candidate_count] = (CrestCandidate){at, near, next, steepest};
	walk->candidate_count += !isnan(relief) && (walk->lines->sink || !(steepest < walk->steepest));
}

/* Follows a stretch of at most a block's layers, and keeps its crest if that is the highest. */
extern void walk_stretch(LineWalk *walk, const LineStretch *stretch);

/* A line that is straight on the grid.  It gains "rise" offsets in "run" layers. */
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

/* These set a walk's course. (dx, dy) is its target if walk.to_target, and else its direction. */
extern void straight_walk_start(StraightWalk *line, double dx, double dy);
extern void geodesic_walk_start(GeodesicWalk *line, double dx, double dy);

#endif
