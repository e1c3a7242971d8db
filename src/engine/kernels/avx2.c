/*
 * avx2.c
 *		The kernels on four doubles at a time.
 */
#include "engine/kernels/kernels.h"

#ifdef HAVE_X86_KERNELS

#include <immintrin.h>

#define KERNEL_TABLE avx2_kernels
#define KERNEL static __attribute__((target("avx2,bmi,bmi2")))
#define LANES 4

typedef __m256d Lanes;
typedef __m256 Floats;

#define lanes_least _mm256_min_pd
#define lanes_most _mm256_max_pd
#define lanes_above(a, b) ((uint32_t) _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ)))
#define lanes_at_least(a, b) ((uint32_t) _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GE_OQ)))
#define lanes_gather(table, places) _mm256_i32gather_pd(table, _mm256_cvttpd_epi32(places), 8)
#define lanes_truncate(to, a) _mm_storeu_si128((__m128i *) (to), _mm256_cvttpd_epi32(a))

#define floats_least _mm256_min_ps
#define floats_most _mm256_max_ps
#define floats_above(a, b) ((uint32_t) _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GT_OQ)))
#define floats_at_least(a, b) ((uint32_t) _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GE_OQ)))
#define floats_if_above(a, b, then, otherwise)                                                     \
	_mm256_blendv_ps(otherwise, then, _mm256_cmp_ps(a, b, _CMP_GT_OQ))
#define floats_look_up(table, places) _mm256_permutevar8x32_ps(table, _mm256_cvttps_epi32(places))
#define floats_reversed(a) _mm256_permutevar8x32_ps(a, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7))
#define floats_of_lanes(a, b) _mm256_set_m128(_mm256_cvtpd_ps(b), _mm256_cvtpd_ps(a))
#define floats_zip(a, b, halves)                                                                   \
	_mm256_permute2f128_ps(_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b), halves)
#define floats_zip_low(a, b) floats_zip(a, b, 0x20)
#define floats_zip_high(a, b) floats_zip(a, b, 0x31)

KERNEL inline float
floats_lowest(Floats a)
{
	__m128 half = _mm_min_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));

	half = _mm_min_ps(half, _mm_movehl_ps(half, half));
	return _mm_cvtss_f32(_mm_min_ss(half, _mm_movehdup_ps(half)));
}

#define floats_highest(a) (-floats_lowest(-(a)))

KERNEL inline uint32_t
rows_in_use(const uint16_t *rows)
{
	__m256i empty =
		_mm256_cmpeq_epi16(_mm256_loadu_si256((const __m256i *) rows), _mm256_setzero_si256());

	return _mm_movemask_epi8(
			   _mm_packs_epi16(_mm256_castsi256_si128(empty), _mm256_extracti128_si256(empty, 1))) ^
		   UINT16_MAX;
}

#include "engine/kernels/all_loops.h"

#endif
