/*
 * postgis.h
 *		Reaching PostGIS through its SQL functions, wherever it is installed.
 *
 * PostGIS has no C interface for other extensions, and its stored format is its own.  So geometries
 * go in and out as well-known binary, and its functions are called through the function manager.
 * They are looked up in PostGIS's own schema by exact argument types, so the search_path has no
 * say.
 */
#ifndef VIEWSHED_POSTGIS_H
#define VIEWSHED_POSTGIS_H

#include "fmgr.h"
#include "lib/stringinfo.h"
#include "nodes/pg_list.h"

#include "formats/wkb.h"

/* Each call finds its own, so nothing in it can outlive a change of the database. */
typedef struct Postgis
{
	Oid schema;
	const char *quoted_schema;
	Oid geometry_type;
	Oid raster_type;
	FmgrInfo geometry_from_wkb;
	FmgrInfo geometry_to_wkb;

	/* What the call has looked up so far, in the memory context of this struct. */
	List *srid_rows;  /* see spatial_ref_sys.c */
	List *srid_pairs; /* see reprojection.c */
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

/* Gives the least x and y, then the greatest.  Returns false if the geometry is empty. */
extern bool postgis_bounds(Postgis *postgis, Datum geometry, int32 *srid, double bounds[2][2]);

/* Does the polygon of these corners meet a geometry? */
extern bool postgis_ring_intersects(Postgis *postgis, int32 srid, double (*corners)[2], int count,
									Datum geometry);

/*
 * Finds ST_PointOnSurface of the polygon with these rings, whose vertices stand in a row.  It
 * leaves "xy" as it is if there is no such point.
 */
extern void postgis_point_on_surface(Postgis *postgis, const WkbPath *rings, size_t ring_count,
									 double (*vertices)[2], double xy[2]);

/*
 * Loads PostGIS's raster library.  Call this before parallel mode starts, because a library that is
 * loaded in it cannot take up the values of its settings.
 */
extern void postgis_load_raster_library(const Postgis *postgis);

/* A copy of the raster with its outside bands loaded, as far as PostGIS's settings allow. */
extern struct varlena *postgis_load_outside_bands(Postgis *postgis, struct varlena *raster);

#endif
