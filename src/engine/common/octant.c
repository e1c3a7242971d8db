/*
 * octant.c
 *		Turning a block's results from an octant's order into the grid's.
 *
 * Algorithms keep a block with a row for each layer.  Findings have a row for each row of the grid.
 * Between the two lie a transposition and up to two mirrorings, which for a mask are done on whole
 * words.
 */
#include "engine/common/octant.h"

static uint16_t
reverse_bits(uint32_t bits)
{
	bits = ((bits & 0x5555) << 1) | ((bits >> 1) & 0x5555);
	bits = ((bits & 0x3333) << 2) | ((bits >> 2) & 0x3333);
	bits = ((bits & 0x0F0F) << 4) | ((bits >> 4) & 0x0F0F);
	return (uint16_t) ((bits << 8) | (bits >> 8));
}

/* Swaps the bits of "high" that a mask selects with the bits of "low" so many places further up. */
static inline void
swap_bits(uint64_t *low, uint64_t *high, int places, uint64_t mask)
{
	uint64_t differ = (*low >> places ^ *high) & mask;

	*low ^= differ << places;
	*high ^= differ;
}

/*
 * Transposes a mask by swapping its two off-diagonal quarters, then those of each quarter, and so
 * on.  Four rows are held in each word.
 */
static void
transpose_mask(BlockMask *mask)
{
	uint64_t words[4] = {0};

#pragma GCC unroll 16
	for (int row = 0; row < BLOCK_SIDE; row++)
		words[row / 4] |= (uint64_t) mask->rows[row] << row % 4 * BLOCK_SIDE;
	for (int i = 0; i < 2; i++)
		swap_bits(&words[i], &words[i + 2], 8, 0x00FF00FF00FF00FF);
	for (int i = 0; i < 4; i += 2)
		swap_bits(&words[i], &words[i + 1], 4, 0x0F0F0F0F0F0F0F0F);
	for (int i = 0; i < 4; i++)
	{
		swap_bits(&words[i], &words[i], 2 * BLOCK_SIDE - 2, 0x00000000CCCCCCCC);
		swap_bits(&words[i], &words[i], BLOCK_SIDE - 1, 0x0000AAAA0000AAAA);
	}
#pragma GCC unroll 16
	for (int row = 0; row < BLOCK_SIDE; row++)
		mask->rows[row] = (uint16_t) (words[row / 4] >> row % 4 * BLOCK_SIDE);
}

static inline int
mirror_place(int32_t sign, int place)
{
	return sign > 0 ? place : BLOCK_SIDE - 1 - place;
}

static BlockMask
mirror_mask(const Octant *octant, const BlockMask *mask)
{
	BlockMask mirrored = *mask;

	for (int y = 0; octant->y_sign < 0 && y < BLOCK_SIDE; y++)
		mirrored.rows[y] = mask->rows[BLOCK_SIDE - 1 - y];
	for (int y = 0; octant->x_sign < 0 && y < BLOCK_SIDE; y++)
		mirrored.rows[y] = reverse_bits(mirrored.rows[y]);
	return mirrored;
}

void
octant_keep_wanted(const Sweep *sweep, const Octant *octant, CellBox block, BlockMask *cells)
{
	CellBox grid = octant_to_grid(octant, block);
	const PageMask *page = sweep->filter->page(sweep->filter, grid.x0, grid.y0);
	BlockMask wanted = {{0}};

	if (page && !block_mask_is_empty(&page->blocks[block_in_page(grid.x0, grid.y0)]))
	{
		wanted = mirror_mask(octant, &page->blocks[block_in_page(grid.x0, grid.y0)]);
		if (!octant->steep)
			transpose_mask(&wanted);
	}
	for (int row = 0; row < BLOCK_SIDE; row++)
		cells->rows[row] &= wanted.rows[row];
}

void
octant_report(Sweep *sweep, const Octant *octant, CellBox block, BlockMask cells,
			  const double *horizons)
{
	CellBox grid = octant_to_grid(octant, block);
	BlockMask turned;
	double turned_horizons[BLOCK_CELLS];

	if (!octant->steep)
		transpose_mask(&cells);
	turned = mirror_mask(octant, &cells);
	for (int y = 0; horizons && y < BLOCK_SIDE; y++)
		for (uint32_t bits = turned.rows[y]; bits;)
		{
			int x = take_lowest_bit(&bits);
			int across = mirror_place(octant->x_sign, x);
			int down = mirror_place(octant->y_sign, y);

			turned_horizons[y * BLOCK_SIDE + x] =
				horizons[octant->steep ? down * BLOCK_SIDE + across : across * BLOCK_SIDE + down];
		}
	sweep_report(sweep, grid.x0, grid.y0, &turned, horizons ? turned_horizons : NULL);
}
