/*
 * source.c
 *		Querying a DEM for its tiles' headers.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "database/query.h"
#include "terrain/source.h"

typedef struct TileScan
{
	const DemSource *source;
	TileVisitor visit;
	void *argument;
} TileScan;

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
	source.hull_overlaps = psprintf("%s.st_convexhull(%s::%s.raster) OPERATOR(%s.&&)", schema,
									quote_identifier(column), schema, schema);
	source.remote = relation_is_remote(&source.relation);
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
visit_tile(const TileScan *scan, struct varlena *datum, const bytea *summary)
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

/* Only bounding boxes are compared, so two corners will do. */
static Datum
enclose_areas(const DemSource *source, const Area *areas, int count)
{
	Area all = areas[0];

	for (int i = 1; i < count; i++)
		for (int axis = 0; axis < 2; axis++)
		{
			all.corners[0][axis] = Min(all.corners[0][axis], areas[i].corners[0][axis]);
			all.corners[1][axis] = Max(all.corners[1][axis], areas[i].corners[1][axis]);
		}
	return postgis_multipoint(source->postgis, 0, all.corners, 2);
}

static Datum
areas_to_array(const DemSource *source, Areas areas)
{
	Datum *geometries = palloc(areas.count * sizeof(Datum));

	for (int i = 0; i < areas.count; i++)
		geometries[i] = enclose_areas(source, &areas.items[i], 1);
	return PointerGetDatum(construct_array(geometries, areas.count, source->postgis->geometry_type,
										   -1, false, TYPALIGN_DOUBLE));
}

/*
 * An array tests all areas on one hull, but postgres_fdw does not send arrays of
 * geometries.  So a foreign server gets a few areas one by one, and a view, which
 * may hide one but may also compute its tiles for each test, gets their bounds.
 */
static int
count_single_areas(const DemSource *source, Areas areas)
{
	if (source->remote)
		return Min(areas.count, MOST_PARAMETERS - 1);
	return areas.count == 1 || source->relation.kind == RELKIND_VIEW ? Min(areas.count, 1) : 0;
}

static ReadQuery
query_for_areas(const DemSource *source, Areas areas)
{
	Oid geometry_type = source->postgis->geometry_type;
	int singles = count_single_areas(source, areas);
	ReadQuery query = {0};
	StringInfoData sql;

	initStringInfo(&sql);
	appendStringInfoString(&sql, source->all_tiles);
	for (int i = 0; i < singles; i++)
	{
		int first = i * areas.count / singles;
		int end = (i + 1) * areas.count / singles;

		appendStringInfo(&sql, "%s%s $%d%s", i ? " OR " : " WHERE (", source->hull_overlaps, i + 1,
						 i + 1 == singles ? ")" : "");
		query.types[query.count] = geometry_type;
		query.values[query.count++] = enclose_areas(source, areas.items + first, end - first);
	}
	if (areas.count > singles)
	{
		appendStringInfo(&sql, " %s %s ANY ($%d)", singles ? "AND" : "WHERE", source->hull_overlaps,
						 singles + 1);
		query.types[query.count] = get_array_type(geometry_type);
		query.values[query.count++] = areas_to_array(source, areas);
	}
	query.sql = sql.data;
	return query;
}

void
source_scan(const DemSource *source, Areas areas, TileVisitor visit, void *argument)
{
	TileScan scan = {source, visit, argument};

	if (source->value)
		visit_tile(&scan, source->value, NULL);
	else
	{
		ReadQuery query = query_for_areas(source, areas);

		query_each_row(&query, visit_row, &scan);
	}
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
	Area there = {{{likely[0], likely[1]}, {likely[0], likely[1]}}};

	/* A foreign server would answer a scan of everything with a whole batch of tiles. */
	if (source->remote)
		source_scan(source, (Areas){1, &there}, keep_header, &header);
	if (header.width == 0)
		source_scan(source, EVERYWHERE, keep_header, &header);
	if (header.width == 0)
		ereport(ERROR, errcode(ERRCODE_NO_DATA_FOUND),
				source->value ? errmsg("the DEM is a raster with no cells or no band")
							  : errmsg("relation %s has no tiles", source->relation.quoted_name),
				errhint("NULL rasters, rasters without cells or bands, and rows that row security "
						"hides do not count as tiles."));
	return header;
}
