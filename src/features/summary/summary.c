/*
 * summary.c
 *		AddViewshedSummary, DropViewshedSummary, and the function that summarises one tile.
 *
 * A summary is a stored generated column, so the server itself keeps it true
 * through every write, rollback and restore.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "executor/spi.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "scene/limits.h"
#include "server/compat.h"
#include "terrain/tiles/detoast.h"
#include "terrain/tiles/source.h"
#include "terrain/values/description.h"

#define COLUMN_NAME "viewshed_summary"

SQL_FUNCTION(viewshed_summary);
SQL_FUNCTION(viewshed_add_summary);
SQL_FUNCTION(viewshed_drop_summary);

/* A raster that cannot be summarised gives NULL, since an error would keep its row from being
 * stored. */
Datum
viewshed_summary(PG_FUNCTION_ARGS)
{
	struct varlena *raster = detoast_raster((struct varlena *) PG_GETARG_POINTER(0));
	RasterHeader header;
	RasterBand band;
	SummaryWorkspace workspace = {.poll = answer_interrupts};
	SummaryHeader summary;
	size_t blocks;
	bytea *result;

	if (raster_read_header(raster, VARSIZE(raster), &header) ||
		raster_read_band(raster, VARSIZE(raster), PG_GETARG_INT32(1), &band) || band.pixels == NULL)
		PG_RETURN_NULL();

	blocks = summary_block_count(header.width, header.height);
	workspace.peaks = palloc(blocks * sizeof(float));
	workspace.page = palloc(elevation_page_size(pixel_is_wide(band.format.type)));
	workspace.page->wide = pixel_is_wide(band.format.type);
	result = palloc(VARHDRSZ + sizeof(summary) + blocks);
	SET_VARSIZE(result, VARHDRSZ + sizeof(summary) + blocks);
	summary_write(&header, &band, &workspace, &summary,
				  (uint8 *) VARDATA(result) + sizeof(summary));
	memcpy(VARDATA(result), &summary, sizeof(summary));
	pfree(workspace.page);
	PG_RETURN_BYTEA_P(result);
}

static DemRelation
lock_table(const char *name)
{
	DemRelation relation = relation_find(name, AccessExclusiveLock);

	if (relation.kind != RELKIND_RELATION && relation.kind != RELKIND_PARTITIONED_TABLE)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("%s is not a table, so it cannot have a summary", relation.quoted_name),
				errhint("Calls work without one.  To skip hidden tiles, store them in a table."));
	return relation;
}

static void
alter_table(const DemRelation *relation, const char *change)
{
	SPI_connect();
	if (SPI_execute(psprintf("ALTER TABLE %s %s", relation->quoted_name, change), false, 0) < 0)
		elog(ERROR, "could not alter table %s", relation->quoted_name);
	SPI_finish();
}

static bool
stop_at_first(const SourceTile *tile UNUSED, void *argument UNUSED)
{
	return false;
}

Datum
viewshed_add_summary(PG_FUNCTION_ARGS)
{
	Postgis *postgis = postgis_find();
	const char *column = PG_ARGISNULL(2) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(2));
	const char *name = COLUMN_NAME;
	int32 band = PG_GETARG_INT32(1);
	TerrainDescription terrain;
	DemRelation relation;
	DemSource source;

	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		PG_RETURN_NULL();
	terrain = description_read(text_to_cstring(PG_GETARG_TEXT_PP(0)));
	band = terrain.band ? terrain.band : band;
	limits_check_number("band", band, 1, PG_UINT16_MAX);
	relation = lock_table(terrain.ground);
	column = relation_raster_column(&relation, postgis,
									terrain.rast_column ? terrain.rast_column : column);
	if (relation_trusted_summary(&relation, postgis, column, band))
	{
		ereport(NOTICE,
				errmsg("table %s already has this summary, skipping", relation.quoted_name));
		PG_RETURN_VOID();
	}

	/* The server would add the column there too, and then ask the foreign table for it. */
	if (relation_is_remote(&relation))
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("table %s has a foreign partition or child, so it cannot have a summary",
					   relation.quoted_name),
				errhint("Calls work without one.  To skip hidden tiles, store them in a table "
						"that is wholly on this server."));

	/* Looking at one tile finds a missing band before the table is rewritten. */
	PushActiveSnapshot(GetLatestSnapshot()); /* the rows that ALTER TABLE will see */
	source = source_of_relation(postgis, relation.quoted_name, column, band);
	source_scan(&source, EVERYWHERE, stop_at_first, NULL);
	PopActiveSnapshot();

	for (int number = 2; get_attnum(relation.oid, name) != InvalidAttrNumber; number++)
		name = psprintf(COLUMN_NAME "_%d", number);
	alter_table(
		&relation,
		psprintf("ADD COLUMN %s pg_catalog.bytea GENERATED ALWAYS AS (%s(%s::%s.raster, %d)) "
				 "STORED",
				 name,
				 quote_qualified_identifier(get_namespace_name(extension_schema("viewshed")),
											SUMMARY_FUNCTION),
				 quote_identifier(column), postgis->quoted_schema, band));
	PG_RETURN_VOID();
}

Datum
viewshed_drop_summary(PG_FUNCTION_ARGS)
{
	DemRelation relation;
	List *summaries;
	ListCell *cell;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	relation = lock_table(description_read(text_to_cstring(PG_GETARG_TEXT_PP(0))).ground);
	summaries = relation_summary_columns(relation.oid, postgis_find());
	if (summaries == NIL)
		ereport(NOTICE, errmsg("table %s has no summary, skipping", relation.quoted_name));
	foreach (cell, summaries)
		alter_table(&relation, psprintf("DROP COLUMN %s",
										quote_identifier(((SummaryColumn *) lfirst(cell))->name)));
	PG_RETURN_VOID();
}
