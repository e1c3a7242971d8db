/*
 * raster.h
 *		PostGIS's stored raster format, version 0, for which it installs no header.
 *
 * A 64-byte header, whose first four bytes are the server's length word, then
 * the bands, each padded to eight bytes: a flag byte, padding to the pixel size,
 * the NODATA value, and the rows or the place of an outside file.
 *
 * Like all of format/, this is plain C that trusts no byte it is given.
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

/* These return NULL, or what is wrong.  "band" counts from 1; "data" is 8-byte aligned. */
extern const char *raster_read_header(const void *data, size_t size, RasterHeader *header);
extern const char *raster_read_band(const void *data, size_t size, int32_t band, RasterBand *out);

/* The format in which the value that this type has for "nodata", if any, is void. */
extern PixelFormat raster_pixel_format(PixelType type, double nodata);

/* The size of a raster of one band; of none if it has no cells. */
extern uint64_t raster_size(PixelType type, int64_t width, int64_t height);

/* Width and height have 16 bits, and a value holds at most 1 GB. */
extern bool raster_fits(PixelType type, int64_t width, int64_t height);

/* Writes all but the length word and the pixels, and returns where those go. */
extern void *raster_write(void *data, const RasterHeader *header, PixelType type,
						  const void *nodata);

#endif
