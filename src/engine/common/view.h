/*
 * view.h
 *		One observer: where the eye is, how the earth curves away, what is in range.
 *
 * Algorithms work on "relief": a cell's height in metres above the eye's level
 * plane, curvature included.
 */
#ifndef VIEWSHED_VIEW_H
#define VIEWSHED_VIEW_H

#include <math.h>

#include "engine/common/metric.h"

/* A target has to top the horizon by more than this many metres, so a grazing line is blocked. */
#define CLEARANCE 1e-6

/*
 * A target that tops the horizon by exactly CLEARANCE is hidden too.  Each algorithm rounds a
 * horizon in its own way, by some 1e-13 m, so "exactly" takes in this many metres more.
 */
#define CLEARANCE_TOLERANCE 0x1p-33

/*
 * Required heights are rounded up to a multiple of this many metres.  That is far above the
 * rounding of a horizon, so the order in which the horizon was built does not show in them.
 */
#define HEIGHT_QUANTUM 0x1p-22

/* This share of a height keeps rounding from skipping something that would have shown. */
#define SKIP_SLACK 1e-12

typedef enum TerrainModel
{
	MODEL_GRIDLINES,
	MODEL_LAYERS,
	MODEL_CELLS,
	MODEL_GEODESIC /* gridlines along geodesics; the view's metric has a bend */
} TerrainModel;

/* Which targets count, in metres and degrees.  None of it changes what blocks. */
typedef struct ViewLimits
{
	double min_distance;
	double max_distance; /* infinity for none */
	double start_azimuth;
	double end_azimuth;
	double min_pitch;
	double max_pitch;
} ViewLimits;

#define NO_VIEW_LIMITS ((ViewLimits){0, INFINITY, 0, 360, -90, 90})

typedef struct View
{
	int32_t x; /* the observer's cell, which may be void or outside the window */
	int32_t y;
	CellBox window;		  /* holds all targets and obstacles */
	CellBox targets;	  /* the part of it to answer for */
	double eye;			  /* elevation in metres */
	double z_factor;	  /* metres for each stored unit; positive */
	double sag;			  /* a point d metres away is lowered by sag * d^2 */
	double target_height; /* not negative */
	TerrainModel model;
	Metric metric;

	/* Set by view_limit(). */
	ViewLimits limits;
	double sector_width;  /* degrees; 360 for the full circle */
	Span pitch_slopes;	  /* the tangents of the pitch limits, with their tolerance */
	double start_side[2]; /* positive on cells up to 180 degrees past the sector's start */
	double end_side[2];	  /* and past its end */
} View;

typedef enum RangeOverlap
{
	RANGE_NONE,
	RANGE_SOME, /* or too close to tell */
	RANGE_ALL
} RangeOverlap;

/* A box as offsets from the observer, which is how the metric takes it. */
static inline CellBox
view_offsets(const View *view, CellBox box)
{
	return cells_shift(box, -view->x, -view->y);
}

/* A macro, for the kernels' vectors too. */
#define VIEW_RELIEF(view, stored, squared_distance)                                                \
	(((stored) * (view)->z_factor - (view)->eye) - (view)->sag * (squared_distance))

/* The relief of a stored elevation at a squared distance; NaN for a void. */
static inline double
view_relief(const View *view, double stored, double squared_distance)
{
	return VIEW_RELIEF(view, stored, squared_distance);
}

/* No cell at these squared distances and at most this high has more relief. */
static inline double
view_relief_bound(const View *view, double peak, Span squared)
{
	return view_relief(view, peak, view->sag >= 0 ? squared.least : squared.most);
}

/*
 * The relief up to which terrain can neither show a target nor raise a horizon.  The terrain is
 * "far" layers away, and the horizon is nowhere lower there than "floor", a relief for each layer.
 */
static inline double
view_hidden_relief(const View *view, double floor, Span far)
{
	return (floor - fabs(floor) * SKIP_SLACK) * (floor > 0 ? far.least : far.most) -
		   view->target_height * (1 + SKIP_SLACK);
}

/* The metres by which a place of this relief falls short of clearing a horizon of that relief. */
static inline double
height_to_clear(double relief, double horizon)
{
	return CLEARANCE - (relief - horizon);
}

/*
 * How much of a target's height counts towards clearing a horizon: all but the tolerance.
 * The tolerance never takes it below a multiple of HEIGHT_QUANTUM that it exceeds, because a
 * target that is taller than its required height must be seen.
 */
static inline double
counted_height(double target_height)
{
	double quantum_below = (ceil(target_height / HEIGHT_QUANTUM) - 1) * HEIGHT_QUANTUM;

	return GREATER(target_height - CLEARANCE_TOLERANCE, quantum_below);
}

/*
 * The one rule of visibility: does a target that stands on this relief show above a horizon of
 * that relief?  "counted" is the counted_height() of the target.  False if either relief is NaN.
 */
static inline bool
target_clears(double relief, double counted, double horizon)
{
	return height_to_clear(relief, horizon) <= counted;
}

/*
 * The same rule for sweeps that compare heights in projection: a target is seen if its relief
 * plus this many metres is above the horizon.
 */
static inline double
view_target_lift(const View *view)
{
	return counted_height(view->target_height) - CLEARANCE;
}

/* Call once the metric is set. */
extern void view_limit(View *view, ViewLimits limits);

/*
 * Can a sight line to a target in range come within a cell of the box?  If not,
 * the box need not be read.  The second form takes d^2 over the box and its rim.
 */
extern bool view_needs(const View *view, CellBox box);
extern bool view_needs_span(const View *view, CellBox box, Span squared);

/* The offset from the observer, a share of the way along the sight line to another. */
extern void view_line_place(const View *view, double dx, double dy, double share, double place[2]);

/*
 * Geodesics bow out of the box of their ends.  These give the cells whose elevations
 * matter: to the targets of a box, and to one of some equal pieces of a line.
 */
extern CellBox view_obstacle_cells(const View *view, CellBox targets);
extern CellBox view_line_cells(const View *view, int32_t x, int32_t y, int64_t piece,
							   int64_t pieces);

/* Can the view's model place its sight lines all over the window?  If not, none may be followed. */
extern bool view_places_lines(const View *view);

/* Is a cell within the distance and azimuth limits? */
extern bool view_has_in_range(const View *view, int32_t x, int32_t y);

/* Which cells are within them, and among the targets too. */
extern RangeOverlap view_range_overlap(const View *view, CellBox box);
extern void view_keep_in_range(const View *view, int32_t block_x, int32_t block_y, BlockMask *mask);

/* The vertical angle, in degrees, to a target on this relief. */
extern double view_pitch(const View *view, double relief, double distance);
extern bool view_limits_pitch(const View *view);
extern bool view_allows_pitch(const View *view, double pitch);

/*
 * The metres that a target on this relief must exceed to be seen, pitch limits included.  It is 0
 * exactly if the ground itself is visible, and NaN if no height would do.
 */
extern double view_required_height(const View *view, double relief, double horizon,
								   double distance);

#endif
