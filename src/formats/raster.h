/*
 * raster.h
 *		Reading and writing PostGIS's stored raster format, version 0.
 *
 * PostGIS installs no C header for rasters, and going through its SQL functions would copy every
 * tile several times.  So the format is read directly.
 *
 * A raster starts with a 64-byte header, whose first four bytes are the server's length word.  The
 * bands follow, each padded to eight bytes.  A band has a flag byte, padding to the size of a
 * pixel, the NODATA value, and then either its rows of pixels or the path of a file outside the
 * database.
 *
 * Like all of formats/, this is plain C that trusts no byte it is given.
 */
#ifndef VIEWSHED_RASTER_H
#define VIEWSHED_RASTER_H

#include "engine/common/pixels.h"

#define RASTER_HEADER_SIZE 64
#define RASTER_MOST_SIDE 65535

/* The corner of cell (x, y) is origin + x * step[0] + y * step[1]. */
typedef struct Georeference
{
	double origin[2];
	double step[2][2];
} Georeference;

typedef struct RasterHeader
{
	Georeference place;
	int32_t srid;
	int32_t width;
	int32_t height;
	int32_t bands;
} RasterHeader;

typedef struct RasterBand
{
	PixelFormat format;
	bool all_void;
	const void *pixels; /* NULL if they are in a file outside the database */
} RasterBand;

/*
 * These return NULL, or else a sentence that says what is wrong with the raster.  "band" counts
 * from 1, and "data" must be aligned to eight bytes.
 */
extern const char *raster_read_header(const void *data, size_t size, RasterHeader *header);
extern const char *raster_read_band(const void *data, size_t size, int32_t band, RasterBand *out);

/*
 * The PixelFormat for a type and a declared NODATA value.  No pixel is NODATA if that value is NaN,
 * or if the type is an integer and the value is not.
 */
extern PixelFormat raster_pixel_format(PixelType type, double nodata);

/* The bytes in a raster of one band.  A raster with no cells has no band. */
extern uint64_t raster_size(PixelType type, int64_t width, int64_t height);

/* Can PostGIS hold such a raster?  Width and height have 16 bits, and a value is less than 1 GB. */
extern bool raster_fits(PixelType type, int64_t width, int64_t height);

/* Writes a raster of one band, but for its length word and pixels.  Returns where the pixels go. */
extern void *raster_write(void *data, const RasterHeader *header, PixelType type,
						  const void *nodata);

#endif
