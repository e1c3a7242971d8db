/*
 * crs.h
 *		A coordinate system, as spatial_ref_sys defines it.
 */
#ifndef VIEWSHED_CRS_H
#define VIEWSHED_CRS_H

#include "formats/crs_text.h"
#include "server/postgis.h"

#define WGS84_SRID 4326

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

extern bool crs_is_on_earth(const Crs *crs);

/* False if no map in this system can have such coordinates. */
extern bool crs_admits(const Crs *crs, const double xy[2]);

/* Replaces places by their longitude and latitude in radians; false if one has none. */
extern bool crs_to_radians(const Crs *crs, double (*places)[2], int count);

#endif
