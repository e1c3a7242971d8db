/*
 * padding.c
 *		Finding the rectangle around all that is not zero, and looking at its edges.
 */
#include <math.h>
#include <string.h>

#include "assertions.h"
#include "engine/kernels/kernels.h"
#include "terrain/checks/padding.h"

/*
 * A shore may run straight by chance for a few cells, or along a whole side of a small tile.  So
 * the data must be so many cells wide and high, and longer if only one of its edges is cut.
 */
#define LEAST_DATA_SIDE 8
#define LEAST_LONE_EDGE 64

typedef struct PixelGrid
{
	const PixelFormat *format;
	const char *bytes;
	size_t size; /* of one pixel, in bytes */
	int32_t width;
} PixelGrid;

static const char *
pixel_at(const PixelGrid *pixels, int32_t x, int32_t y)
{
	return pixels->bytes + ((size_t) y * pixels->width + x) * pixels->size;
}

static bool
is_zero(const PixelGrid *pixels, int32_t x, int32_t y)
{
	static const char zero[sizeof(double)];

	return memcmp(pixel_at(pixels, x, y), zero, pixels->size) == 0;
}

/* Returns the least box from the tile's first corner that holds every pixel other than zero. */
static CellBox
enclose_data(const PixelGrid *pixels, int32_t height)
{
	CellBox data = {0, 0, 0, 0};

	for (int32_t y = height - 1; y >= 0 && data.x1 < pixels->width; y--)
		for (int32_t x = pixels->width - 1; x >= data.x1; x--)
			if (!is_zero(pixels, x, y))
				data = (CellBox){0, 0, x + 1, GREATER(data.y1, y + 1)};
	return data;
}

static double
value_at(const PixelGrid *pixels, int32_t x, int32_t y)
{
	double value;

	kernels()->convert(pixels->format, pixel_at(pixels, x, y), 1, true, false, &value);
	return value;
}

/*
 * Does the last row or column of the data look cut off?  Nine tenths of it must not be zero, and
 * most of that must end in a cliff, rather than slope down to the zeroes as the foot of a hill
 * does.  If it is the only such edge ("alone"), it must also be long, and not a level wall.
 */
static bool
is_cut(const PixelGrid *pixels, CellBox edge, bool alone)
{
	bool is_column = edge.x1 - edge.x0 == 1;
	int64_t zeroes = 0;
	int64_t slopes = 0;
	bool level = true;

	for (int32_t y = edge.y0; y < edge.y1; y++)
		for (int32_t x = edge.x0; x < edge.x1; x++)
		{
			double last = value_at(pixels, x, y);
			double before = value_at(pixels, x - is_column, y - !is_column);

			zeroes += is_zero(pixels, x, y);
			slopes += fabs(last - (before - last)) <= fabs(last) / 2;
			level &= memcmp(pixel_at(pixels, x, y), pixel_at(pixels, edge.x0, edge.y0),
							pixels->size) == 0;
		}
	return zeroes * 10 <= cells_count(edge) && slopes * 2 <= cells_count(edge) &&
		   !(alone && (level || cells_count(edge) < LEAST_LONE_EDGE));
}

/* The loader never pads above or to the left, so zeroes all along both are the DEM's own rim. */
static bool
has_rim_of_zeroes(const PixelGrid *pixels, CellBox data)
{
	for (int32_t x = 0; x < data.x1; x++)
		if (!is_zero(pixels, x, 0))
			return false;
	for (int32_t y = 0; y < data.y1; y++)
		if (!is_zero(pixels, 0, y))
			return false;
	return true;
}

CellBox
padding_find_data(const RasterBand *band, int32_t width, int32_t height)
{
	PixelGrid pixels = {&band->format, band->pixels, pixel_size(band->format.type), width};
	CellBox all = {0, 0, width, height};
	CellBox data;
	bool right;
	bool below;

	ASSERT(band->pixels != NULL);
	/* A tile with a NODATA value is padded with that, and any padding covers the last pixel. */
	if (band->format.least_void <= band->format.most_void || cells_empty(all) ||
		!is_zero(&pixels, width - 1, height - 1))
		return all;
	data = enclose_data(&pixels, height);
	right = data.x1 < width;
	below = data.y1 < height;
	if (LESSER(data.x1, data.y1) < LEAST_DATA_SIDE || has_rim_of_zeroes(&pixels, data) ||
		(right && !is_cut(&pixels, (CellBox){data.x1 - 1, 0, data.x1, data.y1}, !below)) ||
		(below && !is_cut(&pixels, (CellBox){0, data.y1 - 1, data.x1, data.y1}, !right)))
		return all;
	return data;
}
