/*
 * source.c
 *		Querying a DEM for its tiles' headers.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "catalog/pg_index.h"
#include "catalog/pg_inherits.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/relcache.h"
#include "utils/syscache.h"

#include "geometry/grid.h"
#include "server/compat.h"
#include "terrain/tiles/source.h"
#include "terrain/tiles/srids.h"

typedef struct TileScan
{
	const DemSource *source;
	Rectangles areas;
	bool checks_band;
	TileVisitor visit;
	void *argument;
} TileScan;

DemSource
source_of_value(Postgis *postgis, Datum raster, int32 band)
{
	return (DemSource){
		.postgis = postgis, .band = band, .value = (struct varlena *) DatumGetPointer(raster)};
}

static bool
has_index_on_expression(Oid table)
{
	Relation relation = relation_open(table, NoLock);
	List *indexes = RelationGetIndexList(relation);
	bool found = false;
	ListCell *cell;

	relation_close(relation, NoLock);
	foreach (cell, indexes)
	{
		HeapTuple index = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(lfirst_oid(cell)));

		if (!HeapTupleIsValid(index))
			continue;
		found |= ((Form_pg_index) GETSTRUCT(index))->indkey.values[0] == InvalidAttrNumber;
		ReleaseSysCache(index);
	}
	return found;
}

/* A spatial index on rasters is one on an expression, of the table or of one of its descendants. */
static bool
may_have_spatial_index(Oid table)
{
	ListCell *cell;

	if (has_index_on_expression(table))
		return true;
	for_each_from(cell, find_all_inheritors(table, AccessShareLock, NULL), 1)
	{
		if (has_index_on_expression(lfirst_oid(cell)))
			return true;
	}
	return false;
}

static DemSource
open_relation(DemSource source, const char *name, const char *column)
{
	Postgis *postgis = source.postgis;
	const char *schema = postgis->quoted_schema;
	const char *summary;

	source.relation = relation_find(name, AccessShareLock);
	if (source.kind != SOURCE_GROUND && column &&
		get_attnum(source.relation.oid, column) == InvalidAttrNumber)
		column = NULL;
	column = relation_raster_column(&source.relation, postgis, column);
	summary = relation_trusted_summary(&source.relation, postgis, column, source.band);
	source.summary = summary ? quote_identifier(summary) : NULL;
	source.sift_summaries = summary && !may_have_spatial_index(source.relation.oid);

	/* The condition is on the convex hull, because that is what raster2pgsql -I indexes. */
	column = quote_identifier(column);
	source.query = area_query(postgis, &source.relation,
							  summary ? psprintf("%s, %s", column, source.summary) : column,
							  psprintf("%s.st_convexhull(%s::%s.raster)", schema, column, schema));
	return source;
}

DemSource
source_of_relation(Postgis *postgis, const char *name, const char *column, int32 band)
{
	return open_relation((DemSource){.postgis = postgis, .band = band}, name, column);
}

DemSource
source_of_cover(Postgis *postgis, SourceKind kind, const char *name, const char *column, int32 band)
{
	return open_relation((DemSource){.postgis = postgis, .band = band, .kind = kind}, name, column);
}

const char *
source_noun(const DemSource *source)
{
	static const char *const nouns[] = {
		[SOURCE_GROUND] = "DEM", [SOURCE_SURFACE] = "surface", [SOURCE_CANOPY] = "canopy"};

	return nouns[source->kind];
}

void
source_check_raster(const char *problem)
{
	if (problem)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("a tile of the DEM cannot be read"),
				errdetail_internal("%s", problem),
				errhint("Check that PostGIS can read it, and load it again if not."));
}

void
source_check_band(const DemSource *source, const RasterHeader *tile)
{
	if (source->band > tile->bands)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("band %d does not exist in the %s", source->band, source_noun(source)),
				errdetail_plural("A tile has %d band.", "A tile has %d bands.", tile->bands,
								 tile->bands),
				errhint("Set band to the number, from 1, of the band that holds the elevations."));
}

/* Does here what the query's condition would do.  No areas at all stand for everywhere. */
static bool
overlaps_areas(const RasterHeader *tile, Rectangles areas)
{
	double hull[2][2];

	grid_world_bounds(&(Grid){.place = tile->place}, (CellBox){0, 0, tile->width, tile->height},
					  hull);
	for (int i = 0; i < areas.count; i++)
	{
		double(*area)[2] = areas.items[i].corners;

		/* Compare in single precision, as the && operator of PostGIS does. */
		if ((float) hull[0][0] <= (float) area[1][0] && (float) hull[1][0] >= (float) area[0][0] &&
			(float) hull[0][1] <= (float) area[1][1] && (float) hull[1][1] >= (float) area[0][1])
			return true;
	}
	return areas.count == 0;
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
	if (tile.header.width == 0 || tile.header.height == 0 || tile.header.bands == 0 ||
		(scan->source->sift_summaries && !overlaps_areas(&tile.header, scan->areas)))
		return true;

	/* The call's band is chosen for the ground, and does not apply to a cover with only one. */
	tile.band =
		scan->source->kind != SOURCE_GROUND && tile.header.bands == 1 ? 1 : scan->source->band;
	if (scan->checks_band && tile.band > 1)
		source_check_band(scan->source, &tile.header);
	return scan->visit(&tile, scan->argument);
}

/* A row has the raster, and then the summary if the source has one. */
static bool
visit_row(TupleTableSlot *row, void *argument)
{
	bool has_summary = row->tts_nvalid > 1 && !row->tts_isnull[1];

	return row->tts_isnull[0] ||
		   visit_tile(argument, (struct varlena *) DatumGetPointer(row->tts_values[0]),
					  has_summary ? DatumGetByteaPP(row->tts_values[1]) : NULL);
}

static void
scan_tiles(TileScan scan)
{
	if (scan.source->value)
		visit_tile(&scan, scan.source->value, NULL);
	else
		area_query_run(&scan.source->query, scan.source->sift_summaries ? EVERYWHERE : scan.areas,
					   visit_row, &scan);
}

void
source_scan(const DemSource *source, Rectangles areas, TileVisitor visit, void *argument)
{
	scan_tiles((TileScan){source, areas, true, visit, argument});
}

void
source_scan_headers(const DemSource *source, Rectangles areas, TileVisitor visit, void *argument)
{
	scan_tiles((TileScan){source, areas, false, visit, argument});
}

static bool
keep_header(const SourceTile *tile, void *header)
{
	*(RasterHeader *) header = tile->header;
	return false;
}

bool
source_any_tile(const DemSource *source, Rectangles areas, RasterHeader *header)
{
	header->width = 0;
	source_scan_headers(source, areas, keep_header, header);
	return header->width > 0;
}

RasterHeader
source_sample(const DemSource *source, const double likely[2])
{
	RasterHeader header = {0};
	Rectangle there = {{{likely[0], likely[1]}, {likely[0], likely[1]}}};

	/* A foreign server would answer a scan of everything with a whole batch of tiles. */
	if (!(source->query.remote && source_any_tile(source, (Rectangles){1, &there}, &header)) &&
		!source_any_tile(source, EVERYWHERE, &header))
		ereport(ERROR, errcode(ERRCODE_NO_DATA_FOUND),
				source->value ? errmsg("the DEM is a raster with no cells or no band")
							  : errmsg("relation %s has no tiles", source->relation.quoted_name),
				errhint("NULL rasters, rasters without cells or bands, and rows that row security "
						"hides do not count as tiles."));
	return header;
}

static SridColumn
srid_column(const DemSource *source)
{
	const char *schema = source->postgis->quoted_schema;

	return (SridColumn){&source->relation,
						psprintf("%s.st_srid(%s::%s.raster)", schema,
								 quote_identifier(source->relation.raster_column), schema),
						source->summary};
}

void
source_sample_srid(DemSource *source, const double likely[2])
{
	if (source->srids == NIL && source->value == NULL)
	{
		SridColumn column = srid_column(source);

		source->srids = srids_recall(&column);
		source->has_all_srids = source->srids != NIL;
	}
	if (source->srids == NIL)
		source->srids = list_make1_int(source_sample(source, likely).srid);
}

void
source_find_srids(DemSource *source, const double likely[2])
{
	source_sample_srid(source, likely);
	if (!source->has_all_srids && source->value == NULL)
	{
		SridColumn column = srid_column(source);

		source->srids = srids_find(&column, source->srids);
	}
	source->has_all_srids = true;
}
