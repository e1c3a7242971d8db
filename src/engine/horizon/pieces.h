/*
 * pieces.h
 *		What exact horizons are made of: pieces of projected grid edges.
 *
 * As in Haverkort and Toma's paper, the terrain is projected onto a screen in front of the eye.  A
 * point at layer l, offset j and relief z goes to the direction t = j / l and the height h = z / l.
 * A straight edge stays straight there, so a horizon is a chain of straight pieces.
 *
 * Equal fractions give equal doubles, so ties in direction are exact, and t is treated as discrete.
 * Every interval includes its start but not its end.  A lone grid point, one whose neighbours are
 * void, is the interval from its t to the next double.
 */
#ifndef VIEWSHED_PIECES_H
#define VIEWSHED_PIECES_H

#include <math.h>
#include <string.h>

#include "engine/common/cells.h"

/* A line through the projected grid point (t, h), which it meets exactly however steep it is. */
typedef struct HorizonLine
{
	double t;
	double h;
	double slope;
} HorizonLine;

/* The line of a gap in the horizon, where no terrain has been met. */
#define NO_LINE ((HorizonLine){0, -INFINITY, 0})

/* The horizon follows the line from "start" to the next piece. */
typedef struct HorizonPiece
{
	double start;
	HorizonLine line;
} HorizonPiece;

static inline double
line_at(const HorizonLine *line, double t)
{
	return line->h + line->slope * (t - line->t);
}

static inline bool
same_line(const HorizonLine *a, const HorizonLine *b)
{
	return a->h == b->h && a->slope == b->slope && a->t == b->t;
}

/*
 * The last of some pieces that starts at or before t, or else the first.  The search has no branch.
 */
static inline const HorizonPiece *
pieces_find(const HorizonPiece *pieces, size_t count, double t)
{
	for (; count > 1; count -= count / 2)
		pieces += pieces[count / 2].start <= t ? count / 2 : 0;
	return pieces;
}

/* The next double above t, which must not be negative. */
static inline double
just_after(double t)
{
	uint64_t bits;

	memcpy(&bits, &t, sizeof(bits));
	bits++;
	memcpy(&t, &bits, sizeof(t));
	return t;
}

/*
 * The t at which one line crosses another, given how far the first is above the second at both ends
 * of an interval.  Whichever is higher at the start keeps that point, however steeply it falls.
 */
static inline double
lines_cross(double from, double to, double lead_from, double lead_to)
{
	double crossing = from + (to - from) * (lead_from / (lead_from - lead_to));

	return LESSER(GREATER(crossing, just_after(from)), to);
}

#endif
