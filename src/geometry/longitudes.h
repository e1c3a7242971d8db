/*
 * longitudes.h
 *		Choosing among the longitudes that stand for one meridian.
 *
 * 170 W may be written as -170, as 190, or with any other number of turns added.  Data come in
 * both of the usual conventions and PROJ answers in the first, while a grid needs x to run on
 * without a jump.  So whoever compares two longitudes first moves one by whole turns.
 */
#ifndef VIEWSHED_LONGITUDES_H
#define VIEWSHED_LONGITUDES_H

#include <math.h>

#include "formats/wkb.h"

/*
 * Returns the whole turns to add to a longitude so that it comes closest to "near".  All are in
 * one unit, which may be columns.  "full_circle" is 0 in a system that is not geographic, and the
 * result is then 0.  So it is if either longitude is NaN, or if they are just half a turn apart.
 */
static inline double
longitude_shift(double longitude, double near, double full_circle)
{
	if (full_circle > 0 && fabs(near - longitude) > full_circle / 2)
		return full_circle * round((near - longitude) / full_circle);
	return 0;
}

/* Can a line or polygon with these least and greatest coordinates jump the antimeridian? */
extern bool longitudes_may_jump(double bounds[2][2], bool is_polygon, double full_circle);

/*
 * Copies the vertices of a line or polygon to "mended", with longitudes that run on where they
 * jump from one end of their range to the other.  Returns false if they are right as given.
 */
extern bool longitudes_mend_jumps(const WkbPath *paths, size_t path_count, double (*given)[2],
								  double full_circle, double (*mended)[2]);

#endif
