/*
 * edge_tables.c
 *		Filling the tables that patch_data.h declares, when the library is loaded.
 */
#include "engine/kernels/patch_data.h"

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
