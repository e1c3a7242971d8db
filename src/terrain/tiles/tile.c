/*
 * tile.c
 *		Storing, fetching and converting one tile.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "access/detoast.h"
#include "miscadmin.h"

#include "assertions.h"
#include "engine/kernels/kernels.h"
#include "server/compat.h"
#include "terrain/tiles/detoast.h"
#include "terrain/tiles/tile.h"

/*
 * A raster of one band that is larger than this holds pixels, since no path of a file is so long.
 */
#define LARGEST_FILE_REFERENCE (RASTER_HEADER_SIZE + 32 + 4096)

/* So many rows of a strip are read from the stash at a time. */
#define STRIP_BATCH 32

/* Finds the tile's band in its whole raster, whose size has to be the one that was listed. */
static RasterBand
read_band(const Tile *tile, const struct varlena *raster)
{
	RasterHeader header;
	RasterBand band;

	source_check_raster(raster_read_header(raster, VARSIZE(raster), &header));
	if (header.width != tile->box.x1 - tile->box.x0 || header.height != tile->box.y1 - tile->box.y0)
		source_check_raster("Its size is not what its summary says.");
	source_check_raster(raster_read_band(raster, VARSIZE(raster), tile->band, &band));
	return band;
}

RasterBand
tile_store(Tile *tile, const SourceTile *source, Stash *stash)
{
	struct varlena *datum = source->datum;

	tile->band = source->band;
	tile->datum = tile->levels = tile->pixels.offset = NOWHERE;
	if (source->levels)
	{
		tile->levels =
			stash_append(stash, source->levels,
						 summary_block_count(source->header.width, source->header.height));
		tile->lowest = source->summary.lowest;
		tile->lowest_peak = source->summary.lowest_peak;
		tile->highest = source->summary.highest;
		tile->has_voids = source->summary.has_voids;
	}

	/*
	 * An indirect TOAST pointer points into memory that does not outlive the row, so follow it
	 * now.
	 */
	if (VARATT_IS_EXTERNAL_NON_EXPANDED(datum) && !VARATT_IS_EXTERNAL_ONDISK(datum))
		datum = detoast_external_attr(datum);
	if (!VARATT_IS_EXTERNAL_ONDISK(datum) && !VARATT_IS_COMPRESSED(datum))
	{
		RasterBand band;

		datum = detoast_raster(datum);
		band = read_band(tile, datum);
		if (band.pixels || band.all_void)
		{
			tile->pixels = tile_store_pixels(tile, &band, stash);
			return band;
		}
	}
	tile->datum_size = VARSIZE_ANY(datum);
	tile->datum = stash_append(stash, datum, tile->datum_size);
	return (RasterBand){.pixels = NULL};
}

bool
tile_may_be_outside(const Tile *tile, const SourceTile *source)
{
	return tile->datum != NOWHERE && source->levels == NULL &&
		   (source->header.bands > 1 ||
			toast_raw_datum_size(PointerGetDatum(source->datum)) <= LARGEST_FILE_REFERENCE);
}

RasterBand
tile_fetch(const Tile *tile, const Stash *stash)
{
	struct varlena *raster = palloc(tile->datum_size);
	RasterBand band;

	ASSERT(tile->datum != NOWHERE);
	stash_read(stash, tile->datum, raster, tile->datum_size);
	raster = detoast_raster(raster);
	band = read_band(tile, raster);
	if (band.pixels || band.all_void)
		return band;
	band = read_band(tile, postgis_load_outside_bands(postgis_find(), raster));
	if (band.pixels == NULL)
		source_check_raster("PostGIS did not load its out-of-database band.");
	return band;
}

static const char *
pixel_of(const Tile *tile, const RasterBand *band, int32 x, int32 y)
{
	size_t index = (size_t) (y - tile->box.y0) * (tile->box.x1 - tile->box.x0) + (x - tile->box.x0);

	return (const char *) band->pixels + index * pixel_size(band->format.type);
}

StoredPixels
tile_store_pixels(const Tile *tile, const RasterBand *band, Stash *stash)
{
	StoredPixels stored = {band->format, band->all_void ? NOWHERE : stash_size(stash)};

	for (int32 x = tile->wanted.x0; x < tile->wanted.x1 && !band->all_void; x += PAGE_SIDE)
	{
		size_t row_size = Min(tile->wanted.x1 - x, PAGE_SIDE) * pixel_size(band->format.type);

		CHECK_FOR_INTERRUPTS();
		for (int32 y = tile->wanted.y0; y < tile->wanted.y1; y++)
			stash_append(stash, pixel_of(tile, band, x, y), row_size);
	}
	return stored;
}

/*
 * Converts one row of pixels, and also makes voids of ST_Terrain's nodata.  That cannot wait until
 * the page is whole, since the value might win over that of an overlapping tile.
 */
static void
convert_without(const PixelFormat *format, double nodata, const char *pixels, int32 count,
				bool merge, ElevationPage *page, int first)
{
	PixelFormat second = raster_pixel_format(format->type, nodata);
	double row[PAGE_SIDE];

	second.type = page->wide ? PIXEL_FLOAT64 : PIXEL_FLOAT32;
	kernels()->convert(format, pixels, count, page->wide, false, row);
	kernels()->convert(&second, row, count, page->wide, merge, elevation_page_cell(page, first));
}

/* Converts a box of pixels, which starts at "pixels" and whose rows are "width" pixels apart. */
static void
paint(const OpenTile *open, const char *pixels, int32 width, CellBox part, bool merge,
	  ElevationPage *page)
{
	const PixelFormat *format = &open->stored.format;
	int32 count = part.x1 - part.x0;
	bool contiguous = count == PAGE_SIDE && width == PAGE_SIDE && isnan(open->nodata);
	int32 rows_at_once = contiguous ? part.y1 - part.y0 : 1;

	for (int32 y = part.y0; y < part.y1; y += rows_at_once)
	{
		const char *row = pixels + (size_t) (y - part.y0) * width * pixel_size(format->type);
		int first = cell_in_page(part.x0, y);

		if (isnan(open->nodata))
			kernels()->convert(format, row, (size_t) count * rows_at_once, page->wide, merge,
							   elevation_page_cell(page, first));
		else
			convert_without(format, open->nodata, row, count, merge, page, first);
	}
}

/* Converts a part of a tile from its strips in the stash. */
static void
paint_stored(const Tile *tile, const OpenTile *open, CellBox part, bool merge, ElevationPage *page)
{
	CellBox all = tile->wanted;
	size_t size = pixel_size(open->stored.format.type);
	double batch[STRIP_BATCH * PAGE_SIDE];

	for (int32 x = all.x0 + page_start(part.x0 - all.x0); x < part.x1; x += PAGE_SIDE)
		for (int32 y = part.y0; y < part.y1; y += STRIP_BATCH)
		{
			int32 width = Min(all.x1 - x, PAGE_SIDE);
			CellBox rows = cells_intersect(part, (CellBox){x, y, x + width, y + STRIP_BATCH});
			int64 first = (int64) (x - all.x0) * (all.y1 - all.y0) + (int64) (y - all.y0) * width;

			stash_read(open->stash, open->stored.offset + first * (int64) size, batch,
					   (size_t) (rows.y1 - y) * width * size);
			paint(open, (char *) batch + (rows.x0 - x) * size, width, rows, merge, page);
		}
}

void
tile_paint(const Tile *tile, const OpenTile *open, CellBox part, bool merge, ElevationPage *page)
{
	RasterBand band = {open->stored.format, false, open->pixels};

	if (open->pixels)
		paint(open, pixel_of(tile, &band, part.x0, part.y0), tile->box.x1 - tile->box.x0, part,
			  merge, page);
	else
		paint_stored(tile, open, part, merge, page);
}

bool
tile_may_hold(const Tile *tile, double value)
{
	/*
	 * The summary does not say how the band's pixel type would round the value, hence the margin.
	 */
	double within = LESSER(FLT_MAX, GREATER(-FLT_MAX, value));
	double margin = fabs(within) * 1e-3 + FLT_MIN;

	return within + margin >= tile->lowest && within - margin <= tile->highest;
}

/*
 * The summary's blocks count from the tile's corner, so a block of the page may lie over two of
 * them each way.  It takes the highest level of those that reach into the part.
 */
void
tile_raise_peaks(const Tile *tile, const Stash *stash, CellBox part, float peaks[PAGE_BLOCKS])
{
	CellBox in_tile = cells_shift(part, -tile->box.x0, -tile->box.y0);
	CellBox blocks = {in_tile.x0 / BLOCK_SIDE, in_tile.y0 / BLOCK_SIDE, summary_blocks(in_tile.x1),
					  summary_blocks(in_tile.y1)};
	int64 width = summary_blocks(tile->box.x1 - tile->box.x0);
	int32 page_columns = summary_blocks(part.x1 - block_start(part.x0));
	int32 page_rows = summary_blocks(part.y1 - block_start(part.y0));
	float *page_peaks = &peaks[block_in_page(part.x0, part.y0)];

	/*
	 * levels[0][0] is for the summary's block under the corner of the part's first page block.  The
	 * part may start only in the next one.  Levels outside the part stay 0, which stands for void.
	 */
	uint8 levels[PAGE_SIDE_BLOCKS + 1][PAGE_SIDE_BLOCKS + 1] = {0};
	int skip_x = in_tile.x0 % BLOCK_SIDE < part.x0 - block_start(part.x0);
	int skip_y = in_tile.y0 % BLOCK_SIDE < part.y0 - block_start(part.y0);
	int straddle_x = tile->box.x0 % BLOCK_SIDE != 0;
	int straddle_y = tile->box.y0 % BLOCK_SIDE != 0;

	ASSERT(tile->levels != NOWHERE && tile->other_grid == NOWHERE && !cells_empty(part));
	ASSERT(page_columns <= PAGE_SIDE_BLOCKS && page_rows <= PAGE_SIDE_BLOCKS);
	for (int32 row = blocks.y0; row < blocks.y1; row++)
		stash_read(stash, tile->levels + row * width + blocks.x0,
				   &levels[skip_y + row - blocks.y0][skip_x], blocks.x1 - blocks.x0);
	for (int32 row = 0; row < page_rows; row++, page_peaks += PAGE_SIDE_BLOCKS)
	{
		const uint8 *upper = levels[row];
		const uint8 *lower = levels[row + straddle_y];
		uint8 highest[PAGE_SIDE_BLOCKS];

		for (int i = 0; i < PAGE_SIDE_BLOCKS; i++)
			highest[i] =
				Max(Max(upper[i], upper[i + straddle_x]), Max(lower[i], lower[i + straddle_x]));
		summary_raise_peaks(tile->lowest_peak, tile->highest, highest, page_columns, page_peaks);
	}
}
