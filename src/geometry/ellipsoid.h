/*
 * ellipsoid.h
 *		The geodesic between two places: the shortest way over the ellipsoid.
 *
 * The model 'geodesic' fits its sight lines to some dozens of these for each observer.
 */
#ifndef VIEWSHED_ELLIPSOID_H
#define VIEWSHED_ELLIPSOID_H

#include <stdbool.h>

typedef struct Ellipsoid
{
	double semi_major;
	double flattening;
} Ellipsoid;

/*
 * Takes longitudes and latitudes in radians, and gives the length in metres and the
 * azimuth at the start in degrees.  False if the places are the same or nearly opposite.
 */
extern bool ellipsoid_geodesic(Ellipsoid ellipsoid, const double from[2], const double to[2],
							   double *length, double *azimuth);

#endif
