/*
 * obstacles.h
 *		What single sight lines are followed over, and what they meet on the way.
 *
 * An "obstacle" is a place at which the terrain model lets a line be blocked: where it crosses the
 * edge between two grid points or, in the cells model, the centre of a cell that it enters.
 */
#ifndef VIEWSHED_OBSTACLES_H
#define VIEWSHED_OBSTACLES_H

#include <math.h>

#include "engine/common/sweep.h"

/* The obstacle that appears highest from the eye along a line; the nearest, if several tie. */
typedef struct Crest
{
	bool found;
	double dx; /* columns and rows from the observer */
	double dy;
	double relief;
} Crest;

/* A place at which a line to a target could be blocked. */
typedef struct Obstacle
{
	double dx;
	double dy;
	double share_of_way; /* from 0 at the observer to 1 at the target */
	double relief;
	double horizon; /* the relief, at the target, of the line from the eye through it */
	double top;		/* the elevation that blocks, in metres */
	double ground;	/* the ground's elevation under it in metres, or NaN */
} Obstacle;

typedef struct ObstacleSink ObstacleSink;

struct ObstacleSink
{
	void (*accept)(ObstacleSink *self, const Obstacle *obstacle);
};

/* What all the lines from one observer share. */
typedef struct SightLines
{
	const View *view;
	Elevations *elevations;
	SweepHost *host;

	/* These two are only for lines to targets, and may be left 0. */

	/*
	 * An obstacle d1 metres from the eye and d2 from the target is raised by this factor times
	 * sqrt(d1 d2 / (d1 + d2)).  It is the share of the Fresnel zone to keep clear, times the root
	 * of the wavelength in metres.
	 */
	double fresnel;

	ObstacleSink *sink; /* if set, is told of every obstacle, nearest first */
} SightLines;

/*
 * The radius in metres of the first Fresnel zone, a share of the way along a line of some length,
 * for a wavelength of 1 m.  It is sqrt(wavelength d1 d2 / (d1 + d2)), with d1 and d2 as above.
 */
static inline double
sight_line_fresnel_radius(double length, double share_of_way)
{
	return sqrt(GREATER(length * share_of_way * (1 - share_of_way), 0.0));
}

#endif
