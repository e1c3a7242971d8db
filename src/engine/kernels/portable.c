/*
 * portable.c
 *		The sweeps' kernels, compiled for any processor.
 */
#include "engine/kernels/kernels.h"
#include "simd/portable.h"

#define KERNEL_TABLE portable_kernels
#include "engine/kernels/all_loops.h"
