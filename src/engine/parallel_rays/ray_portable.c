/*
 * ray_portable.c
 *		The portable ray kernels.
 */
#include "engine/parallel_rays/ray_kernels.h"

#define KERNEL_TABLE portable_ray_kernels
#define KERNEL static
#define LANES 4
#define TOGETHER 2

/* The compiler uses whatever vectors the processor is sure to have. */
typedef float Lanes __attribute__((vector_size(16)));
typedef int32_t LaneBits __attribute__((vector_size(16)));

static inline Lanes
lanes_if_above(Lanes a, Lanes b, Lanes x, Lanes y)
{
	LaneBits above = a > b;

	return (Lanes) ((above & (LaneBits) x) | (~above & (LaneBits) y));
}

static inline Lanes
lanes_most(Lanes a, Lanes b)
{
	return lanes_if_above(a, b, a, b);
}

static inline bool
lanes_any_above(Lanes a, Lanes b)
{
	LaneBits above = a > b;
	uint64_t halves[2];

	memcpy(halves, &above, sizeof(halves));
	return (halves[0] | halves[1]) != 0;
}

#include "engine/parallel_rays/ray_loops.h"
