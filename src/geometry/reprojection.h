/*
 * reprojection.h
 *		Places and boxes from one SRID in another, where not every place has a counterpart.
 */
#ifndef VIEWSHED_REPROJECTION_H
#define VIEWSHED_REPROJECTION_H

#include "geometry/crs.h"
#include "geometry/region.h"

typedef struct Reprojection
{
	Postgis *postgis;
	Transformation transformation;
	bool changes_nothing;
	double full_circle; /* of longitude where the places arrive, or 0 */
} Reprojection;

/* From or to SRID 0, coordinates stay as they are. */
extern Reprojection reprojection_open(Postgis *postgis, int32 from, int32 to, double full_circle);

/* A place that cannot be transformed becomes NaN. */
extern void reprojection_apply(const Reprojection *reprojection, double (*places)[2], int count);

#define OUTLINE_PLACES 64

/*
 * The places around a box of a grid, less those that cannot be transformed, and with no jump
 * in longitude.  Returns how many there are.
 */
extern int reprojection_outline(const Reprojection *reprojection, const Grid *grid,
								const double box[2][2], double places[OUTLINE_PLACES][2]);

/*
 * Rectangles that overlap whatever lies in a region or in an area, at any turn around the
 * planet.  False if no part of it has a place in the other system.
 */
extern bool reprojection_of_region(const Reprojection *reprojection, const Grid *grid,
								   const Region *region, Areas *areas);
extern bool reprojection_of_area(const Reprojection *reprojection, Area area, Areas *areas);

/* The least rectangle around some places. */
extern Area area_around(double (*places)[2], int count);

/* Adds a rectangle, and with a full circle two copies: so that all usual longitudes are met. */
extern void areas_add_turns(Areas *areas, Area area, double full_circle);

#endif
