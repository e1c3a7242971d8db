/*
 * crs.c
 *		Reading spatial_ref_sys, and turning places into longitudes and latitudes.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "sweep/common/metric.h"
#include "terrain/crs.h"
#include "database/query.h"

#define WGS84_SRID 4326

typedef struct CrsRow
{
	MemoryContext context;
	char *texts[3]; /* well-known text, PROJ's, and the authority */
} CrsRow;

typedef struct KnownCrs
{
	Oid geometry_type; /* changes if PostGIS is dropped and made again */
	int32 srid;
	CrsFacts facts;
} KnownCrs;

/* Each SRID has one place, which it takes from any other. */
static KnownCrs known_systems[31];

static bool
copy_row(TupleTableSlot *row, void *argument)
{
	CrsRow *copy = argument;

	for (int i = 0; i < (int) lengthof(copy->texts); i++)
		copy->texts[i] = MemoryContextStrdup(
			copy->context, row->tts_isnull[i] ? "" : TextDatumGetCString(row->tts_values[i]));
	return false;
}

/* PROJ transforms only between ellipsoids of about one size. */
bool
crs_is_on_earth(const Crs *crs)
{
	return fabs(crs->facts.semi_major / EARTH_SEMI_MAJOR - 1) < 0.004;
}

static Transformation
to_degrees(const Crs *crs, const char *definition)
{
	double a = crs->facts.semi_major;

	if (crs_is_on_earth(crs))
		return (Transformation){crs->srid, WGS84_SRID, NULL, NULL};
	return (Transformation){
		crs->srid, 0, definition,
		psprintf("+proj=longlat +a=%.17g +b=%.17g +no_defs", a, a * (1 - crs->facts.flattening))};
}

static CrsRow
read_definition(Postgis *postgis, int32 srid, CrsFacts *facts)
{
	CrsRow row = {CurrentMemoryContext, {NULL}};
	ReadQuery query = {NULL, 1, {INT4OID}, {Int32GetDatum(srid)}};

	query.sql = psprintf("SELECT srtext, proj4text, auth_name FROM %s.spatial_ref_sys "
						 "WHERE srid OPERATOR(pg_catalog.=) $1",
						 postgis->quoted_schema);
	query_each_row(&query, copy_row, &row);
	if (row.texts[0] == NULL || !crs_text_read(row.texts[0], row.texts[1], facts))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				row.texts[0] ? errmsg("the DEM's SRID %d is neither geographic nor projected", srid)
							 : errmsg("the DEM's SRID %d is not in spatial_ref_sys", srid),
				errhint("Define it in spatial_ref_sys, or correct it with UpdateRasterSRID."));
	return row;
}

Crs
crs_look_up(Postgis *postgis, int32 srid)
{
	KnownCrs *known = &known_systems[srid % lengthof(known_systems)];
	Crs crs = {postgis, srid, PLANE_IN_METRES, {0}};
	const char *definition = NULL;

	if (srid == 0)
		return crs;
	if (known->srid == srid && known->geometry_type == postgis->geometry_type)
		crs.facts = known->facts;
	else
	{
		CrsRow row = read_definition(postgis, srid, &crs.facts);

		definition = row.texts[row.texts[1][0] ? 1 : 0];
		if (crs_is_on_earth(&crs) && strcmp(row.texts[2], "EPSG") == 0)
			*known = (KnownCrs){postgis->geometry_type, srid, crs.facts};
	}
	if (crs.facts.kind == CRS_PROJECTED)
	{
		crs.to_degrees = to_degrees(&crs, definition);
		postgis_prepare_transform(postgis, &crs.to_degrees);
	}
	return crs;
}

double
crs_full_circle(const Crs *crs)
{
	return crs->facts.kind == CRS_GEOGRAPHIC ? 360 * (RADIANS_IN_A_DEGREE / crs->facts.unit) : 0;
}

bool
crs_to_radians(const Crs *crs, double (*places)[2], int count)
{
	bool projected = crs->facts.kind == CRS_PROJECTED;
	double unit = projected ? RADIANS_IN_A_DEGREE : crs->facts.unit;

	if (projected && postgis_transform(crs->postgis, &crs->to_degrees, places, count))
		return false;
	for (int i = 0; i < count; i++)
	{
		places[i][0] *= unit;
		places[i][1] *= unit;
		if (!isfinite(places[i][0] + places[i][1]))
			return false;
	}
	return true;
}
