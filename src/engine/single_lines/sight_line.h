/*
 * sight_line.h
 *		Following single lines from the observer, reading only the pages under them.
 *
 * For a few targets, a line to each costs far less than a sweep.  Lines meet the same obstacles as
 * sweeps do, and so give the same answers.
 */
#ifndef VIEWSHED_SIGHT_LINE_H
#define VIEWSHED_SIGHT_LINE_H

#include "engine/single_lines/obstacles.h"

/*
 * Returns the relief of the horizon at a cell, or -infinity if nothing lies between it and the eye.
 * *crest is set to the obstacle that makes that horizon.
 */
extern double sight_line_to(const SightLines *lines, int32_t x, int32_t y, Crest *crest);

/* The skyline towards an azimuth in degrees, within the view's window and greatest distance. */
extern Crest sight_line_towards(const SightLines *lines, double azimuth);

#endif
