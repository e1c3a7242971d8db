/*
 * crs.h
 *		A coordinate system, and ground distances around a point in it.
 */
#ifndef VIEWSHED_CRS_H
#define VIEWSHED_CRS_H

#include "format/crs_text.h"
#include "format/raster.h"
#include "sweep/common/metric.h"
#include "database/postgis.h"

/* Distances are promised out to here, in metres. */
#define PROMISED_RADIUS 200e3

typedef struct Crs
{
	Postgis *postgis;
	int32 srid;
	CrsFacts facts;
	Transformation to_degrees; /* if projected */
} Crs;

/* EPSG's systems are kept for the session; users' own, which they edit, are read each time. */
extern Crs crs_look_up(Postgis *postgis, int32 srid);

/* How far x goes around the planet, or 0 if the system is not geographic. */
extern double crs_full_circle(const Crs *crs);

/*
 * Fits the metric for an observer at "xy" on a grid with these steps.  Returns
 * the radius in metres out to which it was checked, or 0 if the place is not on
 * the planet.  It depends on nothing else, so no limit or tiling changes it.
 */
extern double crs_fit_metric(const Crs *crs, const Georeference *grid, const double xy[2],
							 Metric *metric);

#endif
