/*
 * ray_avx2.c
 *		The ray kernels on eight floats at a time.
 */
#include "engine/parallel_rays/ray_kernels.h"

#ifdef HAVE_X86_KERNELS

#include <immintrin.h>

#define KERNEL_TABLE avx2_ray_kernels
#define KERNEL static __attribute__((target("avx2")))
#define LANES 8
#define TOGETHER 2

typedef __m256 Lanes;

#define lanes_most _mm256_max_ps
#define lanes_any_above(a, b) (_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GT_OQ)) != 0)
#define lanes_if_above(a, b, x, y) _mm256_blendv_ps(y, x, _mm256_cmp_ps(a, b, _CMP_GT_OQ))

#include "engine/parallel_rays/ray_loops.h"

#endif
