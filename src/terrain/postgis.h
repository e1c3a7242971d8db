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
extern bytea *postgis_to_wkb(Postgis *postgis, Datum geometry);
extern Datum postgis_from_wkb(Postgis *postgis, StringInfo wkb);
extern void postgis_start_wkb(StringInfo wkb, uint32 type, int32 srid);
extern void postgis_append_count(StringInfo wkb, size_t count);

extern Datum postgis_point(Postgis *postgis, int32 srid, const double xy[2]);
extern Datum postgis_multipoint(Postgis *postgis, int32 srid, double (*places)[2], int count);

/*
 * Transforms to an SRID or, if "from" is given, between two definitions.  With
 * "failure", an error that PROJ reports is stored there instead of raised.  That
 * is only safe for a pair of systems that has been used before, or if the caller
 * then raises an error itself.
 */
extern Datum postgis_transform(Postgis *postgis, Datum geometry, int32 srid, const char *from,
							   const char *to, char **failure);

/* A copy of the raster with its outside bands loaded, as far as PostGIS's settings allow. */
extern struct varlena *postgis_load_outside_bands(Postgis *postgis, struct varlena *raster);

#endif
