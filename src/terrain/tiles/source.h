/*
 * source.h
 *		The tiles of a DEM, from a relation or from one raster value.
 *
 * A relation is read with an ordinary query, so that privileges, row security, views, partitions
 * and foreign tables all work as they do elsewhere.  PostGIS's functions would decompress each
 * tile to say anything of its pixels.  So the query only selects the raster column, and each tile
 * is handed on as the executor gave it, which for a stored tile is a TOAST pointer.  Its header is
 * read from the summary or from its first bytes.  Its pixels can be fetched later, or never.
 */
#ifndef VIEWSHED_SOURCE_H
#define VIEWSHED_SOURCE_H

#include "formats/summary.h"
#include "geometry/area_query.h"

typedef enum SourceKind
{
	SOURCE_GROUND,
	SOURCE_SURFACE,
	SOURCE_CANOPY
} SourceKind;

typedef struct DemSource
{
	Postgis *postgis;
	int32 band;
	struct varlena *value; /* the one raster, or NULL for a relation */
	DemRelation relation;  /* zero for a value */
	SourceKind kind;
	const char *summary; /* the quoted name of the summary column, or NULL */
	List *srids;		 /* the SRIDs that its tiles are so far known to have */
	bool has_all_srids;

	/*
	 * The query returns all rows, and those in range are picked here by their summaries.  Without
	 * an index that is faster, since a condition in the query would fetch the start of each tile.
	 */
	bool sift_summaries;
	AreaQuery query;
} DemSource;

/* One tile as a scan finds it.  Its pointers are good only during the visit. */
typedef struct SourceTile
{
	RasterHeader header;
	struct varlena *datum; /* the raster, not yet detoasted */
	int32 band;			   /* the one that holds the elevations in this tile */
	SummaryHeader summary;
	const uint8 *levels; /* those of the summary, or NULL if it has none */
} SourceTile;

/* Is called for each tile of a scan, and returns false to end the scan. */
typedef bool (*TileVisitor)(const SourceTile *tile, void *argument);

extern DemSource source_of_value(Postgis *postgis, Datum raster, int32 band);
extern DemSource source_of_relation(Postgis *postgis, const char *name, const char *column,
									int32 band);

/*
 * Opens a surface or canopy, given the ground's column and band.  It uses the column if it has one
 * of that name, and the band in those tiles that have several.
 */
extern DemSource source_of_cover(Postgis *postgis, SourceKind kind, const char *name,
								 const char *column, int32 band);

/*
 * Visits at least the tiles over the areas, except empty ones.  One without the band is an error.
 */
extern void source_scan(const DemSource *source, Rectangles areas, TileVisitor visit,
						void *argument);

/* Does the same without that error, for scans that also meet tiles which are out of range. */
extern void source_scan_headers(const DemSource *source, Rectangles areas, TileVisitor visit,
								void *argument);

/* Returns "DEM", "surface" or "canopy", for messages. */
extern const char *source_noun(const DemSource *source);

/* Gives the header of any one tile over the areas, or returns false if there is none. */
extern bool source_any_tile(const DemSource *source, Rectangles areas, RasterHeader *header);

/*
 * Returns the header of any one tile, and raises an error if there is none.  "likely" is a place
 * that may be on the DEM, where a foreign table is searched first.
 */
extern RasterHeader source_sample(const DemSource *source, const double likely[2]);

/*
 * The first makes sure that DemSource.srids has at least one SRID, and the second that it has all.
 * They take "likely" and raise an error as source_sample() does.
 */
extern void source_sample_srid(DemSource *source, const double likely[2]);
extern void source_find_srids(DemSource *source, const double likely[2]);

/* Raises an error if a tile lacks the source's band. */
extern void source_check_band(const DemSource *source, const RasterHeader *tile);

/* Raises an error if a function of formats/raster.h has returned a problem instead of NULL. */
extern void source_check_raster(const char *problem);

#endif
