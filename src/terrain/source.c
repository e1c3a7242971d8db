/*
 * source.c
 *		Querying a DEM for its tiles' headers.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "catalog/pg_class.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "terrain/query.h"
#include "terrain/region.h"
#include "terrain/source.h"

typedef struct Scan
{
	const DemSource *source;
	TileVisitor visit;
	void *argument;
} Scan;

DemSource
source_of_value(Postgis *postgis, Datum raster, int32 band)
{
	return (DemSource){
		.postgis = postgis, .band = band, .value = (struct varlena *) DatumGetPointer(raster)};
}

DemSource
source_of_relation(Postgis *postgis, const char *name, const char *column, int32 band)
{
	DemSource source = {.postgis = postgis, .band = band};
	const char *schema = postgis->quoted_schema;
	const char *summary;

	source.relation = relation_find(name, AccessShareLock);
	column = relation_raster_column(&source.relation, postgis, column);
	summary = relation_trusted_summary(&source.relation, postgis, column, band);
	source.all_tiles =
		psprintf("SELECT %s%s%s FROM %s", quote_identifier(column), summary ? ", " : "",
				 summary ? quote_identifier(summary) : "", source.relation.quoted_name);

	/* This is the expression that raster2pgsql -I indexes. */
	source.tiles_in_areas =
		psprintf("%s WHERE %s.st_convexhull(%s::%s.raster) OPERATOR(%s.&&) ANY ($1)",
				 source.all_tiles, schema, quote_identifier(column), schema, schema);
	return source;
}

void
source_check_raster(const char *problem)
{
	if (problem)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("a tile of the DEM cannot be read"),
				errdetail_internal("%s", problem),
				errhint("Check that PostGIS can read it, and load it again if not."));
}

static bool
visit_tile(const Scan *scan, struct varlena *datum, const bytea *summary)
{
	SourceTile tile = {.datum = datum};

	if (summary &&
		summary_read(VARDATA_ANY(summary), VARSIZE_ANY_EXHDR(summary), &tile.summary, &tile.header))
		tile.levels = (const uint8 *) VARDATA_ANY(summary) + sizeof(SummaryHeader);
	else
	{
		struct varlena *start = detoast_attr_slice(datum, 0, RASTER_HEADER_SIZE - VARHDRSZ);

		source_check_raster(raster_read_header(start, VARSIZE(start), &tile.header));
	}
	if (tile.header.width == 0 || tile.header.height == 0 || tile.header.bands == 0)
		return true;
	if (scan->source->band > tile.header.bands)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("band %d does not exist in the DEM", scan->source->band),
				errdetail_plural("A tile has %d band.", "A tile has %d bands.", tile.header.bands,
								 tile.header.bands),
				errhint("Set band to the number, from 1, of the band that holds the elevations."));
	return scan->visit(&tile, scan->argument);
}

static bool
visit_row(TupleTableSlot *row, void *argument)
{
	bool has_summary = row->tts_nvalid > 1 && !row->tts_isnull[1];

	return row->tts_isnull[0] ||
		   visit_tile(argument, (struct varlena *) DatumGetPointer(row->tts_values[0]),
					  has_summary ? DatumGetByteaPP(row->tts_values[1]) : NULL);
}

void
source_scan(const DemSource *source, Datum areas, TileVisitor visit, void *argument)
{
	Scan scan = {source, visit, argument};

	if (source->value)
		visit_tile(&scan, source->value, NULL);
	else if (areas)
		query_each_row(source->tiles_in_areas, get_array_type(source->postgis->geometry_type),
					   areas, visit_row, &scan);
	else
		query_each_row(source->all_tiles, InvalidOid, 0, visit_row, &scan);
}

static bool
keep_header(const SourceTile *tile, void *header)
{
	*(RasterHeader *) header = tile->header;
	return false;
}

RasterHeader
source_sample(const DemSource *source, const double likely[2])
{
	RasterHeader header = {0};

	/* A foreign server would answer a scan of everything with a whole batch of tiles. */
	if (source->relation.kind == RELKIND_FOREIGN_TABLE ||
		source->relation.kind == RELKIND_PARTITIONED_TABLE)
		source_scan(source, point_to_areas(likely, source->postgis), keep_header, &header);
	if (header.width == 0)
		source_scan(source, 0, keep_header, &header);
	if (header.width == 0)
		ereport(ERROR, errcode(ERRCODE_NO_DATA_FOUND),
				source->value ? errmsg("the DEM is a raster with no cells or no band")
							  : errmsg("relation %s has no tiles", source->relation.quoted_name),
				errhint("NULL rasters, rasters without cells or bands, and rows that row security "
						"hides do not count as tiles."));
	return header;
}
