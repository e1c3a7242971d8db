/*
 * crs_text.h
 *		The few facts about a coordinate system that PostGIS has no function for,
 *		read from its row in spatial_ref_sys.
 */
#ifndef VIEWSHED_CRS_TEXT_H
#define VIEWSHED_CRS_TEXT_H

#include <stdbool.h>

#define EARTH_SEMI_MAJOR 6378137.0
#define EARTH_FLATTENING (1 / 298.257223563)

typedef enum CrsKind
{
	CRS_PLANE, /* tied to no planet */
	CRS_GEOGRAPHIC,
	CRS_PROJECTED
} CrsKind;

typedef struct CrsFacts
{
	CrsKind kind;
	double unit; /* radians if geographic, else metres */
	double semi_major;
	double flattening;
	double vertical_unit; /* in metres; 0 if none is declared */
	bool depths;		  /* the vertical axis points down */

	/* For a projected system, these are enough to tell where its coordinates can lie. */
	bool transverse;		/* it is Transverse Mercator, with the usual axes */
	double false_origin[2]; /* in metres */
	double origin_latitude; /* in radians */
} CrsFacts;

#define PLANE_IN_METRES ((CrsFacts){.kind = CRS_PLANE, .unit = 1, .semi_major = EARTH_SEMI_MAJOR})

/*
 * Prefers the well-known text, of version 1 or 2; either text may be empty.
 * False if they describe no horizontal coordinates, or make no sense.
 */
extern bool crs_text_read(const char *wkt, const char *proj, CrsFacts *facts);

#endif
