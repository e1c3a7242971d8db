/*
 * ray_portable.c
 *		The ray kernels, compiled for any processor.
 */
#include "engine/parallel_rays/ray_kernels.h"
#include "simd/portable.h"

#define KERNEL_TABLE portable_ray_kernels
#define BUNDLES_TOGETHER 2
#include "engine/parallel_rays/ray_loops.h"
