/*
 * ray_avx2.c
 *		The ray kernels, compiled for AVX2.
 */
#include "engine/parallel_rays/ray_kernels.h"

#ifdef HAVE_X86_KERNELS

#include "simd/avx2.h"

#define KERNEL_TABLE avx2_ray_kernels
#define BUNDLES_TOGETHER 2
#include "engine/parallel_rays/ray_loops.h"

#endif
