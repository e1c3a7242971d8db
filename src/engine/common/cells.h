/*
 * cells.h
 *		How the cells of a DEM are addressed and grouped.
 *
 * A DEM may be stored in tiles of any size, and may be far larger than memory.  So the engine knows
 * nothing of tiles.  It sees one endless grid, in which x counts columns and y counts rows.
 * Terrain and results move in "pages" of 256 x 256 cells, the unit that is read, cached and
 * spilled.  A page is made of "blocks" of 16 x 16 cells, the unit that is skipped, swept and
 * reported.  Both start at multiples of their side, so a mask of bits finds them.
 */
#ifndef VIEWSHED_CELLS_H
#define VIEWSHED_CELLS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "assertions.h"

#define BLOCK_SIDE 16
#define BLOCK_CELLS 256
#define PAGE_SIDE 256
#define PAGE_CELLS 65536
#define PAGE_SIDE_BLOCKS 16
#define PAGE_BLOCKS 256

/*
 * No cell lies more cells from its observer than this, along either axis.  Up to here, two
 * different directions, as fractions of whole cells, are always two different doubles.
 */
#define MAX_LAYERS (1 << 25)

/*
 * A line that passes nearer to a grid point than this many cells passes through it.  A line
 * between two cells that misses a point does so by at least 1 / MAX_LAYERS.
 */
#define THROUGH_POINT 1e-9

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

/* The cells with x0 <= x < x1 and y0 <= y < y1. */
typedef struct CellBox
{
	int32_t x0;
	int32_t y0;
	int32_t x1;
	int32_t y1;
} CellBox;

/* A set of one block's cells.  The cell in column x and row y of the block is bit x of rows[y]. */
typedef struct BlockMask
{
	uint16_t rows[BLOCK_SIDE];
} BlockMask;

/* A set of one page's cells, indexed by block_in_page(). */
typedef struct PageMask
{
	BlockMask blocks[PAGE_BLOCKS];
} PageMask;

static inline bool
cells_empty(CellBox box)
{
	return box.x0 >= box.x1 || box.y0 >= box.y1;
}

static inline int64_t
cells_count(CellBox box)
{
	return cells_empty(box) ? 0 : ((int64_t) box.x1 - box.x0) * ((int64_t) box.y1 - box.y0);
}

static inline bool
cells_contain(CellBox box, int32_t x, int32_t y)
{
	return x >= box.x0 && x < box.x1 && y >= box.y0 && y < box.y1;
}

static inline CellBox
cells_intersect(CellBox a, CellBox b)
{
	return (CellBox){GREATER(a.x0, b.x0), GREATER(a.y0, b.y0), LESSER(a.x1, b.x1),
					 LESSER(a.y1, b.y1)};
}

/* The smallest box that holds both boxes, either of which may be empty. */
static inline CellBox
cells_enclose(CellBox a, CellBox b)
{
	if (cells_empty(a) || cells_empty(b))
		return cells_empty(a) ? b : a;
	return (CellBox){LESSER(a.x0, b.x0), LESSER(a.y0, b.y0), GREATER(a.x1, b.x1),
					 GREATER(a.y1, b.y1)};
}

static inline CellBox
cells_square(int32_t x, int32_t y, int32_t side)
{
	return (CellBox){x, y, x + side, y + side};
}

static inline CellBox
cells_shift(CellBox box, int32_t dx, int32_t dy)
{
	return (CellBox){box.x0 + dx, box.y0 + dy, box.x1 + dx, box.y1 + dy};
}

static inline CellBox
cells_grow(CellBox box, int32_t margin)
{
	return (CellBox){box.x0 - margin, box.y0 - margin, box.x1 + margin, box.y1 + margin};
}

/* The first coordinate of the page or block that holds the given one. */
static inline int32_t
page_start(int32_t coordinate)
{
	return coordinate & -PAGE_SIDE;
}

static inline int32_t
block_start(int32_t coordinate)
{
	return coordinate & -BLOCK_SIDE;
}

/* All cells of the page that holds the given one. */
static inline CellBox
page_holding(int32_t x, int32_t y)
{
	return cells_square(page_start(x), page_start(y), PAGE_SIDE);
}

/* The index of a cell in its page, and the index of its block there.  Both count row by row. */
static inline int
cell_in_page(int32_t x, int32_t y)
{
	return (y - page_start(y)) * PAGE_SIDE + (x - page_start(x));
}

static inline int
block_in_page(int32_t x, int32_t y)
{
	return (y - page_start(y)) / BLOCK_SIDE * PAGE_SIDE_BLOCKS + (x - page_start(x)) / BLOCK_SIDE;
}

/* Moves a coordinate that is not negative onto the grid point that it passes through, if any. */
static inline double
snap_to_grid(double coordinate)
{
	double nearest = (int32_t) (coordinate + 0.5);

	return fabs(coordinate - nearest) < THROUGH_POINT ? nearest : coordinate;
}

/* Clears the lowest set bit of a mask that is not zero, and returns that bit's number. */
static inline int
take_lowest_bit(uint32_t *bits)
{
	int place = __builtin_ctz(*bits);

	*bits &= *bits - 1;
	return place;
}

static inline int
take_lowest_bit64(uint64_t *bits)
{
	int place = __builtin_ctzll(*bits);

	*bits &= *bits - 1;
	return place;
}

static inline bool
is_power_of_two(uint64_t number)
{
	return number != 0 && (number & (number - 1)) == 0;
}

/* A mask of the bits from "first" to before "end", cut to the width of a block's row. */
static inline uint32_t
bit_span(int64_t first, int64_t end)
{
	first = GREATER(first, 0);
	end = LESSER(end, BLOCK_SIDE);
	return first < end ? (1U << end) - (1U << first) : 0;
}

static inline bool
block_mask_is_empty(const BlockMask *mask)
{
	uint64_t words[sizeof(BlockMask) / sizeof(uint64_t)];

	memcpy(words, mask, sizeof(words));
	return (words[0] | words[1] | words[2] | words[3]) == 0;
}

/* Adds the cells of a box to a mask.  The box must lie within the mask's page. */
static inline void
page_mask_add(PageMask *mask, CellBox box)
{
	for (int32_t y = box.y0; y < box.y1; y++)
		for (int32_t x = block_start(box.x0); x < box.x1; x += BLOCK_SIDE)
			mask->blocks[block_in_page(x, y)].rows[y - block_start(y)] |=
				bit_span(box.x0 - x, box.x1 - x);
}

#endif
