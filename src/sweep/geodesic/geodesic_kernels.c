/*
 * geodesic_kernels.c
 *		The versions of a run's loops, which all do the same IEEE operations.
 */
#include "sweep/geodesic/geodesic_layer.h"
#include "sweep/kernels/kernels.h"

#define NAMED(name) portable_##name
#define KERNEL static
#define LANES 1
#define Lanes double
#define lanes_least LESSER
#define lanes_most GREATER
#define lanes_above(a, b) ((uint32_t) isgreater(a, b))
#define lanes_at_least(a, b) ((uint32_t) isgreaterequal(a, b))
#define lanes_gather(table, places) (table)[(int32_t) (places)]
#include "sweep/geodesic/geodesic_loops.h"

#ifdef HAVE_X86_KERNELS

#include <immintrin.h>

#define NAMED(name) avx2_##name
#define KERNEL static __attribute__((target("avx2")))
#define LANES 4
#define Lanes __m256d
#define lanes_least _mm256_min_pd
#define lanes_most _mm256_max_pd
#define lanes_above(a, b) ((uint32_t) _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ)))
#define lanes_at_least(a, b) ((uint32_t) _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GE_OQ)))
#define lanes_gather(table, places) _mm256_i32gather_pd(table, _mm256_cvttpd_epi32(places), 8)
#include "sweep/geodesic/geodesic_loops.h"

#define NAMED(name) avx512_##name
#define KERNEL static __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))
#define LANES 8
#define Lanes __m512d
#define lanes_least _mm512_min_pd
#define lanes_most _mm512_max_pd
#define lanes_above(a, b) ((uint32_t) _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ))
#define lanes_at_least(a, b) ((uint32_t) _mm512_cmp_pd_mask(a, b, _CMP_GE_OQ))
#define lanes_gather(table, places) _mm512_i32gather_pd(_mm512_cvttpd_epi32(places), table, 8)
#include "sweep/geodesic/geodesic_loops.h"

#endif

const RunLoops *
run_loops(void)
{
#ifdef HAVE_X86_KERNELS
	if (kernels != &portable_kernels)
		return kernels == &avx512_kernels ? &avx512_loops : &avx2_loops;
#endif
	return &portable_loops;
}
