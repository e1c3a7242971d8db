/*
 * avx512.h
 *		The operations of vectors.h for AVX-512: eight doubles or sixteen floats at a time.
 */
#ifndef VIEWSHED_AVX512_H
#define VIEWSHED_AVX512_H

#include <immintrin.h>

#define VECTOR_BYTES 64
#define SIMD_TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2")))

#include "simd/vectors.h"

/* The lanes that floats_zip_low() takes; those of its second vector count from 16. */
#define ZIP_LOW _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23)

INLINE_KERNEL Doubles
doubles_min(Doubles a, Doubles b)
{
	return _mm512_min_pd(a, b);
}

INLINE_KERNEL Doubles
doubles_max(Doubles a, Doubles b)
{
	return _mm512_max_pd(a, b);
}

INLINE_KERNEL Floats
floats_min(Floats a, Floats b)
{
	return _mm512_min_ps(a, b);
}

INLINE_KERNEL Floats
floats_max(Floats a, Floats b)
{
	return _mm512_max_ps(a, b);
}

INLINE_KERNEL uint32_t
doubles_above(Doubles a, Doubles b)
{
	return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ);
}

INLINE_KERNEL uint32_t
doubles_at_least(Doubles a, Doubles b)
{
	return _mm512_cmp_pd_mask(a, b, _CMP_GE_OQ);
}

INLINE_KERNEL uint32_t
floats_above(Floats a, Floats b)
{
	return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ);
}

INLINE_KERNEL uint32_t
floats_at_least(Floats a, Floats b)
{
	return _mm512_cmp_ps_mask(a, b, _CMP_GE_OQ);
}

INLINE_KERNEL bool
floats_any_above(Floats a, Floats b)
{
	return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ) != 0;
}

INLINE_KERNEL Floats
floats_if_above(Floats a, Floats b, Floats then, Floats otherwise)
{
	return _mm512_mask_blend_ps(_mm512_cmp_ps_mask(a, b, _CMP_GT_OQ), otherwise, then);
}

INLINE_KERNEL Doubles
doubles_gather(const double *table, Doubles indexes)
{
	return _mm512_i32gather_pd(_mm512_cvttpd_epi32(indexes), table, 8);
}

INLINE_KERNEL Floats
floats_look_up(Floats table, Floats indexes)
{
	return _mm512_permutexvar_ps(_mm512_cvttps_epi32(indexes), table);
}

INLINE_KERNEL void
doubles_truncate(int32_t *to, Doubles a)
{
	_mm256_storeu_si256((__m256i *) to, _mm512_cvttpd_epi32(a));
}

INLINE_KERNEL Floats
floats_of_doubles(Doubles a, Doubles b)
{
	return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(a)), _mm512_cvtpd_ps(b), 1);
}

INLINE_KERNEL Floats
floats_reversed(Floats a)
{
	return _mm512_permutexvar_ps(
		_mm512_set_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), a);
}

INLINE_KERNEL Floats
floats_zip_low(Floats a, Floats b)
{
	return _mm512_permutex2var_ps(a, ZIP_LOW, b);
}

INLINE_KERNEL Floats
floats_zip_high(Floats a, Floats b)
{
	return _mm512_permutex2var_ps(a, _mm512_add_epi32(ZIP_LOW, _mm512_set1_epi32(8)), b);
}

KERNEL inline float
floats_lowest(Floats a)
{
	return _mm512_reduce_min_ps(a);
}

INLINE_KERNEL float
floats_highest(Floats a)
{
	return _mm512_reduce_max_ps(a);
}

KERNEL inline uint32_t
rows_in_use(const uint16_t *rows)
{
	__m256i all = _mm256_loadu_si256((const __m256i *) rows);

	return _mm256_test_epi16_mask(all, all);
}

#endif
