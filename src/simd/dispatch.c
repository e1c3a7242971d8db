/*
 * dispatch.c
 *		Asking the processor which instruction sets it has.
 */
#include <string.h>

#include "simd/dispatch.h"

SimdLevel simd_level = SIMD_PORTABLE;

static const char *const level_names[SIMD_LEVELS] = {"portable", "avx2", "avx512"};

/* The features asked for here are those that SIMD_TARGET names in avx2.h and avx512.h. */
static SimdLevel
level_of_processor(void)
{
#ifdef HAVE_X86_KERNELS
	if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") ||
		!__builtin_cpu_supports("bmi2"))
		return SIMD_PORTABLE;
	if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512bw") ||
		!__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512vl"))
		return SIMD_AVX2;
	return SIMD_AVX512;
#else
	return SIMD_PORTABLE;
#endif
}

SimdLevel
simd_choose(SimdLevel limit)
{
	SimdLevel offered = level_of_processor();

	simd_level = offered < limit ? offered : limit;
	return simd_level;
}

const char *
simd_level_name(SimdLevel level)
{
	return level_names[level];
}

bool
simd_level_named(const char *name, SimdLevel *level)
{
	for (int i = 0; i < SIMD_LEVELS; i++)
		if (strcmp(name, level_names[i]) == 0)
		{
			*level = (SimdLevel) i;
			return true;
		}
	return false;
}
