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

/* A grid on a sphere, with the observer at longitude 0.  Angles are in radians. */
typedef struct Globe
{
	double latitude;
	bool mercator;	   /* if not, the grid is in longitude and latitude */
	double step[2][2]; /* what a step of one column, and of one row, adds to the two coordinates */
} Globe;

extern double globe_distance(const Globe *globe, double dx, double dy);
extern double globe_azimuth(const Globe *globe, double dx, double dy); /* in degrees */

/* The columns and rows from the observer at which a great circle arrives after a distance. */
extern void globe_travel(const Globe *globe, double azimuth, double distance, double place[2]);

/* Fits the engine's metric on so many columns and rows each way.  False if the engine refuses. */
extern bool globe_fit(const Globe *globe, double columns, double rows, Metric *metric);

/* The relief of the horizon at a cell, were the line moved sideways by so many cells. */
extern double globe_horizon(const Globe *globe, const ReferenceScene *scene, int x, int y,
							double shift);

#endif
