/*
 * value_warnings.c
 *		Reading the skipped pages that are suspect, and the words of each warning.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_class.h"
#include "common/shortest_dec.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "server/messages.h"
#include "terrain/checks/value_warnings.h"

/* A suspicion that so many pages do not confirm is dropped. */
#define MOST_PAGES_FOR_EXTREME 6
#define MOST_PAGES_FOR_PADDING 3

typedef struct SuspectPage
{
	ExtremeValue extreme;
	int32 page; /* an unread one that may hold it */
} SuspectPage;

/* Without the summary it would have been read. */
static bool
was_skipped(const PageEntry *page)
{
	return page->asked && page->summarised && page->fill == FILL_UNREAD;
}

/* The worst that a summary allows. */
static ExtremeValue
suspected_extreme(const Catalog *catalog, const Tile *tile, ValueEnd end)
{
	ValueScale scale = {tile->factor, catalog->values.offset, 0};
	float value = end == END_LOW ? tile->lowest : tile->highest;
	float other = end == END_LOW ? tile->highest : tile->lowest;
	bool level = value == other;

	if (isinf(value) || fabs(value - catalog->values.nodata) <= fabsf(value) * 1e-5)
		return NO_EXTREME;
	if (tile->lowest_peak != value)
		other = tile->lowest_peak;
	return (ExtremeValue){value, extreme_depth(end, scale, value),
						  level ? -INFINITY : extreme_depth(end, scale, other), true, !level};
}

static void
consider(SuspectPage *suspect, ExtremeValue extreme, int32 page)
{
	if (extreme.depth > suspect->extreme.depth ||
		(extreme.depth == suspect->extreme.depth &&
		 (suspect->page == NO_PAGE || extreme.varied > suspect->extreme.varied)))
		suspect->page = page;
	extreme_merge(&suspect->extreme, extreme);
}

/*
 * A page whose cells may change the diagnosis of either end, or NO_PAGE.  Forgets an extreme
 * whose gap the summaries close.
 */
static int32
find_suspect(const Catalog *catalog, ValueEnd first_end)
{
	Oddities *oddities = catalog->oddities;
	SuspectPage suspects[END_COUNT] = {{oddities->ends[END_LOW], NO_PAGE},
									   {oddities->ends[END_HIGH], NO_PAGE}};
	Tile tile;

	for (int32 i = 0; i < catalog->page_count; i++)
	{
		int64 link = was_skipped(&catalog->pages[i]) ? catalog->pages[i].chain : NOWHERE;

		while (catalog_next_tile(catalog, &link, &tile))
			for (ValueEnd end = first_end; end < END_COUNT; end++)
				consider(&suspects[end], suspected_extreme(catalog, &tile, end), i);
	}
	for (ValueEnd end = first_end; end < END_COUNT; end++)
	{
		ValueDiagnosis feared =
			oddities_judge(oddities, &catalog->values, end, &suspects[end].extreme);
		ValueDiagnosis known =
			oddities_judge(oddities, &catalog->values, end, &oddities->ends[end]);

		if (feared == LOOKS_LIKE_TERRAIN && known != feared)
			oddities->ends[end] = NO_EXTREME;
		if (feared != LOOKS_LIKE_TERRAIN && suspects[end].page != NO_PAGE &&
			(feared != known || suspects[end].extreme.depth > oddities->ends[end].depth))
			return suspects[end].page;
	}
	return NO_PAGE;
}

static uint8
level_at(const Catalog *catalog, const Tile *tile, int32 column, int32 row)
{
	int64 width = summary_blocks(tile->box.x1 - tile->box.x0);
	uint8 level;

	stash_read(catalog->stash, tile->levels + row * width + column, &level, sizeof(level));
	return level;
}

/* Padding that is too narrow to fill a block shows only in the lowest value. */
static bool
may_be_padded(const Catalog *catalog, const Tile *tile)
{
	int32 column = summary_blocks(tile->box.x1 - tile->box.x0) - 1;
	int32 row = summary_blocks(tile->box.y1 - tile->box.y0) - 1;
	uint8 last;

	if (!(tile->lowest <= 0 && tile->highest >= 0 && tile->lowest < tile->highest))
		return false;
	if (tile->lowest == 0 && tile->lowest_peak > 0)
		return tile->reach.x1 == catalog->bounds.x1 || tile->reach.y1 == catalog->bounds.y1;
	last = level_at(catalog, tile, column, row);
	return summary_peak(tile->lowest_peak, tile->highest, last) >= 0 &&
		   summary_peak(tile->lowest_peak, tile->highest, Max(last, 1) - 1) < 0 &&
		   level_at(catalog, tile, 0, 0) != last &&
		   (level_at(catalog, tile, column, 0) == last || level_at(catalog, tile, 0, row) == last);
}

static void
read_padded_pages(Mosaic *mosaic, const Catalog *catalog)
{
	int left = MOST_PAGES_FOR_PADDING;
	Tile tile;

	for (int32 i = catalog->page_count - 1; i >= 0 && left > 0 && !catalog->oddities->padded; i--)
	{
		int64 link = catalog->pages[i].chain;

		while (was_skipped(&catalog->pages[i]) && catalog_next_tile(catalog, &link, &tile))
			if (may_be_padded(catalog, &tile))
			{
				mosaic_read(mosaic, catalog, i);
				left--;
			}
	}
}

static const char *
name_of(const DemSource *source)
{
	return source->is_surface ? "the surface" : "the DEM";
}

/* Statements that declare a NODATA value in a table, or NULL if that would not be safe. */
static char *
declaring_statements(const DemSource *source, const Oddities *oddities, const char *value)
{
	const DemRelation *table = &source->relation;
	const char *column = quote_identifier(table->raster_column);

	if (table->kind != RELKIND_RELATION || oddities->declares_nodata ||
		get_rel_persistence(table->oid) == RELPERSISTENCE_TEMP)
		return NULL;
	return psprintf("SELECT DropRasterConstraints(%s::name, %s::name, %s::name, 'nodata_values'); "
					"UPDATE %s SET %s = ST_SetBandNoDataValue(%s, %d, %s);",
					quote_literal_cstr(get_namespace_name(get_rel_namespace(table->oid))),
					quote_literal_cstr(get_rel_name(table->oid)),
					quote_literal_cstr(table->raster_column), table->quoted_name, column, column,
					source->band, value);
}

static int
hint_at_nodata(const DemSource *source, const Oddities *oddities,
			   const TerrainDescription *description, double stored)
{
	const char *value = double_to_shortest_decimal(stored);
	TerrainDescription cured = *description;
	const char *statements;

	if (source->value && !oddities->declares_nodata)
		return errhint("If so, pass ST_SetBandNoDataValue(rast, %d, %s) as dem.", source->band,
					   value);
	if (source->value)
		return errhint("If so, store the raster in a table, and pass ST_Terrain with nodata => %s.",
					   value);
	statements = declaring_statements(source, oddities, value);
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
warn_of_extreme(const Catalog *catalog, const DemSource *source,
				const TerrainDescription *description, ValueEnd end, ValueDiagnosis diagnosis)
{
	const ExtremeValue *extreme = &catalog->oddities->ends[end];

	if (diagnosis == LOOKS_LIKE_NODATA)
		report_once(source->relation.quoted_name, WARNING,
					errmsg("%s has the elevation %.9g, which looks like undeclared NODATA",
						   name_of(source), extreme->stored),
					errdetail("It was taken for terrain."),
					hint_at_nodata(source, catalog->oddities, description, extreme->stored));
	else
		report_once(
			source->relation.quoted_name, WARNING,
			errmsg("%s has an elevation of %.6g m, which Earth does not have", name_of(source),
				   end == END_LOW ? -extreme->depth : extreme->depth),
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

void
warnings_give(Mosaic *mosaic, const Catalog *catalog, const DemSource *source,
			  const TerrainDescription *description)
{
	const Oddities *oddities = catalog->oddities;

	/* Where a surface is too low, it does nothing. */
	ValueEnd first_end = source->is_surface ? END_HIGH : END_LOW;
	bool minds_padding = !source->is_surface && oddities_mind_padding(&catalog->values);
	ValueDiagnosis given = LOOKS_LIKE_TERRAIN;
	int32 page;

	if (oddities->coloured)
	{
		warn_of_colours(source);
		return;
	}
	for (int i = 0;
		 i < MOST_PAGES_FOR_EXTREME && (page = find_suspect(catalog, first_end)) != NO_PAGE; i++)
		mosaic_read(mosaic, catalog, page);
	if (minds_padding)
		read_padded_pages(mosaic, catalog);

	if (minds_padding && oddities->padded)
		report_once(
			source->relation.quoted_name, WARNING,
			errmsg("the DEM seems to be padded with 0, and has no NODATA value"),
			errdetail("raster2pgsql fills up tiles so.  The padding was taken for terrain."),
			hint_at_nodata(source, oddities, description, 0));
	for (ValueEnd end = first_end; end < END_COUNT; end++)
	{
		ValueDiagnosis diagnosis =
			oddities_judge(oddities, &catalog->values, end, &oddities->ends[end]);

		if (diagnosis != LOOKS_LIKE_TERRAIN && diagnosis != given &&
			!(minds_padding && oddities->padded && oddities->ends[end].stored == 0))
			warn_of_extreme(catalog, source, description, end, given = diagnosis);
	}
}
