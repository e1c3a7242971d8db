/*
 * datum.c
 *		Finding the geographic system that a projected one is built on.
 *
 * PROJ shifts a national datum by one formula inside the country and by another, or none,
 * beyond it.  No polynomial follows that step of up to some hundred metres.  A system that
 * names no base is a user's own, and has a single formula at most.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "engine/common/metric.h"
#include "geometry/datum.h"
#include "server/query.h"

/* In well-known text of version 1 or 2, the base's code comes just before the projection. */
#define BASE_CODE "\\[\"EPSG\",\"?([0-9]{4,5})\"?\\]\\],\\s*(?:PROJECTION|CONVERSION)\\["

static bool
copy_srid(TupleTableSlot *row, void *srid)
{
	*(int32 *) srid = DatumGetInt32(row->tts_values[0]);
	return false;
}

static int32
base_srid(const Crs *crs)
{
	const char *schema = crs->postgis->quoted_schema;
	ReadQuery query = {
		NULL, 2, {INT4OID, TEXTOID}, {Int32GetDatum(crs->srid), CStringGetTextDatum(BASE_CODE)}};
	int32 srid = 0;

	query.sql =
		psprintf("SELECT srid FROM %s.spatial_ref_sys "
				 "WHERE auth_name OPERATOR(pg_catalog.=) 'EPSG' "
				 "AND auth_srid OPERATOR(pg_catalog.=) srid AND srid OPERATOR(pg_catalog.=) "
				 "(SELECT pg_catalog.substring(srtext, $2)::pg_catalog.int4 "
				 "FROM %s.spatial_ref_sys WHERE srid OPERATOR(pg_catalog.=) $1)",
				 schema, schema);
	query_each_row(&query, copy_srid, &srid);
	return srid;
}

Crs
datum_keep_own(const Crs *crs)
{
	Crs own = *crs;
	int32 srid = crs->degrees_srid != 0 ? base_srid(crs) : 0;
	CrsFacts base = crs_look_up(crs->postgis, srid).facts;

	if (base.kind == CRS_GEOGRAPHIC && base.unit == RADIANS_IN_A_DEGREE &&
		srid != crs->degrees_srid)
	{
		own.facts.semi_major = base.semi_major;
		own.facts.flattening = base.flattening;
		own.degrees_srid = srid;
		own.to_degrees = reprojection_open(crs->postgis, crs->srid, srid, 360);
	}
	return own;
}
