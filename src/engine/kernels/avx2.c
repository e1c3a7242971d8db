/*
 * avx2.c
 *		The sweeps' kernels, compiled for AVX2.
 */
#include "engine/kernels/kernels.h"

#ifdef HAVE_X86_KERNELS

#include "simd/avx2.h"

#define KERNEL_TABLE avx2_kernels
#include "engine/kernels/all_loops.h"

#endif
