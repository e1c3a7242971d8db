/*
 * crs.c
 *		Making sense of a definition, and turning places into longitudes and latitudes.
 */
#include "postgres.h"

#include <math.h>

#include "utils/memutils.h"

#include "assertions.h"
#include "engine/common/metric.h"
#include "geometry/crs.h"

/* In radii from the central meridian.  The scale is 8% out there, and no such map goes so far. */
#define WIDEST_TRANSVERSE 0.4

/* What crs_text_read() made of two texts. */
typedef struct ParsedCrs
{
	char *wkt; /* NULL if the entry is free; the other text follows it in the same allocation */
	const char *proj4text;
	CrsFacts facts;
} ParsedCrs;

/*
 * Parsing a definition would add a tenth to the time of a small call, so the session keeps the
 * latest results.  They are found by the full texts, and so cannot be out of date.
 */
static ParsedCrs parsed_systems[8];
static size_t next_to_replace;

static bool
parse(const char *wkt, const char *proj4text, CrsFacts *facts)
{
	size_t wkt_size = strlen(wkt) + 1;
	size_t proj4text_size = strlen(proj4text) + 1;
	ParsedCrs *entry;
	char *texts;

	for (entry = parsed_systems; entry < parsed_systems + lengthof(parsed_systems); entry++)
		if (entry->wkt && strcmp(entry->wkt, wkt) == 0 && strcmp(entry->proj4text, proj4text) == 0)
		{
			*facts = entry->facts;
			return true;
		}
	if (!crs_text_read(wkt, proj4text, facts))
		return false;
	texts = MemoryContextAlloc(TopMemoryContext, wkt_size + proj4text_size);
	memcpy(texts, wkt, wkt_size);
	memcpy(texts + wkt_size, proj4text, proj4text_size);
	entry = &parsed_systems[next_to_replace++ % lengthof(parsed_systems)];
	if (entry->wkt)
		pfree(entry->wkt);
	*entry = (ParsedCrs){texts, texts + wkt_size, *facts};
	return true;
}

/* PROJ transforms only between ellipsoids of about one size. */
bool
crs_is_on_earth(const Crs *crs)
{
	return fabs(crs->facts.semi_major / EARTH_SEMI_MAJOR - 1) < 0.004;
}

/* "definition" is a text that PROJ takes for the system. */
static void
open_way_to_degrees(Crs *crs, const char *definition)
{
	double a = crs->facts.semi_major;
	const char *degrees;

	if (crs_is_on_earth(crs))
	{
		crs->degrees_srid = WGS84_SRID;
		crs->to_degrees = reprojection_open(crs->postgis, crs->srid, WGS84_SRID, 360);
		return;
	}

	/* PROJ also compares the names of bodies, which it guesses alike only from two PROJ strings. */
	if (!strstr(definition, "+proj=") && proj_spell_out(crs->postgis, definition, CRS_PROJ4TEXT)[0])
		definition = proj_spell_out(crs->postgis, definition, CRS_PROJ4TEXT);
	degrees =
		psprintf("+proj=longlat +a=%.17g +b=%.17g +no_defs", a, a * (1 - crs->facts.flattening));
	crs->to_degrees =
		(Reprojection){proj_open_operation(crs->postgis, &(CrsDefinition){{"", "", definition}},
										   &(CrsDefinition){{"", "", degrees}}),
					   360, NULL};
	if (crs->to_degrees.operation == NULL)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("PROJ finds no way from SRID %d to longitudes and latitudes", crs->srid),
				errhint("Correct the SRID, or its definition in spatial_ref_sys."));
}

/*
 * Fills in the facts, and returns a text that PROJ takes for the system, or NULL.  A row that does
 * not spell the system out may name it, in any of the columns that ST_Transform tries.
 */
static const char *
read_definition(Postgis *postgis, const CrsDefinition *row, CrsFacts *facts)
{
	const char *proj4text = row->texts[CRS_PROJ4TEXT];

	if (parse(row->texts[CRS_SRTEXT], proj4text, facts))
		return proj4text[0] ? proj4text : row->texts[CRS_SRTEXT];
	for (int i = 0; i < CRS_NOTATIONS; i++)
	{
		const char *wkt = proj_spell_out(postgis, row->texts[i], CRS_SRTEXT);

		if (wkt[0])
			return parse(wkt, proj4text, facts) ? wkt : NULL;
	}
	return NULL;
}

Crs
crs_look_up(Postgis *postgis, int32 srid)
{
	Crs crs = {.postgis = postgis, .srid = srid, .facts = PLANE_IN_METRES};
	const CrsDefinition *row;
	const char *definition;

	if (srid == 0)
		return crs;
	row = spatial_ref_sys_find(postgis, srid);
	definition = row ? read_definition(postgis, row, &crs.facts) : NULL;
	if (definition == NULL)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				row ? errmsg("the DEM's SRID %d is neither geographic nor projected", srid)
					: errmsg("the DEM's SRID %d is not in spatial_ref_sys", srid),
				errhint("Define it in spatial_ref_sys, or correct it with UpdateRasterSRID."));
	if (crs.facts.kind == CRS_PROJECTED)
		open_way_to_degrees(&crs, definition);
	return crs;
}

Crs
crs_describe(Postgis *postgis, int32 srid)
{
	Crs crs = {.postgis = postgis, .srid = srid};
	const CrsDefinition *row = srid == 0 ? NULL : spatial_ref_sys_find(postgis, srid);

	if (row == NULL || read_definition(postgis, row, &crs.facts) == NULL)
		crs.facts = PLANE_IN_METRES;
	return crs;
}

double
crs_unit_in_metres(const Crs *crs)
{
	return crs->facts.unit * (crs->facts.kind == CRS_GEOGRAPHIC ? crs->facts.semi_major : 1);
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

	ASSERT(!projected || crs->to_degrees.operation != NULL);
	if (projected && reprojection_apply(&crs->to_degrees, places, count))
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
