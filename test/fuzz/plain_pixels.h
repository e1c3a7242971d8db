/*
 * plain_pixels.h
 *		What pixels mean, one at a time, sharing no code with the kernels.
 */
#ifndef FUZZ_PLAIN_PIXELS_H
#define FUZZ_PLAIN_PIXELS_H

#include "engine/common/pixels.h"

#define PIXEL_TYPES (PIXEL_FLOAT64 + 1)

/* The number that is stored, be it NODATA, NaN or infinite. */
extern double plain_pixel(PixelType type, const void *pixels, size_t index);

/*
 * The elevation that a pixel stands for: NaN for a void, and otherwise within the range of a float.
 */
extern double plain_elevation(const PixelFormat *format, const void *pixels, size_t index);

extern float plain_float_above(double value);

/* Are two elevations equal, or both void? */
extern bool same_elevation(double a, double b);

#endif
