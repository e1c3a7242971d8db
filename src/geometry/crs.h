/*
 * crs.h
 *		A coordinate system, as spatial_ref_sys defines it.
 *
 * Users give lengths in metres on the ground, whatever the DEM's SRID.  To honour that, a call has
 * to know the system's unit and ellipsoid, and how to get from its coordinates to longitudes and
 * latitudes.  PostGIS has no functions for the first two, so they are read from the definition.
 */
#ifndef VIEWSHED_CRS_H
#define VIEWSHED_CRS_H

#include "formats/crs_text.h"
#include "geometry/reprojection.h"

#define WGS84_SRID 4326

typedef struct Crs
{
	Postgis *postgis;
	int32 srid;
	CrsFacts facts;

	/* Only for a projected system: the way to longitudes and latitudes, and their SRID. */
	Reprojection to_degrees;
	int32 degrees_srid; /* 0 on another body than Earth */
} Crs;

/* Looks up the system of a DEM.  Raises an error unless it is geographic, projected or SRID 0. */
extern Crs crs_look_up(Postgis *postgis, int32 srid);

/* For the SRID of a geometry.  A system that cannot be read counts as a plane in metres. */
extern Crs crs_describe(Postgis *postgis, int32 srid);

/* Roughly how many metres one unit is.  For longitudes, that holds on the equator. */
extern double crs_unit_in_metres(const Crs *crs);

/* How far x goes around the planet, or 0 if the system is not geographic. */
extern double crs_full_circle(const Crs *crs);

extern bool crs_is_on_earth(const Crs *crs);

/* Returns false if no map in this system can have such coordinates. */
extern bool crs_admits(const Crs *crs, const double xy[2]);

/* Replaces places by their longitude and latitude in radians; false if one has none. */
extern bool crs_to_radians(const Crs *crs, double (*places)[2], int count);

#endif
