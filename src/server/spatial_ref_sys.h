/*
 * spatial_ref_sys.h
 *		The definitions of an SRID, read from PostGIS's table once in each call.
 *
 * Users may change any row of spatial_ref_sys at any time, and nothing tells a session that they
 * have.  So no row is kept beyond the call that read it, under that call's snapshot.
 */
#ifndef VIEWSHED_SPATIAL_REF_SYS_H
#define VIEWSHED_SPATIAL_REF_SYS_H

#include "server/postgis.h"

/* The ways in which a row can define a system, in the order in which ST_Transform tries them. */
typedef enum CrsNotation
{
	CRS_AUTHORITY_CODE, /* such as EPSG:4326 */
	CRS_SRTEXT,
	CRS_PROJ4TEXT,
	CRS_NOTATIONS
} CrsNotation;

typedef struct CrsDefinition
{
	const char *texts[CRS_NOTATIONS]; /* "" where the row has none */
} CrsDefinition;

/* Returns NULL if PostGIS does not know the SRID.  The result lasts as long as "postgis". */
extern const CrsDefinition *spatial_ref_sys_find(Postgis *postgis, int32 srid);

#endif
