/*
 * ray_avx512.c
 *		The ray kernels, compiled for AVX-512.
 */
#include "engine/parallel_rays/ray_kernels.h"

#ifdef HAVE_X86_KERNELS

#include "simd/avx512.h"

#define KERNEL_TABLE avx512_ray_kernels
#define BUNDLES_TOGETHER 4
#include "engine/parallel_rays/ray_loops.h"

#endif
