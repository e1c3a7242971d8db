/*
 * radial_sectors.c
 *		The algorithm 'radial_sectors': Haverkort and Toma's io-radial3.
 *
 * A ray that turns round the observer needs the terrain by direction, but it is stored by pages.
 * So the directions are cut into sectors so narrow that the blocks of one fit in memory, which can
 * be done from the geometry alone.  Pages are read one after another, and their blocks are appended
 * to the lists of their sectors, in no useful order.  Then each sector in turn is loaded, sorted
 * and given to the ray.
 *
 * Where there are more sectors than buffers, the distribution is done in passes over neighbouring
 * sectors.  A pass reads only the pages under its own sectors, so no block is written twice, as it
 * would be by splitting lists recursively.
 */
#include <stdlib.h>

#include "engine/radial/rings.h"

/* A sector holds at most this many blocks that have the same layers. */
#define SECTOR_DEPTH 4

/* A pass has a list for each of this many sectors, and for more as far as spare memory goes. */
#define LEAST_LISTS 12
#define LIST_MEMORY (sizeof(Spool) + SPOOL_MEMORY)

typedef struct BlockSortKey
{
	ExactDirection due;
	const StoredBlock *block;
} BlockSortKey;

typedef struct SectorPass
{
	const BandRing *ring;
	ExactDirection width; /* of each sector */

	/* The directions of the pass in hand, and a list for each of its sectors. */
	ExactDirection start;
	ExactDirection end;
	Spool *lists;

	/* The blocks of the sector in hand, and the keys by which they are sorted. */
	StoredBlock *blocks;
	BlockSortKey *keys;
} SectorPass;

static size_t
sector_capacity(int band_count)
{
	return (size_t) band_count * PAGE_SIDE_BLOCKS * SECTOR_DEPTH;
}

static size_t
sectors_memory(int band_count)
{
	return sector_capacity(band_count) * (sizeof(StoredBlock) + sizeof(BlockSortKey)) +
		   LEAST_LISTS * LIST_MEMORY;
}

/* Appends those of a page's blocks that are due in this pass to the lists of their sectors. */
static void
distribute_page(SectorPass *sectors, CellBox page)
{
	const BandRing *ring = sectors->ring;
	bool complete = true;

	for (int32_t layer = page.x0; layer < page.x1; layer += BLOCK_SIDE)
		for (int32_t offset = page.y0; offset < page.y1; offset += BLOCK_SIDE)
		{
			CellBox box = cells_square(layer, offset, BLOCK_SIDE);
			ExactDirection due;
			StoredBlock block;

			if (cells_empty(scan_clip(ring->scan, box)))
				continue;
			due = ring_block_due(ring, layer, offset);
			if (due >= sectors->end)
				complete = false;
			else if (due >= sectors->start && scan_fetch(ring->scan, box, &block))
				radial_write_block(&sectors->lists[(due - sectors->start) / sectors->width],
								   &block);
		}
	scan_work(ring->scan, PAGE_BLOCKS);
	if (complete)
		radial_page_distributed(ring, page);
}

/* The offset at which a direction crosses a layer, to within a cell. */
static int32_t
offset_towards(const BandRing *ring, ExactDirection direction, int32_t layer)
{
	double turned = (double) direction / (double) direction_of(ring->direction_bits, 1, 1);

	return (int32_t) (LESSER(turned, 1.0) * GREATER(layer, 0));
}

static void
distribute_band(SectorPass *sectors, CellBox band)
{
	const BandRing *ring = sectors->ring;
	int32_t first = offset_towards(ring, sectors->start, band.x0) - 1;
	int32_t end = offset_towards(ring, sectors->end, band.x1) + 3;

	for (CellBox page =
			 octant_square(&ring->scan->octant, band.x0, GREATER(first, band.y0), PAGE_SIDE);
		 page.y0 < LESSER(end, band.y1); page = cells_shift(page, 0, PAGE_SIDE))
		if (scan_needs(ring->scan, page))
			distribute_page(sectors, page);
}

static int
compare_keys(const void *left, const void *right)
{
	const BlockSortKey *a = left;
	const BlockSortKey *b = right;

	/* Blocks of one column can be due together at the axis; they were listed in order. */
	if (a->due == b->due)
		return (a->block > b->block) - (a->block < b->block);
	return a->due > b->due ? 1 : -1;
}

/* Loads, sorts and sweeps a sector.  It has at most 16,384 blocks, so the sort needs no poll. */
static void
sweep_sector(SectorPass *sectors, Spool *list, RotatingRay *ray)
{
	const BandRing *ring = sectors->ring;
	size_t count = 0;

	spool_rewind(list);
	for (StoredBlock *block = sectors->blocks; radial_read_block(list, block); block++)
	{
		sectors->keys[count++] =
			(BlockSortKey){ring_block_due(ring, block->layer, block->offset), block};
		scan_work(ring->scan, BLOCK_CELLS);
	}
	spool_close(list);
	ASSERT(count <= sector_capacity(ring->band_count));
	qsort(sectors->keys, count, sizeof(BlockSortKey), compare_keys);
	scan_work(ring->scan, (int64_t) count + 1);
	for (size_t i = 0; i < count; i++)
		radial_give_block(ring, ray, sectors->keys[i].block);
}

static void
feed_from_sectors(const BandRing *ring, RotatingRay *ray, size_t *spare)
{
	SweepHost *host = ring->scan->sweep->host;
	size_t capacity = sector_capacity(ring->band_count);
	int32_t reach = LESSER(ring->bands[ring->band_count - 1].x1, ring->scan->octant.extent.x1);
	ExactDirection diagonal = direction_of(ring->direction_bits, 1, 1);
	SectorPass sectors = {.ring = ring};
	size_t list_count;
	size_t borrowed;

	/*
	 * A sector is one block narrower than SECTOR_DEPTH, since it may start anywhere in its first.
	 */
	sectors.width =
		direction_of(ring->direction_bits, LESSER((SECTOR_DEPTH - 1) * BLOCK_SIDE, reach), reach);
	list_count = LESSER(diagonal / sectors.width + 1, LEAST_LISTS + *spare / 2 / LIST_MEMORY);
	borrowed = (GREATER(list_count, LEAST_LISTS) - LEAST_LISTS) * LIST_MEMORY;
	*spare -= borrowed;
	sectors.lists = host->alloc(host, list_count * sizeof(Spool));
	sectors.blocks = host->alloc(host, capacity * sizeof(StoredBlock));
	sectors.keys = host->alloc(host, capacity * sizeof(BlockSortKey));
	for (; sectors.start <= diagonal; sectors.start = sectors.end)
	{
		sectors.end = sectors.start + list_count * sectors.width;
		for (size_t i = 0; i < list_count; i++)
			sectors.lists[i] = spool_empty(host, spare);
		for (int band = 0; band < ring->band_count; band++)
			distribute_band(&sectors, ring->bands[band]);
		for (size_t i = 0; i < list_count; i++)
			sweep_sector(&sectors, &sectors.lists[i], ray);
	}
	host->free(host, sectors.keys);
	host->free(host, sectors.blocks);
	host->free(host, sectors.lists);
	*spare += borrowed;
}

static const RadialFeeder feeder = {sectors_memory, feed_from_sectors};

static size_t
sectors_least_memory(const View *view)
{
	(void) view;
	return radial_least_memory(&feeder);
}

static void
sectors_sweep_part(Sweep *sweep, int number)
{
	radial_sweep_part(&feeder, sweep, number);
}

const Algorithm radial_sectors_algorithm = {.name = "radial_sectors",
											.model_count = 1,
											.models = {MODEL_CELLS},
											.parts = OCTANTS,
											.least_memory = sectors_least_memory,
											.sweep_part = sectors_sweep_part};
