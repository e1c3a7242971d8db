/*
 * sight_line.h
 *		Following single lines from the observer, reading only the pages under them.
 */
#ifndef VIEWSHED_SIGHT_LINE_H
#define VIEWSHED_SIGHT_LINE_H

#include "sweep/common/sweep.h"

/* The obstacle that stands highest along a line; the nearest, if several tie. */
typedef struct Crest
{
	bool found;
	double dx; /* cells from the observer */
	double dy;
	double relief;
} Crest;

/* The relief of the horizon at a cell, or -infinity, and what decides it. */
extern double sight_line_to(const View *view, Elevations *elevations, SweepHost *host, int32_t x,
							int32_t y, Crest *crest);

/* The skyline towards an azimuth, within the view's window and greatest distance. */
extern Crest sight_line_towards(const View *view, Elevations *elevations, SweepHost *host,
								double azimuth);

#endif
