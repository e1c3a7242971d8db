/*
 * view.h
 *		One observer: where the eye is, how the earth curves away, and what is in range.
 *
 * The rules of visibility are all here, so that sweeps, single lines and the server's own code
 * cannot differ in them.
 *
 * Algorithms work on "relief": the metres by which a place is above the level plane through the
 * eye, once the earth's curve has lowered it.  In terms of relief every sight line is straight.
 * The "horizon" at a target is the relief that the target would need to have, to lie on the line
 * from the eye over the highest obstacle between them.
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

/* Which obstacles a sight line meets between the grid's points. docs/reference.md defines them. */
typedef enum TerrainModel
{
	MODEL_GRIDLINES,
	MODEL_LAYERS,
	MODEL_CELLS,
	MODEL_GEODESIC /* gridlines along geodesics; the view's metric has a bend */
} TerrainModel;

/* Which targets count, in metres and degrees.  Terrain outside these limits still blocks. */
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
	CellBox window;		  /* the cells that hold all targets and obstacles */
	CellBox targets;	  /* the part of the window for which results are wanted */
	double eye;			  /* the eye's elevation in metres */
	double z_factor;	  /* metres for each stored unit; positive */
	double sag;			  /* curvature and refraction lower a point d metres away by sag * d^2 */
	double target_height; /* metres above the ground; not negative */
	TerrainModel model;
	Metric metric;

	/* Set by view_limit(). */
	ViewLimits limits;
	double sector_width; /* degrees; 360 for the full circle */
	Span pitch_slopes;	 /* the tangents of the pitch limits, with their tolerance */

	/*
	 * The normals of the sector's two edges.  The dot product with a cell's (dx, dy) is positive
	 * for cells up to 180 degrees past the sector's start, or past its end.
	 */
	double start_side[2];
	double end_side[2];
} View;

/* How many cells of a box are within the limits. */
typedef enum RangeOverlap
{
	RANGE_NONE,
	RANGE_SOME, /* or too close to tell */
	RANGE_ALL
} RangeOverlap;

/* A box in columns and rows from the observer, which is how the metric takes it. */
static inline CellBox
view_offsets(const View *view, CellBox box)
{
	return cells_shift(box, -view->x, -view->y);
}

/* The formula of view_relief().  It is a macro so that it also serves the kernels' vectors. */
#define VIEW_RELIEF(view, stored, squared_distance)                                                \
	(((stored) * (view)->z_factor - (view)->eye) - (view)->sag * (squared_distance))

/* The relief of a stored elevation at a squared distance; NaN for a void. */
static inline double
view_relief(const View *view, double stored, double squared_distance)
{
	return VIEW_RELIEF(view, stored, squared_distance);
}

/* The greatest relief of any cell that is no higher than "peak" and has d^2 within "squared". */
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

/* Sets the view's limits.  Its metric must be set first. */
extern void view_limit(View *view, ViewLimits limits);

/*
 * Can a sight line to a target in range come within a cell of the box?  If not, the box need not be
 * read.  The second form is given bounds on d^2 over the box and one cell around it.
 */
extern bool view_needs(const View *view, CellBox box);
extern bool view_needs_span(const View *view, CellBox box, Span squared);

/*
 * The place, in columns and rows from the observer, a share of the way along the line to (dx, dy).
 */
extern void view_line_place(const View *view, double dx, double dy, double share, double place[2]);

/*
 * The cells whose elevations matter to the targets of a box, and to one of some equal pieces of the
 * line to a cell.  This is not simply the box of the ends, because geodesics bow out of it.
 */
extern CellBox view_obstacle_cells(const View *view, CellBox targets);
extern CellBox view_line_cells(const View *view, int32_t x, int32_t y, int64_t piece,
							   int64_t pieces);

/*
 * Is the whole window within the box on which geodesics were fitted?  If not, no line of the view
 * may be followed.  It always is true for the other models.
 */
extern bool view_places_lines(const View *view);

/* Is a cell within the distance and azimuth limits? */
extern bool view_has_in_range(const View *view, int32_t x, int32_t y);

/* The same for a box and for a block's mask.  These also leave out cells beyond view->targets. */
extern RangeOverlap view_range_overlap(const View *view, CellBox box);
extern void view_keep_in_range(const View *view, int32_t block_x, int32_t block_y, BlockMask *mask);

/* The vertical angle in degrees to a target on this relief, at a distance in metres. */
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
