/*
 * vectors.h
 *		The vector types and operations that kernels are written in.
 *
 * Every version of a kernel must give the same bits, which is easiest to ensure if all are
 * compiled from one source.  So kernels use only C's arithmetic operators, which GCC and Clang
 * apply lane by lane, and the functions declared here.  portable.h, avx2.h and avx512.h each
 * include this file and then define those functions for one instruction set.  A source file
 * includes exactly one of the three, followed by the kernels.
 *
 * Those headers first define VECTOR_BYTES, the width of a register, and SIMD_TARGET, the
 * attribute that lets a function use the instruction set.
 */
#ifndef VIEWSHED_VECTORS_H
#define VIEWSHED_VECTORS_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define DOUBLE_LANES (VECTOR_BYTES / 8)
#define FLOAT_LANES (VECTOR_BYTES / 4)

/* The storage class of every function that takes, returns or holds a vector. */
#define KERNEL static SIMD_TARGET

/* For a function whose constant arguments are to give each caller a loop of its own. */
#define INLINE_KERNEL KERNEL inline __attribute__((always_inline))

typedef double Doubles __attribute__((vector_size(VECTOR_BYTES)));
typedef float Floats __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t FloatBits __attribute__((vector_size(VECTOR_BYTES)));

/*
 * a < b ? a : b, and a > b ? a : b.  Both give b if either is NaN.  Kernels rely on that to pass
 * over voids, so the order of the arguments matters.
 */
INLINE_KERNEL Doubles doubles_min(Doubles a, Doubles b);
INLINE_KERNEL Doubles doubles_max(Doubles a, Doubles b);
INLINE_KERNEL Floats floats_min(Floats a, Floats b);
INLINE_KERNEL Floats floats_max(Floats a, Floats b);

/* a > b, and a >= b, as a bit for each lane, the first lane's lowest.  NaN gives a clear bit. */
INLINE_KERNEL uint32_t doubles_above(Doubles a, Doubles b);
INLINE_KERNEL uint32_t doubles_at_least(Doubles a, Doubles b);
INLINE_KERNEL uint32_t floats_above(Floats a, Floats b);
INLINE_KERNEL uint32_t floats_at_least(Floats a, Floats b);

/* Is a > b in any lane? */
INLINE_KERNEL bool floats_any_above(Floats a, Floats b);

/* a > b ? then : otherwise */
INLINE_KERNEL Floats floats_if_above(Floats a, Floats b, Floats then, Floats otherwise);

/* table[index], with each index rounded towards zero.  A vector has FLOAT_LANES entries. */
INLINE_KERNEL Doubles doubles_gather(const double *table, Doubles indexes);
INLINE_KERNEL Floats floats_look_up(Floats table, Floats indexes);

/* Stores the lanes as integers, rounded towards zero. */
INLINE_KERNEL void doubles_truncate(int32_t *to, Doubles a);

/* The lanes of a and then those of b, each rounded to a float. */
INLINE_KERNEL Floats floats_of_doubles(Doubles a, Doubles b);

/* The lanes from last to first. */
INLINE_KERNEL Floats floats_reversed(Floats a);

/* The first halves, or the second halves, of two vectors, interleaved: a[0], b[0], a[1], ... */
INLINE_KERNEL Floats floats_zip_low(Floats a, Floats b);
INLINE_KERNEL Floats floats_zip_high(Floats a, Floats b);

/* The least and the greatest of all lanes, none of which may be NaN. */
KERNEL inline float floats_lowest(Floats a);
INLINE_KERNEL float floats_highest(Floats a);

/* A bit for each of 16 rows of a block's mask, set if the row is not zero. */
KERNEL inline uint32_t rows_in_use(const uint16_t *rows);

/* The rest is the same for all instruction sets.  Loads and stores need no alignment. */

KERNEL inline Doubles
doubles_load(const double *values)
{
	Doubles doubles;

	memcpy(&doubles, values, sizeof(doubles));
	return doubles;
}

KERNEL inline Floats
floats_load(const float *values)
{
	Floats floats;

	memcpy(&floats, values, sizeof(floats));
	return floats;
}

KERNEL inline void
doubles_store(double *values, Doubles doubles)
{
	memcpy(values, &doubles, sizeof(doubles));
}

KERNEL inline void
floats_store(float *values, Floats floats)
{
	memcpy(values, &floats, sizeof(floats));
}

/* The same value in every lane.  Subtracting 0 keeps the sign of -0, which adding 0 would not. */
KERNEL inline Doubles
doubles_of(double value)
{
	return value - (Doubles){0};
}

KERNEL inline Floats
floats_of(float value)
{
	return value - (Floats){0};
}

KERNEL inline Doubles
doubles_abs(Doubles values)
{
	return doubles_max(-values, values);
}

KERNEL inline Floats
floats_abs(Floats values)
{
	return (Floats) ((FloatBits) values & INT32_MAX);
}

/* The number of each lane, for vectors of any width. */
static const float lane_numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

#endif
