/*
 * crs.c
 *		Reading spatial_ref_sys, and turning places into longitudes and latitudes.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "geometry/proj.h"
#include "server/query.h"
#include "engine/common/metric.h"
#include "geometry/crs.h"

/* In radii from the central meridian.  The scale is 8% out there, and no such map goes so far. */
#define WIDEST_TRANSVERSE 0.4

typedef struct CrsRow
{
	MemoryContext context;
	const char *wkt; /* NULL if there is no row */
	const char *proj;
	const char *code; /* such as EPSG:4326 */
} CrsRow;

typedef struct KnownCrs
{
	Oid geometry_type; /* changes if PostGIS is dropped and made again */
	int32 srid;
	CrsFacts facts;
} KnownCrs;

/* Each SRID has one place, which it takes from any other. */
static KnownCrs known_systems[31];

static const char *
text_in(const TupleTableSlot *row, int column)
{
	return row->tts_isnull[column] ? "" : TextDatumGetCString(row->tts_values[column]);
}

static bool
copy_row(TupleTableSlot *row, void *argument)
{
	CrsRow *copy = argument;
	MemoryContext caller = MemoryContextSwitchTo(copy->context);

	copy->wkt = text_in(row, 0);
	copy->proj = text_in(row, 1);
	copy->code = row->tts_isnull[2] || row->tts_isnull[3]
					 ? ""
					 : psprintf("%s:%d", text_in(row, 2), DatumGetInt32(row->tts_values[3]));
	MemoryContextSwitchTo(caller);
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

	/* PROJ also compares the names of bodies, which it guesses alike only from two strings. */
	if (!strstr(definition, "+proj=") && proj_spell_out(crs->postgis, definition, PROJ_STRING)[0])
		definition = proj_spell_out(crs->postgis, definition, PROJ_STRING);
	return (Transformation){
		crs->srid, 0, definition,
		psprintf("+proj=longlat +a=%.17g +b=%.17g +no_defs", a, a * (1 - crs->facts.flattening))};
}

static CrsRow
read_row(Postgis *postgis, int32 srid)
{
	CrsRow row = {.context = CurrentMemoryContext};
	ReadQuery query = {NULL, 1, {INT4OID}, {Int32GetDatum(srid)}};

	query.sql = psprintf("SELECT srtext, proj4text, auth_name, auth_srid FROM %s.spatial_ref_sys "
						 "WHERE srid OPERATOR(pg_catalog.=) $1",
						 postgis->quoted_schema);
	query_each_row(&query, copy_row, &row);
	return row;
}

/*
 * Returns a text that PROJ takes for the system, or NULL.  A row that does not
 * spell it out may name it, in any of the places that ST_Transform tries.
 */
static const char *
read_definition(Postgis *postgis, const CrsRow *row, CrsFacts *facts)
{
	const char *const names[] = {row->code, row->wkt, row->proj};

	if (crs_text_read(row->wkt, row->proj, facts))
		return row->proj[0] ? row->proj : row->wkt;
	for (size_t i = 0; i < lengthof(names); i++)
	{
		const char *wkt = proj_spell_out(postgis, names[i], PROJ_WELL_KNOWN_TEXT);

		if (wkt[0])
			return crs_text_read(wkt, row->proj, facts) ? wkt : NULL;
	}
	return NULL;
}

Crs
crs_look_up(Postgis *postgis, int32 srid)
{
	KnownCrs *known = &known_systems[srid % lengthof(known_systems)];
	Crs crs = {postgis, srid, PLANE_IN_METRES, {0}};
	const char *definition = "";

	if (srid == 0)
		return crs;
	if (known->srid == srid && known->geometry_type == postgis->geometry_type)
		crs.facts = known->facts;
	else
	{
		CrsRow row = read_row(postgis, srid);

		definition = row.wkt ? read_definition(postgis, &row, &crs.facts) : NULL;
		if (definition == NULL)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					row.wkt ? errmsg("the DEM's SRID %d is neither geographic nor projected", srid)
							: errmsg("the DEM's SRID %d is not in spatial_ref_sys", srid),
					errhint("Define it in spatial_ref_sys, or correct it with UpdateRasterSRID."));
		if (crs_is_on_earth(&crs) && strcmp(row.code, psprintf("EPSG:%d", srid)) == 0)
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

bool
crs_admits(const Crs *crs, const double xy[2])
{
	const CrsFacts *facts = &crs->facts;
	double east = (xy[0] * facts->unit - facts->false_origin[0]) / facts->semi_major;
	double north = (xy[1] * facts->unit - facts->false_origin[1]) / facts->semi_major;

	if (facts->kind == CRS_PLANE)
		return true;
	if (facts->kind == CRS_GEOGRAPHIC)
		return fabs(xy[0] * facts->unit) <= 3 * M_PI &&
			   fabs(xy[1] * facts->unit) <= M_PI_2 * (1 + 1e-4);
	if (facts->transverse)
		return fabs(east) <= WIDEST_TRANSVERSE && fabs(north + facts->origin_latitude) <= M_PI_2;
	return fabs(east) <= 2 * M_PI && fabs(north) <= 2 * M_PI;
}
