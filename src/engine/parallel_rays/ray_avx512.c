/*
 * ray_avx512.c
 *		The ray kernels on sixteen floats at a time.
 */
#include "engine/parallel_rays/ray_kernels.h"

#ifdef HAVE_X86_KERNELS

#include <immintrin.h>

#define KERNEL_TABLE avx512_ray_kernels
#define KERNEL static __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))
#define LANES 16
#define TOGETHER 4

typedef __m512 Lanes;

#define lanes_most _mm512_max_ps
#define lanes_any_above(a, b) (_mm512_cmp_ps_mask(a, b, _CMP_GT_OQ) != 0)
#define lanes_if_above(a, b, x, y) _mm512_mask_mov_ps(y, _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ), x)

#include "engine/parallel_rays/ray_loops.h"

#endif
