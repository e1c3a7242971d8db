/*
 * kernels.h
 *		The hot loops, in one version for each instruction set.
 *
 * All versions do the same IEEE operations in the same order, so the choice
 * changes no result.
 */
#ifndef VIEWSHED_KERNELS_H
#define VIEWSHED_KERNELS_H

#include "sweep/elevations.h"

typedef enum VectorLevel
{
	VECTOR_PORTABLE,
	VECTOR_AVX2,
	VECTOR_AVX512
} VectorLevel;

/* Uses the best version up to this level that the processor has, and says which. */
extern VectorLevel kernels_choose(VectorLevel most);

#endif
