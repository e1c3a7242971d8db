/*
 * pieces.h
 *		What the horizons of both algorithms are made of: pieces of projected grid edges.
 *
 * A point at layer l, offset j and relief z projects to t = j / l, h = z / l,
 * and a straight edge stays straight.  Equal fractions give equal doubles, so t
 * is treated as discrete: every interval is half open, and a lone point is the
 * interval from its t to the next double.
 */
#ifndef VIEWSHED_PIECES_H
#define VIEWSHED_PIECES_H

#include <math.h>
#include <string.h>

#include "engine/common/cells.h"

/* Anchored at a grid point, which it therefore meets exactly however steep it is. */
typedef struct HorizonLine
{
	double t;
	double h;
	double slope;
} HorizonLine;

/* The line of a gap. */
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

/* The last of some pieces that starts at or before t, or else the first.  The search has no branch.
 */
static inline const HorizonPiece *
pieces_find(const HorizonPiece *pieces, size_t count, double t)
{
	for (; count > 1; count -= count / 2)
		pieces += pieces[count / 2].start <= t ? count / 2 : 0;
	return pieces;
}

/* The next double above one that is not negative. */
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
 * Where one line overtakes another, given its lead at both ends of an interval.
 * Whichever is higher at the start keeps that point, however steeply it falls.
 */
static inline double
lines_cross(double from, double to, double lead_from, double lead_to)
{
	double crossing = from + (to - from) * (lead_from / (lead_from - lead_to));

	return LESSER(GREATER(crossing, just_after(from)), to);
}

#endif
