/*
 * source.h
 *		The tiles of a DEM, from a relation or from one raster value.
 *
 * A tile is handed on as the executor gave it, which for a stored tile is only
 * a TOAST pointer.  Its pixels can be fetched later, or never.
 */
#ifndef VIEWSHED_SOURCE_H
#define VIEWSHED_SOURCE_H

#include "formats/summary.h"
#include "geometry/area_query.h"

typedef struct DemSource
{
	Postgis *postgis;
	int32 band;
	struct varlena *value; /* NULL for a relation */
	DemRelation relation;
	bool is_surface;
	const char *summary; /* the quoted column, or NULL */
	List *srids;		 /* some of its tiles', or none */
	bool has_all_srids;
	bool sift_summaries; /* without an index, a query would fetch the start of each tile */
	AreaQuery query;
} DemSource;

typedef struct SourceTile
{
	RasterHeader header;
	struct varlena *datum;
	int32 band;
	SummaryHeader summary;
	const uint8 *levels; /* NULL without a summary */
} SourceTile;

/* Returns false to end the scan. */
typedef bool (*TileVisitor)(const SourceTile *tile, void *argument);

extern DemSource source_of_value(Postgis *postgis, Datum raster, int32 band);
extern DemSource source_of_relation(Postgis *postgis, const char *name, const char *column,
									int32 band);

/* Takes the ground's column and band only where it has several. */
extern DemSource source_of_surface(Postgis *postgis, const char *name, const char *column,
								   int32 band);

/* Visits the tiles that have cells: at least those over the areas. */
extern void source_scan(const DemSource *source, Areas areas, TileVisitor visit, void *argument);

/* The same for passes that meet tiles out of range, which need not have the band. */
extern void source_scan_headers(const DemSource *source, Areas areas, TileVisitor visit,
								void *argument);

/* Any tile's header; "likely" is a place that may be on the DEM. */
extern RasterHeader source_sample(const DemSource *source, const double likely[2]);

/* Both add to the source's SRIDs: at least one, or all.  Raise an error if it has no tile. */
extern void source_sample_srid(DemSource *source, const double likely[2]);
extern void source_find_srids(DemSource *source, const double likely[2]);

/* Raises an error if a tile lacks the source's band. */
extern void source_check_band(const DemSource *source, const RasterHeader *tile);

/* Raises the error for a problem that the raster format reported, if any. */
extern void source_check_raster(const char *problem);

#endif
