/*
 * portable.h
 *		The operations of vectors.h for any processor: two doubles or four floats at a time.
 *
 * Nearly every processor has vectors of this width, such as SSE2 or NEON, and where there are
 * none the compiler uses scalars.
 */
#ifndef VIEWSHED_PORTABLE_H
#define VIEWSHED_PORTABLE_H

#define VECTOR_BYTES 16
#define SIMD_TARGET

#include "simd/vectors.h"

/* C has no ?: for vectors, but a comparison gives a mask that is all ones where it holds. */
#define CHOOSE(Vector, mask, then, otherwise)                                                      \
	((Vector) (((mask) & (__typeof__(mask)) (then)) | (~(mask) & (__typeof__(mask)) (otherwise))))

static inline uint32_t
bits_of_mask(FloatBits mask)
{
	mask &= (FloatBits){1, 2, 4, 8};
	return mask[0] | mask[1] | mask[2] | mask[3];
}

INLINE_KERNEL Doubles
doubles_min(Doubles a, Doubles b)
{
	return CHOOSE(Doubles, a < b, a, b);
}

INLINE_KERNEL Doubles
doubles_max(Doubles a, Doubles b)
{
	return CHOOSE(Doubles, a > b, a, b);
}

INLINE_KERNEL Floats
floats_min(Floats a, Floats b)
{
	return floats_if_above(b, a, a, b);
}

INLINE_KERNEL Floats
floats_max(Floats a, Floats b)
{
	return floats_if_above(a, b, a, b);
}

INLINE_KERNEL uint32_t
doubles_above(Doubles a, Doubles b)
{
	return (a[0] > b[0]) | (a[1] > b[1]) << 1;
}

INLINE_KERNEL uint32_t
doubles_at_least(Doubles a, Doubles b)
{
	return (a[0] >= b[0]) | (a[1] >= b[1]) << 1;
}

INLINE_KERNEL uint32_t
floats_above(Floats a, Floats b)
{
	return bits_of_mask(a > b);
}

INLINE_KERNEL uint32_t
floats_at_least(Floats a, Floats b)
{
	return bits_of_mask(a >= b);
}

INLINE_KERNEL bool
floats_any_above(Floats a, Floats b)
{
	FloatBits above = a > b;
	uint64_t halves[2];

	memcpy(halves, &above, sizeof(halves));
	return (halves[0] | halves[1]) != 0;
}

INLINE_KERNEL Floats
floats_if_above(Floats a, Floats b, Floats then, Floats otherwise)
{
	return CHOOSE(Floats, a > b, then, otherwise);
}

INLINE_KERNEL Doubles
doubles_gather(const double *table, Doubles indexes)
{
	return (Doubles){table[(int) indexes[0]], table[(int) indexes[1]]};
}

INLINE_KERNEL Floats
floats_look_up(Floats table, Floats indexes)
{
	return (Floats){table[(int) indexes[0]], table[(int) indexes[1]], table[(int) indexes[2]],
					table[(int) indexes[3]]};
}

INLINE_KERNEL void
doubles_truncate(int32_t *to, Doubles a)
{
	to[0] = (int32_t) a[0];
	to[1] = (int32_t) a[1];
}

INLINE_KERNEL Floats
floats_of_doubles(Doubles a, Doubles b)
{
	return (Floats){(float) a[0], (float) a[1], (float) b[0], (float) b[1]};
}

INLINE_KERNEL Floats
floats_reversed(Floats a)
{
	return (Floats){a[3], a[2], a[1], a[0]};
}

INLINE_KERNEL Floats
floats_zip_low(Floats a, Floats b)
{
	return (Floats){a[0], b[0], a[1], b[1]};
}

INLINE_KERNEL Floats
floats_zip_high(Floats a, Floats b)
{
	return (Floats){a[2], b[2], a[3], b[3]};
}

KERNEL inline float
floats_lowest(Floats a)
{
	float first = a[0] < a[1] ? a[0] : a[1];
	float second = a[2] < a[3] ? a[2] : a[3];

	return first < second ? first : second;
}

INLINE_KERNEL float
floats_highest(Floats a)
{
	float first = a[0] > a[1] ? a[0] : a[1];
	float second = a[2] > a[3] ? a[2] : a[3];

	return first > second ? first : second;
}

KERNEL inline uint32_t
rows_in_use(const uint16_t *rows)
{
	static const uint16_t row_bits[16] = {1,   2,	4,	  8,	16,	  32,	64,	   128,
										  256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
	uint16_t used = 0;

	/* The compiler vectorises this loop only if it has not unrolled it first. */
#pragma GCC unroll 1
	for (int row = 0; row < 16; row++)
		used |= row_bits[row] & -(rows[row] != 0);
	return used;
}

#endif
