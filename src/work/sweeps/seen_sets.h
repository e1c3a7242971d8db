/*
 * seen_sets.h
 *		A compressed set of cells for each of many observers, in a stash that can spill.
 */
#ifndef VIEWSHED_SEEN_SETS_H
#define VIEWSHED_SEEN_SETS_H

#include "engine/common/sweep.h"
#include "terrain/pages/catalog.h"

/*
 * Some cells of a block.  A caller may number other things, such as targets, as if they were cells.
 */
typedef struct SetBlock
{
	int32 page;
	uint8 block;
	BlockMask cells;
} SetBlock;

#define SET_CHUNK_SIZE 4096

/*
 * Some of one owner's blocks, packed.  An owner's chunks form a chain from its last to its first.
 */
typedef struct SetChunk
{
	int64 previous; /* where the chunk before it is, or 0 */
	int64 size;
	uint8 bytes[SET_CHUNK_SIZE];
} SetChunk;

typedef struct SeenSets
{
	Stash *stash; /* it holds the offset of each owner's last chunk, and then the chunks */
	int32 owner;
	SetChunk chunk; /* the one that is being written or read */
	int64 read;
} SeenSets;

/* Owners count from 0. */
extern SeenSets *seen_sets_create(Spill *spill, int32 owners, size_t memory);
extern void seen_sets_destroy(SeenSets *sets);
extern void seen_sets_add(SeenSets *sets, int32 owner, const SetBlock *block);

/* Reads one owner's blocks as they were added, in any order.  Nothing can be added afterwards. */
extern void seen_sets_open(SeenSets *sets, int32 owner);
extern bool seen_sets_next(SeenSets *sets, SetBlock *block);

/* These two convert between a block's place on the grid and its numbers in a catalog. */
static inline SetBlock
set_block_of(const Catalog *catalog, int32 x, int32 y, const BlockMask *cells)
{
	return (SetBlock){catalog_find(catalog, x, y), (uint8) block_in_page(x, y), *cells};
}

static inline CellBox
set_block_box(const Catalog *catalog, const SetBlock *block)
{
	CellBox page = catalog_page_box(catalog, block->page);

	return cells_square(page.x0 + block->block % PAGE_SIDE_BLOCKS * BLOCK_SIDE,
						page.y0 + block->block / PAGE_SIDE_BLOCKS * BLOCK_SIDE, BLOCK_SIDE);
}

#endif
