/*
 * avx512.c
 *		The kernels on eight doubles at a time.
 */
#include "engine/kernels/kernels.h"

#ifdef HAVE_X86_KERNELS

#include <immintrin.h>

#define KERNEL_TABLE avx512_kernels
#define KERNEL static __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2")))
#define LANES 8

typedef __m512d Lanes;
typedef __m512 Floats;

#define lanes_least _mm512_min_pd
#define lanes_most _mm512_max_pd
#define lanes_above(a, b) ((uint32_t) _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ))
#define lanes_at_least(a, b) ((uint32_t) _mm512_cmp_pd_mask(a, b, _CMP_GE_OQ))
#define lanes_gather(table, places) _mm512_i32gather_pd(_mm512_cvttpd_epi32(places), table, 8)
#define lanes_truncate(to, a) _mm256_storeu_si256((__m256i *) (to), _mm512_cvttpd_epi32(a))

#define floats_least _mm512_min_ps
#define floats_most _mm512_max_ps
#define floats_above(a, b) ((uint32_t) _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ))
#define floats_at_least(a, b) ((uint32_t) _mm512_cmp_ps_mask(a, b, _CMP_GE_OQ))
#define floats_if_above(a, b, then, otherwise)                                                     \
	_mm512_mask_blend_ps(_mm512_cmp_ps_mask(a, b, _CMP_GT_OQ), otherwise, then)
#define floats_look_up(table, places) _mm512_permutexvar_ps(_mm512_cvttps_epi32(places), table)
#define floats_reversed(a)                                                                         \
	_mm512_permutexvar_ps(_mm512_set_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), a)
#define floats_of_lanes(a, b)                                                                      \
	_mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(a)), _mm512_cvtpd_ps(b), 1)
#define ZIP_LOW _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23)
#define floats_zip_low(a, b) _mm512_permutex2var_ps(a, ZIP_LOW, b)
#define floats_zip_high(a, b)                                                                      \
	_mm512_permutex2var_ps(a, _mm512_add_epi32(ZIP_LOW, _mm512_set1_epi32(8)), b)
#define floats_lowest _mm512_reduce_min_ps
#define floats_highest _mm512_reduce_max_ps

KERNEL inline uint32_t
rows_in_use(const uint16_t *rows)
{
	__m256i all = _mm256_loadu_si256((const __m256i *) rows);

	return _mm256_test_epi16_mask(all, all);
}

#include "engine/kernels/all_loops.h"

#endif
