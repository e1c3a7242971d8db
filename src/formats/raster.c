/*
 * raster.c
 *		Reading and writing stored rasters.
 */
#include <float.h>
#include <math.h>
#include <string.h>

#include "engine/kernels/kernels.h"
#include "formats/raster.h"

#define BAND_TYPE_MASK 0x0F
#define BAND_ALL_NODATA 0x20
#define BAND_HAS_NODATA 0x40
#define BAND_OUTSIDE 0x80

/*
 * NODATA values this large are often declared with fewer digits than the pixels have.  So any pixel
 * within this share of such a value is NODATA too.
 */
#define HUGE_NODATA 1e30
#define HUGE_NODATA_TOLERANCE 1e-5

typedef struct SerializedRasterHeader
{
	uint32_t length;
	uint16_t version;
	uint16_t bands;
	double scale_x;
	double scale_y;
	double origin_x;
	double origin_y;
	double skew_x;
	double skew_y;
	int32_t srid;
	uint16_t width;
	uint16_t height;
} SerializedRasterHeader;

_Static_assert(sizeof(SerializedRasterHeader) == RASTER_HEADER_SIZE, "the header has no padding");

/* Indexed by PostGIS's code for each type.  Pixels of 1, 2 and 4 bits take a byte each. */
static const PixelType pixel_types[] = {PIXEL_UINT8,  PIXEL_UINT8,	 PIXEL_UINT8,	PIXEL_INT8,
										PIXEL_UINT8,  PIXEL_INT16,	 PIXEL_UINT16,	PIXEL_INT32,
										PIXEL_UINT32, PIXEL_FLOAT16, PIXEL_FLOAT32, PIXEL_FLOAT64};

#define PIXEL_TYPE_COUNT (sizeof(pixel_types) / sizeof(pixel_types[0]))

static uint64_t
pad(uint64_t size)
{
	return (size + 7) / 8 * 8;
}

const char *
raster_read_header(const void *data, size_t size, RasterHeader *header)
{
	SerializedRasterHeader stored;

	if (size < sizeof(stored))
		return "Its header is cut short.";
	memcpy(&stored, data, sizeof(stored));
	if (stored.version != 0)
		return "Its format version is unknown.";
	*header = (RasterHeader){
		.place = {{stored.origin_x, stored.origin_y},
				  {{stored.scale_x, stored.skew_y}, {stored.skew_x, stored.scale_y}}},
		.srid = GREATER(stored.srid, 0),
		.width = stored.width,
		.height = stored.height,
		.bands = stored.bands,
	};
	return NULL;
}

PixelFormat
raster_pixel_format(PixelType type, double nodata)
{
	PixelFormat format = {type, 1, 0};
	double margin = fabs(nodata) >= HUGE_NODATA ? fabs(nodata) * HUGE_NODATA_TOLERANCE : 0;

	if (isnan(nodata) || (type < PIXEL_FLOAT16 && nodata != rint(nodata)))
		return format;
	if (type == PIXEL_FLOAT32 && margin == 0)
		nodata = (float) nodata;
	format.least_void = nodata - margin <= -FLT_MAX ? -INFINITY : LESSER(nodata - margin, FLT_MAX);
	format.most_void = nodata + margin >= FLT_MAX ? INFINITY : GREATER(nodata + margin, -FLT_MAX);
	return format;
}

/* "nodata" points to the band's NODATA value as a pixel, or is NULL if it has none. */
static PixelFormat
read_format(PixelType type, const void *nodata)
{
	double value = NAN; /* stays NaN for infinities too, which are void in any case */

	if (nodata)
		portable_kernels.convert(&(PixelFormat){type, 1, 0}, nodata, 1, true, false, &value);
	return raster_pixel_format(type, value);
}

const char *
raster_read_band(const void *data, size_t size, int32_t band, RasterBand *out)
{
	const char *bytes = data;
	RasterHeader header;
	const char *problem = raster_read_header(data, size, &header);
	uint64_t start = RASTER_HEADER_SIZE;

	if (problem)
		return problem;
	if (band < 1 || band > header.bands)
		return "It lacks the band.";
	for (int32_t number = 1; start < size; number++)
	{
		uint8_t flags = (uint8_t) bytes[start];
		PixelType type;
		uint64_t body;
		uint64_t end;

		if ((flags & BAND_TYPE_MASK) >= PIXEL_TYPE_COUNT)
			return "A band's pixel type is unknown.";
		type = pixel_types[flags & BAND_TYPE_MASK];
		body = start + 2 * pixel_size(type);
		end = body + (uint64_t) header.width * header.height * pixel_size(type);
		if (flags & BAND_OUTSIDE)
		{
			/* A band outside the database has its number in the file, and then the file's path. */
			const char *nul = body + 1 < size ? memchr(bytes + body + 1, 0, size - body - 1) : NULL;

			end = nul ? (uint64_t) (nul - bytes) + 1 : UINT64_MAX;
		}
		if (end > size)
			break;
		if (number == band)
		{
			bool has_nodata = flags & BAND_HAS_NODATA;

			out->format = read_format(type, has_nodata ? bytes + body - pixel_size(type) : NULL);
			out->all_void = has_nodata && (flags & BAND_ALL_NODATA);
			out->pixels = flags & BAND_OUTSIDE ? NULL : bytes + body;
			return NULL;
		}
		start = pad(end);
	}
	return "A band is cut short.";
}

uint64_t
raster_size(PixelType type, int64_t width, int64_t height)
{
	uint64_t cells = (uint64_t) width * height;

	return RASTER_HEADER_SIZE + (cells ? pad((cells + 2) * pixel_size(type)) : 0);
}

bool
raster_fits(PixelType type, int64_t width, int64_t height)
{
	return GREATER(width, height) <= RASTER_MOST_SIDE && raster_size(type, width, height) < 1 << 30;
}

void *
raster_write(void *data, const RasterHeader *header, PixelType type, const void *nodata)
{
	const Georeference *place = &header->place;
	uint64_t size = raster_size(type, header->width, header->height);
	char *band = (char *) data + RASTER_HEADER_SIZE;
	uint8_t code = PIXEL_TYPE_COUNT - 1;
	SerializedRasterHeader stored = {
		.bands = size > RASTER_HEADER_SIZE,
		.scale_x = place->step[0][0],
		.scale_y = place->step[1][1],
		.origin_x = place->origin[0],
		.origin_y = place->origin[1],
		.skew_x = place->step[1][0],
		.skew_y = place->step[0][1],
		.srid = header->srid,
		.width = (uint16_t) header->width,
		.height = (uint16_t) header->height,
	};

	memcpy(data, &stored, sizeof(stored));
	if (stored.bands == 0)
		return band;
	while (pixel_types[code] != type)
		code--;

	/* Equal rasters are equal bytes only if the padding is too. */
	memset((char *) data + size - 8, 0, 8);
	memset(band, 0, pixel_size(type));
	band[0] = (char) (code | BAND_HAS_NODATA);
	memcpy(band + pixel_size(type), nodata, pixel_size(type));
	return band + 2 * pixel_size(type);
}
