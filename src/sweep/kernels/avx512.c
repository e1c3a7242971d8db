/*
 * avx512.c
 *		The kernels on eight doubles at a time.
 */
#include "sweep/kernels/kernels.h"

#ifdef HAVE_X86_KERNELS

#include <immintrin.h>

#define KERNEL_TABLE avx512_kernels
#define KERNEL static __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))
#define LANES 8

typedef __m512d Lanes;

#define lanes_least _mm512_min_pd
#define lanes_most _mm512_max_pd
#define lanes_above(a, b) ((uint32_t) _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ))
#define lanes_at_least(a, b) ((uint32_t) _mm512_cmp_pd_mask(a, b, _CMP_GE_OQ))

KERNEL inline Lanes
lanes_look_up(const double *table, Lanes places)
{
	__m512i whole = _mm512_cvttpd_epi64(places);
	__m128i first = _mm512_castsi512_si128(whole);

	return _mm512_permutexvar_pd(_mm512_sub_epi64(whole, _mm512_broadcastq_epi64(first)),
								 _mm512_loadu_pd(table + _mm_cvtsi128_si64(first)));
}

#include "sweep/kernels/table.h"

#endif
