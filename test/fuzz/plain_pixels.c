/*
 * plain_pixels.c
 *		Decoding by the definitions.
 */
#include <float.h>
#include <math.h>

#include "plain_pixels.h"

static double
plain_half(uint16_t bits)
{
	double sign = bits >= 32768 ? -1 : 1;
	int exponent = bits % 32768 / 1024;
	double fraction = bits % 1024 / 1024.0;

	if (exponent == 31)
		return fraction == 0 ? sign * INFINITY : NAN;
	return sign * (exponent == 0 ? fraction / 16384 : (1 + fraction) * exp2(exponent - 15));
}

double
plain_pixel(PixelType type, const void *pixels, size_t index)
{
	switch (type)
	{
		case PIXEL_INT8:
			return ((const int8_t *) pixels)[index];
		case PIXEL_UINT8:
			return ((const uint8_t *) pixels)[index];
		case PIXEL_INT16:
			return ((const int16_t *) pixels)[index];
		case PIXEL_UINT16:
			return ((const uint16_t *) pixels)[index];
		case PIXEL_INT32:
			return ((const int32_t *) pixels)[index];
		case PIXEL_UINT32:
			return ((const uint32_t *) pixels)[index];
		case PIXEL_FLOAT16:
			return plain_half(((const uint16_t *) pixels)[index]);
		case PIXEL_FLOAT32:
			return ((const float *) pixels)[index];
		default:
			return ((const double *) pixels)[index];
	}
}

double
plain_elevation(const PixelFormat *format, const void *pixels, size_t index)
{
	double value = plain_pixel(format->type, pixels, index);

	if (!isfinite(value) || (value >= format->least_void && value <= format->most_void))
		return NAN;
	return fmax(-FLT_MAX, fmin(value, FLT_MAX));
}

float
plain_float_above(double value)
{
	return (float) value >= value ? (float) value : nextafterf((float) value, INFINITY);
}

bool
same_elevation(double a, double b)
{
	return a == b || (isnan(a) && isnan(b));
}
