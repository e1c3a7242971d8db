/*
 * portable.c
 *		The portable kernels.
 */
#include "engine/kernels/kernels.h"

#define KERNEL_TABLE portable_kernels
#define KERNEL static
#define LANES 2

/* Nearly every processor has vectors of this size, and the compiler makes up for the rest. */
typedef double Lanes __attribute__((vector_size(16)));
typedef float Floats __attribute__((vector_size(16)));

#define CHOOSE(Vector, mask, then, otherwise)                                                      \
	((Vector) (((mask) & (__typeof__(mask)) (then)) | (~(mask) & (__typeof__(mask)) (otherwise))))

static inline Lanes
lanes_least(Lanes a, Lanes b)
{
	return CHOOSE(Lanes, a < b, a, b);
}

static inline Lanes
lanes_most(Lanes a, Lanes b)
{
	return CHOOSE(Lanes, a > b, a, b);
}

static inline uint32_t
lanes_above(Lanes a, Lanes b)
{
	return (a[0] > b[0]) | (a[1] > b[1]) << 1;
}

static inline uint32_t
lanes_at_least(Lanes a, Lanes b)
{
	return (a[0] >= b[0]) | (a[1] >= b[1]) << 1;
}

#define lanes_gather(table, places)                                                                \
	((Lanes){(table)[(int) (places)[0]], (table)[(int) (places)[1]]})

static inline Floats
floats_if_above(Floats a, Floats b, Floats then, Floats otherwise)
{
	return CHOOSE(Floats, a > b, then, otherwise);
}

static inline Floats
floats_least(Floats a, Floats b)
{
	return floats_if_above(b, a, a, b);
}

static inline Floats
floats_most(Floats a, Floats b)
{
	return floats_if_above(a, b, a, b);
}

typedef int32_t FloatMask __attribute__((vector_size(16)));

static inline uint32_t
bits_of(FloatMask mask)
{
	mask &= (FloatMask){1, 2, 4, 8};
	return mask[0] | mask[1] | mask[2] | mask[3];
}

#define floats_above(a, b) bits_of((a) > (b))
#define floats_at_least(a, b) bits_of((a) >= (b))

static inline Floats
floats_look_up(Floats table, Floats places)
{
	return (Floats){table[(int) places[0]], table[(int) places[1]], table[(int) places[2]],
					table[(int) places[3]]};
}

static inline Floats
floats_reversed(Floats a)
{
	return (Floats){a[3], a[2], a[1], a[0]};
}

static inline Floats
floats_of_lanes(Lanes a, Lanes b)
{
	return (Floats){(float) a[0], (float) a[1], (float) b[0], (float) b[1]};
}

static inline Floats
floats_zip_low(Floats a, Floats b)
{
	return (Floats){a[0], b[0], a[1], b[1]};
}

static inline Floats
floats_zip_high(Floats a, Floats b)
{
	return (Floats){a[2], b[2], a[3], b[3]};
}

static inline float
floats_lowest(Floats a)
{
	return LESSER(LESSER(a[0], a[1]), LESSER(a[2], a[3]));
}

static inline float
floats_highest(Floats a)
{
	return GREATER(GREATER(a[0], a[1]), GREATER(a[2], a[3]));
}

static inline void
lanes_truncate(int32_t *to, Lanes a)
{
	to[0] = (int32_t) a[0];
	to[1] = (int32_t) a[1];
}

static inline uint32_t
rows_in_use(const uint16_t *rows)
{
	static const uint16_t row_bits[BLOCK_SIDE] = {1,   2,	4,	  8,	16,	  32,	64,	   128,
												  256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
	uint16_t used = 0;

#pragma GCC unroll 1
	for (int row = 0; row < BLOCK_SIDE; row++)
		used |= row_bits[row] & -(rows[row] != 0);
	return used;
}

#include "engine/kernels/all_loops.h"

EdgeTables edge_tables;

static __attribute__((constructor)) void
fill_edge_tables(void)
{
	for (int number = 0; number < PATCH_EDGES; number++)
	{
		int radial = number / BLOCK_SIDE % 2;
		int row = number / ROW_EDGES + radial;
		int bit = number % BLOCK_SIDE;
		int start = row * ROUNDED_WIDTH + ROUNDED_RIM + bit;

		edge_tables.shapes[number] =
			(EdgeShape){{start, radial ? start - ROUNDED_WIDTH : start + 1}, row, 2 * bit + radial};
	}
	for (uint32_t byte = 0; byte < 256; byte++)
		for (uint32_t bits = byte; bits;)
			edge_tables.bits_in_byte[byte][edge_tables.bit_counts[byte]++] = take_lowest_bit(&bits);
}
