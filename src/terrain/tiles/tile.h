/*
 * tile.h
 *		What a call remembers of a tile, and how it gets at the pixels later.
 *
 * Tiles are listed long before their pixels are needed, and many are never needed at all.  So of a
 * tile that is stored in a table, only the TOAST pointer is kept.  The caller's snapshot keeps
 * vacuum from removing what that points to, even while a worker reads it.
 *
 * A tile that a view computes, or that is small enough to lie in its row, has no such pointer.  If
 * it is not compressed, the pixels that the call may need are kept instead.  They are cut into
 * strips of PAGE_SIDE columns, so that the rows which a page needs of a strip lie together.
 *
 * All of this is in the call's stash, and each int64 that says where something is, is an offset
 * there.
 */
#ifndef VIEWSHED_TILE_H
#define VIEWSHED_TILE_H

#include "server/spill/stash.h"
#include "terrain/tiles/source.h"

/* The offset of something that is not in the stash. */
#define NOWHERE ((int64) -1)

/* The wanted pixels of a tile, as strips in the stash. */
typedef struct StoredPixels
{
	PixelFormat format;
	int64 offset; /* NOWHERE if the whole tile is void */
} StoredPixels;

typedef struct Tile
{
	/* The first two boxes count the cells of the tile's own grid, if that is not the call's. */
	CellBox box;	/* all of the tile's cells */
	CellBox wanted; /* those of them that the call may need */
	CellBox reach;	/* the cells of the call's grid that depend on the wanted ones */
	int64 number;	/* from 0, in the order of the survey */
	int64 previous; /* where the record of the tile before it is, or NOWHERE */

	int64 other_grid; /* where its OtherGrid is, or NOWHERE if it is on the call's grid */
	double factor;	  /* the metres for each stored unit, which may differ between grids */

	/* The stash has either the raster datum, which is mostly a TOAST pointer, or the pixels. */
	int64 datum; /* NOWHERE if it has the pixels */
	size_t datum_size;
	StoredPixels pixels;

	/* These are from the tile's summary, as formats/summary.h describes it. */
	int64 levels; /* NOWHERE if it has no summary; the next four fields are then unset */
	float lowest;
	float lowest_peak;
	float highest;
	bool has_voids;

	bool padded; /* the inspector found padding in pixels that came with the row */
	int32 band;
	int32 decoded_index; /* its place in Catalog.decoded, or -1 if it is not worth keeping there */
} Tile;

/* A tile's pixels, ready to be painted onto a page. */
typedef struct OpenTile
{
	const void *pixels;	 /* all of the tile's, or NULL if the wanted ones are in the stash */
	StoredPixels stored; /* has the format in either case */
	const Stash *stash;
	double nodata; /* ST_Terrain's value that is void besides the band's own, or NaN */
} OpenTile;

/*
 * Puts a tile's summary, and its datum or its pixels, into the stash, and notes where in the
 * record.  The record's boxes must be set.  Returns the band if it stored pixels, and otherwise
 * one without any.
 */
extern RasterBand tile_store(Tile *tile, const SourceTile *source, Stash *stash);

/* Might the band turn out to be out-of-database, in a file that only PostGIS may read? */
extern bool tile_may_be_outside(const Tile *tile, const SourceTile *source);

/* Fetches and decompresses a tile's datum into the current memory context. */
extern RasterBand tile_fetch(const Tile *tile, const Stash *stash);

/* Appends the wanted pixels to the stash, in strips. */
extern StoredPixels tile_store_pixels(const Tile *tile, const RasterBand *band, Stash *stash);

/*
 * Converts a part of the tile's wanted cells into the page that holds that part, with NaN for
 * NODATA.  With "merge", each cell keeps the higher of its old and its new value.
 */
extern void tile_paint(const Tile *tile, const OpenTile *open, CellBox part, bool merge,
					   ElevationPage *page);

/* Might a tile have a stored value, as far as its summary tells? */
extern bool tile_may_hold(const Tile *tile, double value);

/* Raises the peaks of a page's blocks to what the tile's summary allows in a part of that page. */
extern void tile_raise_peaks(const Tile *tile, const Stash *stash, CellBox part,
							 float peaks[PAGE_BLOCKS]);

#endif
