/*
 * avx2.c
 *		The kernels on four doubles at a time.
 */
#include "sweep/kernels/kernels.h"

#ifdef HAVE_X86_KERNELS

#include <immintrin.h>

#define KERNEL_TABLE avx2_kernels
#define KERNEL static __attribute__((target("avx2")))
#define LANES 4

typedef __m256d Lanes;

#define lanes_least _mm256_min_pd
#define lanes_most _mm256_max_pd
#define lanes_above(a, b) ((uint32_t) _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ)))
#define lanes_at_least(a, b) ((uint32_t) _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GE_OQ)))

KERNEL inline Lanes
lanes_look_up(const double *table, Lanes places)
{
	__m128i whole = _mm256_cvttpd_epi32(places);
	__m256i steps = _mm256_cvtepu32_epi64(_mm_sub_epi32(whole, _mm_broadcastd_epi32(whole)));
	__m256 nearby = _mm256_castpd_ps(_mm256_loadu_pd(table + _mm_cvtsi128_si32(whole)));

	/* Only floats can be permuted freely, so double k moves as floats 2k and 2k + 1. */
	__m256i halves = _mm256_or_si256(_mm256_slli_epi64(steps, 1), _mm256_slli_epi64(steps, 33));

	halves = _mm256_or_si256(halves, _mm256_set1_epi64x(INT64_C(1) << 32));
	return _mm256_castps_pd(_mm256_permutevar8x32_ps(nearby, halves));
}

#include "sweep/kernels/table.h"

#endif
