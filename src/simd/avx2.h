/*
 * avx2.h
 *		The operations of vectors.h for AVX2: four doubles or eight floats at a time.
 */
#ifndef VIEWSHED_AVX2_H
#define VIEWSHED_AVX2_H

#include <immintrin.h>

#define VECTOR_BYTES 32
#define SIMD_TARGET __attribute__((target("avx2,bmi,bmi2")))

#include "simd/vectors.h"

INLINE_KERNEL Doubles
doubles_min(Doubles a, Doubles b)
{
	return _mm256_min_pd(a, b);
}

INLINE_KERNEL Doubles
doubles_max(Doubles a, Doubles b)
{
	return _mm256_max_pd(a, b);
}

INLINE_KERNEL Floats
floats_min(Floats a, Floats b)
{
	return _mm256_min_ps(a, b);
}

INLINE_KERNEL Floats
floats_max(Floats a, Floats b)
{
	return _mm256_max_ps(a, b);
}

INLINE_KERNEL uint32_t
doubles_above(Doubles a, Doubles b)
{
	return (uint32_t) _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ));
}

INLINE_KERNEL uint32_t
doubles_at_least(Doubles a, Doubles b)
{
	return (uint32_t) _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GE_OQ));
}

INLINE_KERNEL uint32_t
floats_above(Floats a, Floats b)
{
	return (uint32_t) _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GT_OQ));
}

INLINE_KERNEL uint32_t
floats_at_least(Floats a, Floats b)
{
	return (uint32_t) _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GE_OQ));
}

INLINE_KERNEL bool
floats_any_above(Floats a, Floats b)
{
	return floats_above(a, b) != 0;
}

INLINE_KERNEL Floats
floats_if_above(Floats a, Floats b, Floats then, Floats otherwise)
{
	return _mm256_blendv_ps(otherwise, then, _mm256_cmp_ps(a, b, _CMP_GT_OQ));
}

INLINE_KERNEL Doubles
doubles_gather(const double *table, Doubles indexes)
{
	return _mm256_i32gather_pd(table, _mm256_cvttpd_epi32(indexes), 8);
}

INLINE_KERNEL Floats
floats_look_up(Floats table, Floats indexes)
{
	return _mm256_permutevar8x32_ps(table, _mm256_cvttps_epi32(indexes));
}

INLINE_KERNEL void
doubles_truncate(int32_t *to, Doubles a)
{
	_mm_storeu_si128((__m128i *) to, _mm256_cvttpd_epi32(a));
}

INLINE_KERNEL Floats
floats_of_doubles(Doubles a, Doubles b)
{
	return _mm256_set_m128(_mm256_cvtpd_ps(b), _mm256_cvtpd_ps(a));
}

INLINE_KERNEL Floats
floats_reversed(Floats a)
{
	return _mm256_permutevar8x32_ps(a, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

INLINE_KERNEL Floats
floats_zip_low(Floats a, Floats b)
{
	return _mm256_permute2f128_ps(_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b), 0x20);
}

INLINE_KERNEL Floats
floats_zip_high(Floats a, Floats b)
{
	return _mm256_permute2f128_ps(_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b), 0x31);
}

KERNEL inline float
floats_lowest(Floats a)
{
	__m128 half = _mm_min_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));

	half = _mm_min_ps(half, _mm_movehl_ps(half, half));
	return _mm_cvtss_f32(_mm_min_ss(half, _mm_movehdup_ps(half)));
}

INLINE_KERNEL float
floats_highest(Floats a)
{
	return -floats_lowest(-a);
}

KERNEL inline uint32_t
rows_in_use(const uint16_t *rows)
{
	__m256i empty =
		_mm256_cmpeq_epi16(_mm256_loadu_si256((const __m256i *) rows), _mm256_setzero_si256());

	return _mm_movemask_epi8(
			   _mm_packs_epi16(_mm256_castsi256_si128(empty), _mm256_extracti128_si256(empty, 1))) ^
		   UINT16_MAX;
}

#endif
