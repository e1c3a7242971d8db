/*
 * avx512.c
 *		The sweeps' kernels, compiled for AVX-512.
 */
#include "engine/kernels/kernels.h"

#ifdef HAVE_X86_KERNELS

#include "simd/avx512.h"

#define KERNEL_TABLE avx512_kernels
#include "engine/kernels/all_loops.h"

#endif
