/*
 * globe.h
 *		Grids on a sphere, and visibility along its great circles by brute force.
 *
 * Only globe_fit() knows of the product.  The rest is spherical trigonometry.
 */
#ifndef VIEWSHED_TEST_GLOBE_H
#define VIEWSHED_TEST_GLOBE_H

#include "reference.h"
#include "engine/common/metric.h"

#define GLOBE_RADIUS 6371000.0

/* Angles are radians.  The observer is at longitude 0. */
typedef struct Globe
{
	double latitude;
	bool mercator;	   /* else the grid is in longitude and latitude */
	double step[2][2]; /* what a column adds to the two coordinates, then a row */
} Globe;

extern double globe_distance(const Globe *globe, double dx, double dy);
extern double globe_azimuth(const Globe *globe, double dx, double dy); /* in degrees */

/* The offset from the observer at which a great circle arrives. */
extern void globe_travel(const Globe *globe, double azimuth, double distance, double place[2]);

/* Fits geodesics on so many columns and rows each way; false if the product refuses. */
extern bool globe_fit(const Globe *globe, double columns, double rows, Metric *metric);

/* The relief of the horizon at a cell, were the line moved sideways by so many cells. */
extern double globe_horizon(const Globe *globe, const ReferenceScene *scene, int x, int y,
							double shift);

#endif
