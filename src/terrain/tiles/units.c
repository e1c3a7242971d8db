/*
 * units.c
 *		Following the units of an SRID, and doubting a DEM that has none or the wrong one.
 */
#include "postgres.h"

#include <math.h>

#include "access/parallel.h"
#include "catalog/pg_class.h"
#include "common/hashfn.h"
#include "utils/builtins.h"
#include "utils/hsearch.h"
#include "utils/lsyscache.h"

#include "server/messages.h"
#include "terrain/tiles/units.h"

/* A cell is rarely smaller than this in metres, and rarely larger in degrees. */
#define DEGREE_LIKE_CELL 0.1

#define EARTH_REFRACTION (1.0 / 7)

/* A session remembers at most so many DEMs.  After that, new raster values get no notice. */
#define MOST_VALUES_TOLD 10000

/* Adds the hint that says how to give this kind of DEM the SRID that "which" describes. */
static int
hint_at_srid(const DemSource *source, const char *which)
{
	const DemRelation *relation = &source->relation;
	const char *schema = "''"; /* the empty name makes PostGIS find a temporary table */

	if (source->value ||
		(relation->kind != RELKIND_RELATION && relation->kind != RELKIND_PARTITIONED_TABLE))
		return errhint("Give it %s: a raster with ST_SetSRID, a table with UpdateRasterSRID.",
					   which);
	if (get_rel_persistence(relation->oid) != RELPERSISTENCE_TEMP)
		schema = quote_literal_cstr(get_namespace_name(get_rel_namespace(relation->oid)));
	return errhint("Run SELECT UpdateRasterSRID(%s, %s, %s, srid) with %s, or load it again with "
				   "raster2pgsql -s.",
				   schema, quote_literal_cstr(get_rel_name(relation->oid)),
				   quote_literal_cstr(relation->raster_column), which);
}

static bool
looks_like_degrees(const Georeference *place)
{
	return fabs(place->origin[0]) <= 361 && fabs(place->origin[1]) <= 91 &&
		   hypot(place->step[1][0], place->step[1][1]) < DEGREE_LIKE_CELL;
}

/*
 * SRID 0 may well be meant, so its notice comes only once in a session for each DEM.  A relation
 * is recognised by its OID, and a raster value by its place and size.
 */
static bool
is_new_to_session(const DemSource *source, const RasterHeader *tile)
{
	static HTAB *told;
	uint64 key = source->relation.oid;
	bool found;

	if (told == NULL)
		told = hash_create("DEMs without an SRID", 16,
						   &(HASHCTL){.keysize = sizeof(key), .entrysize = sizeof(key)},
						   HASH_ELEM | HASH_BLOBS);
	if (source->value && hash_get_num_entries(told) >= MOST_VALUES_TOLD)
		return false;
	if (source->value)
		key = hash_bytes_extended((const unsigned char *) &tile->place, sizeof(tile->place),
								  (uint64) tile->width << 32 | tile->height);
	hash_search(told, &key, HASH_ENTER, &found);
	return !found;
}

static int
explain_no_srid(const DemSource *source)
{
	errdetail("If they are feet or another unit, every distance is wrong, whatever z_factor says.  "
			  "raster2pgsql gives SRID 0 to a file whose coordinate system has no plain EPSG code, "
			  "such as a compound, ESRI or planetary one.");
	return hint_at_srid(source, "the SRID that its system has in spatial_ref_sys");
}

/* These messages come even if the call gives z_factor, since that says nothing of x and y. */
static void
check_without_srid(const DemSource *source, const RasterHeader *tile)
{
	if (looks_like_degrees(&tile->place))
		report_once(source->relation.quoted_name, WARNING,
					errmsg("the DEM has no SRID and is taken to be in metres, but its coordinates "
						   "look like degrees"),
					hint_at_srid(source, "its SRID (such as 4326)"));
	else if (IsParallelWorker() || !is_new_to_session(source, tile))
		return;
	else if (source->value)
		report_once(source->relation.quoted_name, NOTICE,
					errmsg("the DEM has SRID 0, so its coordinates are taken to be metres"),
					explain_no_srid(source));
	else
		ereport(NOTICE,
				errmsg("DEM %s has SRID 0, so its coordinates are taken to be metres",
					   source->relation.quoted_name),
				explain_no_srid(source));
}

/*
 * Warns if a tile's coordinates do not suit its SRID.  It tests the first cell, because any other
 * may be padding that lies beyond the edge of the world.
 */
static void
check_srid(const DemSource *source, const RasterHeader *tile, const Crs *crs)
{
	const Georeference *place = &tile->place;
	double first[2];

	for (int k = 0; k < 2; k++)
		first[k] = place->origin[k] + (place->step[0][k] + place->step[1][k]) / 2;
	if (!crs_admits(crs, first))
		report_once(source->relation.quoted_name, WARNING,
					errmsg("the DEM's coordinates are impossible in its SRID %d", crs->srid),
					errdetail("A cell lies at (%.10g, %.10g).", first[0], first[1]),
					hint_at_srid(source, "the right SRID"));
	else if (crs->facts.kind == CRS_PROJECTED && crs->facts.unit < 10 && looks_like_degrees(place))
		report_once(source->relation.quoted_name, WARNING,
					errmsg("the DEM's SRID %d is projected, but its coordinates look like degrees",
						   crs->srid),
					hint_at_srid(source, "the right SRID (such as 4326)"));
}

double
units_settle(const DemSource *source, const RasterHeader *tile, const Crs *crs, double z_factor)
{
	if (crs->srid == 0)
		check_without_srid(source, tile);
	else
		check_srid(source, tile, crs);
	if (z_factor > 0)
		return z_factor;
	if (crs->facts.depths)
		report_once(
			source->relation.quoted_name, WARNING,
			errmsg("the DEM's SRID %d declares depths, but its values are taken to be heights",
				   crs->srid),
			errhint("If they are depths, store their negatives, as ST_MapAlgebra(rast, 1, "
					"'32BF', '-[rast]') gives them.  Once they are heights, say so by setting "
					"z_factor to %.10g.",
					crs->facts.vertical_unit > 0 ? crs->facts.vertical_unit : 1));
	if (crs->facts.vertical_unit > 0)
		return crs->facts.vertical_unit;
	if (crs->facts.kind == CRS_GEOGRAPHIC || crs->facts.unit == 1)
		return 1;
	report_once(
		source->relation.quoted_name, NOTICE,
		errmsg("elevations are taken to be in the unit of SRID %d, %.10g m; set z_factor to "
			   "change that",
			   crs->srid, crs->facts.unit),
		errhint("z_factor => 1 says that they are in metres."));
	return crs->facts.unit;
}

void
units_check_refraction(const DemSource *source, const Crs *crs, double curvature)
{
	if (!crs_is_on_earth(crs) && fabs(1 - curvature - EARTH_REFRACTION) < 1e-12)
		report_once(
			source->relation.quoted_name, WARNING,
			errmsg("refraction is that of Earth's air, but the DEM's SRID %d is on another body",
				   crs->srid),
			errdetail("Its radius is %.0f m.", crs->facts.semi_major),
			errhint("Set refraction => 0 for a body with little or no air."));
}
