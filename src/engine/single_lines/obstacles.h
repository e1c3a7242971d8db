/*
 * obstacles.h
 *		What single lines are followed over, and what they meet.
 */
#ifndef VIEWSHED_OBSTACLES_H
#define VIEWSHED_OBSTACLES_H

#include <math.h>

#include "engine/common/sweep.h"

/* The obstacle that stands highest along a line; the nearest, if several tie. */
typedef struct Crest
{
	bool found;
	double dx; /* cells from the observer */
	double dy;
	double relief;
} Crest;

/* A place at which a line to a target could be blocked. */
typedef struct Obstacle
{
	double dx;
	double dy;
	double share_of_way; /* a line through it is 1 / this times as high at the target */
	double relief;
	double horizon; /* the relief, at the target, of the line from the eye through it */
	double top;		/* the elevation that blocks, in metres */
	double ground;	/* and the one under it, or NaN */
} Obstacle;

typedef struct ObstacleSink ObstacleSink;

struct ObstacleSink
{
	void (*accept)(ObstacleSink *self, const Obstacle *obstacle);
};

/* What lines are followed over. */
typedef struct SightLines
{
	const View *view;
	Elevations *elevations;
	SweepHost *host;

	/* These two are for lines to targets, and may be left 0. */
	double fresnel;		/* obstacles are raised by this times sqrt(d1 * d2 / (d1 + d2)) */
	ObstacleSink *sink; /* is told of every obstacle, from the observer on */
} SightLines;

/* The radius of the first Fresnel zone for a wavelength of 1, a share of the way along a line. */
static inline double
sight_line_fresnel_radius(double length, double share_of_way)
{
	return sqrt(GREATER(length * share_of_way * (1 - share_of_way), 0.0));
}

#endif
