/*
 * kernels.c
 *		The portable kernels, and the choice among all versions.
 */
#include "sweep/kernels/kernels.h"

#define KERNEL_TABLE portable_kernels
#define KERNEL static
#define LANES 1

typedef double Lanes;

static inline Lanes
lanes_least(Lanes a, Lanes b)
{
	return LESSER(a, b);
}

static inline Lanes
lanes_most(Lanes a, Lanes b)
{
	return GREATER(a, b);
}

static inline uint32_t
lanes_above(Lanes a, Lanes b)
{
	return a > b;
}

static inline uint32_t
lanes_at_least(Lanes a, Lanes b)
{
	return a >= b;
}

static inline Lanes
lanes_look_up(const double *table, Lanes places)
{
	return table[(int32_t) places];
}

#include "sweep/kernels/table.h"

const Kernels *kernels = &portable_kernels;

VectorLevel
kernels_choose(VectorLevel most)
{
#ifdef HAVE_X86_KERNELS
	if (most >= VECTOR_AVX512 && __builtin_cpu_supports("avx512f") &&
		__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
		__builtin_cpu_supports("avx512vl"))
	{
		kernels = &avx512_kernels;
		return VECTOR_AVX512;
	}
	if (most >= VECTOR_AVX2 && __builtin_cpu_supports("avx2"))
	{
		kernels = &avx2_kernels;
		return VECTOR_AVX2;
	}
#else
	(void) most;
#endif
	kernels = &portable_kernels;
	return VECTOR_PORTABLE;
}
