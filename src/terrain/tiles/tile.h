/*
 * tile.h
 *		What a call remembers of a tile, and how it gets at the pixels later.
 *
 * Records, pixels and summaries all live in the call's stash.  A stored tile is
 * kept as its TOAST pointer: the caller's snapshot keeps that good, in workers
 * too.  Pixels that are already at hand are kept in strips of PAGE_SIDE columns,
 * so that what one page needs of a strip is contiguous.
 */
#ifndef VIEWSHED_TILE_H
#define VIEWSHED_TILE_H

#include "server/spill/stash.h"
#include "terrain/tiles/source.h"

#define NOWHERE ((int64) -1)

typedef struct StoredPixels
{
	PixelFormat format;
	int64 offset; /* NOWHERE if all are void */
} StoredPixels;

typedef struct Tile
{
	CellBox box;	/* all of its cells */
	CellBox wanted; /* those that the call may need */
	CellBox reach;	/* the cells of the call's grid that depend on those */
	int64 number;
	int64 previous; /* the record before this one, or NOWHERE */

	/* If it is resampled, the first two boxes count the cells of that grid. */
	int64 other_grid; /* in the stash, or NOWHERE */
	double factor;	  /* to metres, if it has another */

	int64 datum; /* NOWHERE if the pixels are stored instead */
	size_t datum_size;
	StoredPixels pixels;

	int64 levels; /* of the summary, or NOWHERE; then the rest is unset */
	float lowest;
	float lowest_peak;
	float highest;
	bool has_voids;

	bool padded; /* known here only if its pixels are stored */
	int32 band;
	int32 decoded_index; /* for a datum under several pages, its place in Catalog.decoded; or -1 */
} Tile;

/* A tile's pixels, ready to paint. */
typedef struct OpenTile
{
	const void *pixels;	 /* all of them; NULL if those wanted are in the stash */
	StoredPixels stored; /* has the format in either case */
	const Stash *stash;
	double nodata; /* is void as well as the format's; NaN for none */
} OpenTile;

/* Fills in the record's storage; returns whether parallel workers can read it. */
extern RasterBand tile_store(Tile *tile, const SourceTile *source, Stash *stash);

/* Might the band of a stored tile turn out to be a file, which only PostGIS may read? */
extern bool tile_may_be_outside(const Tile *tile, const SourceTile *source);

/* Might its pixels be a page's cells just as they are stored? */
extern bool tile_may_be_page(const Tile *tile, CellBox part, const ElevationPage *page);

/* Fetches and decompresses a datum: in the current memory context, or over such a page. */
extern RasterBand tile_fetch(const Tile *tile, const Stash *stash, ElevationPage *page);

extern StoredPixels tile_store_pixels(const Tile *tile, const RasterBand *band, Stash *stash);

/* Converts a part of the tile into the page that holds that part. */
extern void tile_paint(const Tile *tile, const OpenTile *open, CellBox part, bool merge,
					   ElevationPage *page);

/* May a summarised tile hold a value, which is in its own pixel type? */
extern bool tile_may_hold(const Tile *tile, double value);

/* Raises a page's peaks to the summary's bounds for a part of the tile. */
extern void tile_raise_peaks(const Tile *tile, const Stash *stash, CellBox part,
							 float peaks[PAGE_BLOCKS]);

#endif
