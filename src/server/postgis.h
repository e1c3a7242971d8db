/*
 * postgis.h
 *		Reaching PostGIS through its SQL functions, wherever it is installed.
 *
 * Everything is looked up in PostGIS's own schema by exact argument types, so
 * the search_path has no say.
 */
#ifndef VIEWSHED_POSTGIS_H
#define VIEWSHED_POSTGIS_H

#include "fmgr.h"
#include "lib/stringinfo.h"

#include "formats/wkb.h"

typedef struct Postgis
{
	Oid schema;
	const char *quoted_schema;
	Oid geometry_type;
	Oid raster_type;
	FmgrInfo geometry_from_wkb;
	FmgrInfo geometry_to_wkb;
} Postgis;

extern Oid extension_schema(const char *extension);
extern Oid find_function(Oid schema, const char *name, int argument_count, const Oid *types);

extern Postgis *postgis_find(void);

extern bool postgis_is_empty(Postgis *postgis, Datum geometry);
extern WkbReader postgis_open_wkb(Postgis *postgis, Datum geometry);
extern WkbPoint postgis_next_point(WkbReader *reader);
extern Datum postgis_from_wkb(Postgis *postgis, StringInfo wkb);
extern void postgis_start_wkb(StringInfo wkb, uint32 type, int32 srid);
extern void postgis_append_count(StringInfo wkb, size_t count);

extern Datum postgis_point(Postgis *postgis, int32 srid, const double xy[2]);
extern Datum postgis_multipoint(Postgis *postgis, int32 srid, double (*places)[2], int count);

/* The least x and y, then the greatest; false if the geometry is empty. */
extern bool postgis_bounds(Postgis *postgis, Datum geometry, int32 *srid, double bounds[2][2]);

/* Does the polygon of these corners meet a geometry? */
extern bool postgis_ring_intersects(Postgis *postgis, int32 srid, double (*corners)[2], int count,
									Datum geometry);

/* Between two SRIDs or, if the definitions are set, between those. */
typedef struct Transformation
{
	int32 from_srid;
	int32 to_srid;
	const char *from_definition;
	const char *to_definition;
} Transformation;

/* Raises the error if PostGIS cannot set the transformation up. */
extern void postgis_prepare_transform(Postgis *postgis, const Transformation *transformation);

/* Once prepared, transforms places where they are.  Returns NULL, or why PROJ could not. */
extern char *postgis_transform(Postgis *postgis, const Transformation *transformation,
							   double (*places)[2], int count);

/* A library that is loaded in parallel mode cannot take up the values of its settings. */
extern void postgis_load_raster_library(const Postgis *postgis);

/* A copy of the raster with its outside bands loaded, as far as PostGIS's settings allow. */
extern struct varlena *postgis_load_outside_bands(Postgis *postgis, struct varlena *raster);

#endif
