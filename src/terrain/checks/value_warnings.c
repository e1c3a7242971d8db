/*
 * value_warnings.c
 *		Which warnings a DEM gets, and their words.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_class.h"
#include "common/shortest_dec.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "server/messages.h"
#include "terrain/checks/skipped_pages.h"
#include "terrain/checks/value_warnings.h"

static const char *
name_of(const DemSource *source)
{
	return psprintf("the %s", source_noun(source));
}

/*
 * Returns SQL statements that declare a NODATA value in the DEM's table.  It returns NULL unless
 * that is a plain, lasting table, or if they would replace a value that is declared already.
 */
static char *
declaring_statements(const DemSource *source, const ValueEvidence *evidence, const char *value)
{
	const DemRelation *table = &source->relation;
	const char *column = quote_identifier(table->raster_column);

	if (table->kind != RELKIND_RELATION || evidence->declares_nodata ||
		get_rel_persistence(table->oid) == RELPERSISTENCE_TEMP)
		return NULL;
	return psprintf("SELECT DropRasterConstraints(%s::name, %s::name, %s::name, 'nodata_values'); "
					"UPDATE %s SET %s = ST_SetBandNoDataValue(%s, %d, %s);",
					quote_literal_cstr(get_namespace_name(get_rel_namespace(table->oid))),
					quote_literal_cstr(get_rel_name(table->oid)),
					quote_literal_cstr(table->raster_column), table->quoted_name, column, column,
					source->band, value);
}

/* Adds the hint that says how to make a stored value count as NODATA in this kind of DEM. */
static int
hint_at_nodata(const DemSource *source, const ValueEvidence *evidence,
			   const TerrainDescription *description, double stored)
{
	const char *value = double_to_shortest_decimal(stored);
	TerrainDescription cured = *description;
	const char *statements;

	if (source->value && !evidence->declares_nodata)
		return errhint("If so, pass ST_SetBandNoDataValue(rast, %d, %s) as dem.", source->band,
					   value);
	if (source->value)
		return errhint("If so, store the raster in a table, and pass ST_Terrain with nodata => %s.",
					   value);
	statements = declaring_statements(source, evidence, value);
	cured.nodata = stored;
	if (!isnan(description->nodata))
		return statements ? errhint("If so, declare it with: %s", statements)
						  : errhint("nodata takes one value; replace the others with ST_Reclass.");
	if (statements == NULL)
		return errhint("If so, pass %s as dem.", description_as_call(&cured));
	return errhint("If so, pass %s as dem, or declare it for good with: %s",
				   description_as_call(&cured), statements);
}

static void
warn_of_extreme(const ValueEvidence *evidence, const DemSource *source,
				const TerrainDescription *description, ValueEnd end, ValueDiagnosis diagnosis)
{
	const ExtremeValue *extreme = &evidence->ends[end];

	if (diagnosis == LOOKS_LIKE_NODATA)
		report_once(source->relation.quoted_name, WARNING,
					errmsg("%s has the elevation %.9g, which looks like undeclared NODATA",
						   name_of(source), extreme->stored),
					errdetail("It was taken for terrain."),
					hint_at_nodata(source, evidence, description, extreme->stored));
	else
		report_once(
			source->relation.quoted_name, WARNING,
			errmsg("%s has an elevation of %.6g m, which Earth does not have", name_of(source),
				   end == END_LOW ? -extreme->extremity : extreme->extremity),
			errdetail("It is stored as %.9g.  raster2pgsql drops a file's scale and offset.",
					  extreme->stored),
			errhint("Set z_factor to the metres for each stored unit, such as 0.1, 0.01 or for "
					"feet 0.3048.  ST_Terrain also takes z_offset, and nodata if the value marks "
					"voids."));
}

static void
warn_of_colours(const DemSource *source)
{
	report_once(
		source->relation.quoted_name, WARNING,
		errmsg("%s has three 8-bit bands, like an image or RGB-coded terrain, but one band was "
			   "taken for its elevations",
			   name_of(source)),
		errdetail("Terrarium tiles code R * 256 + G + B / 256 - 32768 instead."),
		errhint("Decode Terrain-RGB tiles into one band with ST_MapAlgebra(ST_MapAlgebra(rast, 1, "
				"rast, 2, '[rast1] * 256 + [rast2]', '32BF'), 1, rast, 3, '([rast1] * 256 + "
				"[rast2]) / 10 - 10000', '32BF')."));
}

static void
warn_of_padding(const ValueEvidence *evidence, const DemSource *source,
				const TerrainDescription *description)
{
	report_once(source->relation.quoted_name, WARNING,
				errmsg("the DEM seems to be padded with 0, and has no NODATA value"),
				errdetail("raster2pgsql fills up tiles so.  The padding was taken for terrain."),
				hint_at_nodata(source, evidence, description, 0));
}

void
value_warnings_give(ValueEvidence *evidence, Mosaic *mosaic, const Catalog *catalog,
					const DemSource *source, const TerrainDescription *description)
{
	/* A cover has no effect where it is too low, so low values and padding do no harm in it. */
	ValueEnd first_end = source->kind == SOURCE_GROUND ? END_LOW : END_HIGH;
	bool padding_matters =
		source->kind == SOURCE_GROUND && evidence_padding_matters(&catalog->values);
	ValueDiagnosis given = LOOKS_LIKE_TERRAIN;
	bool padded;

	if (evidence->coloured)
	{
		warn_of_colours(source);
		return;
	}
	skipped_pages_check_extremes(mosaic, catalog, evidence, first_end);
	if (padding_matters)
		skipped_pages_check_padding(mosaic, catalog, evidence);

	padded = padding_matters && evidence->padded;
	if (padded)
		warn_of_padding(evidence, source, description);
	for (ValueEnd end = first_end; end < END_COUNT; end++)
	{
		const ExtremeValue *extreme = &evidence->ends[end];
		ValueDiagnosis diagnosis = evidence_judge(evidence, &catalog->values, end, extreme);

		/* A diagnosis is given once, and the zeroes of padding have had their warning. */
		if (diagnosis == LOOKS_LIKE_TERRAIN || diagnosis == given ||
			(padded && extreme->stored == 0))
			continue;
		warn_of_extreme(evidence, source, description, end, diagnosis);
		given = diagnosis;
	}
}
