/*
 * sight_line.h
 *		Following single lines from the observer, reading only the pages under them.
 */
#ifndef VIEWSHED_SIGHT_LINE_H
#define VIEWSHED_SIGHT_LINE_H

#include "engine/single_lines/obstacles.h"

/* The relief of the horizon at a cell, or -infinity, and what decides it. */
extern double sight_line_to(const SightLines *lines, int32_t x, int32_t y, Crest *crest);

/* The skyline towards an azimuth, within the view's window and greatest distance. */
extern Crest sight_line_towards(const SightLines *lines, double azimuth);

#endif
