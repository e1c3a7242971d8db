/*
 * longitudes.c
 *		Telling a small shape on the antimeridian from one that goes round the world.
 *
 * An edge from 179.9 to -179.9 is 359.8 degrees long to PostGIS, yet it is what ST_Transform makes
 * of a short edge across the antimeridian.  It is taken for a jump, unless it is exactly one turn
 * long, or belongs to a polygon that is tall or whose rings would then no longer close.
 */
#include "geometry/longitudes.h"

/* The longest edge, and the tallest polygon, that are taken to jump; in turns. */
#define LONGEST_JUMP (1.0 / 360)
#define TALLEST_JUMPER (10.0 / 360)

bool
longitudes_may_jump(double bounds[2][2], bool is_polygon, double full_circle)
{
	return full_circle > 0 && bounds[1][0] - bounds[0][0] >= full_circle * (1 - LONGEST_JUMP) &&
		   (!is_polygon || bounds[1][1] - bounds[0][1] <= full_circle * TALLEST_JUMPER);
}

bool
longitudes_mend_jumps(const WkbPath *paths, size_t path_count, double (*given)[2],
					  double full_circle, double (*mended)[2])
{
	bool has_jumps = false;
	size_t i = 0;

	for (const WkbPath *path = paths; path < paths + path_count; path++)
	{
		/* A hole goes to the side of the antimeridian on which its shell starts. */
		double first = has_jumps ? longitude_shift(given[i][0], given[0][0], full_circle) : 0;
		double shift = first;

		for (size_t start = i; i < start + path->count; i++)
		{
			double step = i > start ? given[i][0] - given[i - 1][0] : 0;

			if (fabs(step) < full_circle && fabs(step) >= full_circle * (1 - LONGEST_JUMP))
			{
				shift -= copysign(full_circle, step);
				has_jumps = true;
			}
			mended[i][0] = given[i][0] + shift;
			mended[i][1] = given[i][1];
		}
		if (path->kind >= PATH_SHELL && shift != first)
			return false;
	}
	return has_jumps;
}
