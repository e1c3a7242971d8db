/*
 * pixels.h
 *		The number types in which a raster can store an elevation.
 *
 * The decoders of stored formats and the kernels that convert pixels both need these, so they are
 * declared below both.
 */
#ifndef VIEWSHED_PIXELS_H
#define VIEWSHED_PIXELS_H

#include <string.h>

#include "engine/common/cells.h"

typedef enum PixelType
{
	PIXEL_INT8,
	PIXEL_UINT8,
	PIXEL_INT16,
	PIXEL_UINT16,
	PIXEL_INT32,
	PIXEL_UINT32,
	PIXEL_FLOAT16,
	PIXEL_FLOAT32,
	PIXEL_FLOAT64
} PixelType;

typedef struct PixelFormat
{
	PixelType type;
	double least_void; /* values in this range are NODATA; it is empty if none are */
	double most_void;
} PixelFormat;

static inline size_t
pixel_size(PixelType type)
{
	static const uint8_t sizes[] = {1, 1, 2, 2, 4, 4, 2, 4, 8};

	return sizes[type];
}

/* Would a float round some values of this type? */
static inline bool
pixel_is_wide(PixelType type)
{
	return type == PIXEL_INT32 || type == PIXEL_UINT32 || type == PIXEL_FLOAT64;
}

/* The least float that is not below a value, which must be no larger than FLT_MAX. */
static inline float
float_at_least(double value)
{
	float nearest = (float) value;
	int32_t bits;

	/* Unlike nextafterf(), this vectorises. */
	memcpy(&bits, &nearest, sizeof(bits));
	bits += (nearest < value) * (1 - 2 * (bits < 0));
	memcpy(&nearest, &bits, sizeof(bits));
	return nearest;
}

#endif
