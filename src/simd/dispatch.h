/*
 * dispatch.h
 *		Choosing, at run time, among the versions of a loop for different instruction sets.
 *
 * A packaged library has to run on any processor of its architecture, so it cannot simply be
 * compiled for AVX2.  Instead each hot loop, or "kernel", is compiled once for each instruction
 * set, and the one variable here says which version every caller uses.  All versions do the
 * same IEEE operations in the same order, so the choice changes speed and never a result.
 */
#ifndef VIEWSHED_DISPATCH_H
#define VIEWSHED_DISPATCH_H

#include <stdbool.h>

/* Every other architecture, 32-bit x86 included, has only the portable kernels. */
#if defined(__x86_64__) && defined(__GNUC__)
#define HAVE_X86_KERNELS 1
#endif

/* A processor that has one of these also has those before it. */
typedef enum SimdLevel
{
	SIMD_PORTABLE,
	SIMD_AVX2,
	SIMD_AVX512
} SimdLevel;

#define SIMD_LEVELS (SIMD_AVX512 + 1)

/* The level in use.  It is SIMD_PORTABLE until simd_choose() is called. */
extern SimdLevel simd_level;

/* Uses the best level that the processor has, but none above "limit", and returns it. */
extern SimdLevel simd_choose(SimdLevel limit);

/* The names are "portable", "avx2" and "avx512".  For any other, *level is left as it is. */
extern const char *simd_level_name(SimdLevel level);
extern bool simd_level_named(const char *name, SimdLevel *level);

/*
 * Initialises an array, to be indexed by simd_level, with the addresses of portable_NAME,
 * avx2_NAME and avx512_NAME, as far as this architecture has them.
 */
#ifdef HAVE_X86_KERNELS
#define SIMD_VERSIONS(name) &portable_##name, &avx2_##name, &avx512_##name
#else
#define SIMD_VERSIONS(name) &portable_##name
#endif

#endif
