/*
 * radial_bands.c
 *		The algorithm 'radial_bands': Haverkort and Toma's io-radial2.
 *
 * A ray that turns round the observer crosses far more pages than memory holds.  But within one
 * "band", the pages that have the same layers, it is over two at most.  So each band is first
 * copied, on its own, to a list in the order in which the ray will come to its blocks.  The sweep
 * then reads all the lists side by side, each from start to end.
 */
#include "engine/radial/rings.h"

#define NO_MORE_BLOCKS UINT64_MAX

/* How far one column of a band's blocks, those with the same layers, has been copied. */
typedef struct ColumnCursor
{
	ExactDirection due;
	CellBox block;
} ColumnCursor;

typedef struct BandList
{
	ExactDirection due; /* the direction at which the ray needs the next block */
	StoredBlock next;
	Spool blocks;
} BandList;

static size_t
bands_memory(int band_count)
{
	return band_count * (sizeof(BandList) + SPOOL_MEMORY);
}

/* A cursor at this block, or at the first after it in its column whose page is needed. */
static ColumnCursor
cursor_from(const BandRing *ring, CellBox band, CellBox block)
{
	CellBox page = octant_square(&ring->scan->octant, block.x0, block.y0, PAGE_SIDE);

	for (; block.y0 == page.y0 && page.y0 < band.y1 && !scan_needs(ring->scan, page);
		 page = cells_shift(page, 0, PAGE_SIDE))
		block = cells_shift(block, 0, PAGE_SIDE);
	if (block.y0 >= band.y1 ||
		cells_empty(scan_clip(ring->scan, (CellBox){block.x0, block.y0, block.x1, band.y1})))
		return (ColumnCursor){NO_MORE_BLOCKS, cells_square(block.x0, band.y1, BLOCK_SIDE)};
	return (ColumnCursor){ring_block_due(ring, block.x0, block.y0), block};
}

/*
 * Copies a band to its list.  Each column is in the ray's order already, so this merges the
 * columns.
 */
static void
build_list(const BandRing *ring, CellBox band, Spool *list)
{
	CellBox page = cells_square(band.x0, band.y0, PAGE_SIDE);
	ColumnCursor cursors[PAGE_SIDE_BLOCKS];

	for (int i = 0; i < PAGE_SIDE_BLOCKS; i++)
		cursors[i] =
			cursor_from(ring, band, cells_square(band.x0 + i * BLOCK_SIDE, band.y0, BLOCK_SIDE));
	for (;;)
	{
		ColumnCursor *first = &cursors[0];
		int32_t copied = band.y1;
		StoredBlock block;

		for (int i = 0; i < PAGE_SIDE_BLOCKS; i++)
		{
			if (cursors[i].due < first->due)
				first = &cursors[i];
			copied = LESSER(copied, cursors[i].block.y0);
		}
		for (; page.y1 <= copied; page = cells_shift(page, 0, PAGE_SIDE))
			radial_page_distributed(ring, page);
		if (first->due == NO_MORE_BLOCKS)
			break;
		if (scan_fetch(ring->scan, first->block, &block))
			radial_write_block(list, &block);
		*first = cursor_from(ring, band, cells_shift(first->block, 0, BLOCK_SIDE));
	}
	spool_rewind(list);
}

static void
read_next_block(const BandRing *ring, BandList *list)
{
	if (radial_read_block(&list->blocks, &list->next))
		list->due = ring_block_due(ring, list->next.layer, list->next.offset);
	else
	{
		list->due = NO_MORE_BLOCKS;
		spool_close(&list->blocks);
	}
}

/* Builds all the lists, and then gives the ray whichever list's next block is due first. */
static void
feed_from_bands(const BandRing *ring, RotatingRay *ray, size_t *spare)
{
	SweepHost *host = ring->scan->sweep->host;
	BandList *lists = host->alloc(host, ring->band_count * sizeof(BandList));

	for (int band = 0; band < ring->band_count; band++)
	{
		lists[band].blocks = spool_empty(host, spare);
		build_list(ring, ring->bands[band], &lists[band].blocks);
		read_next_block(ring, &lists[band]);
	}
	for (;;)
	{
		BandList *first = &lists[0];

		for (int band = 1; band < ring->band_count; band++)
			if (lists[band].due < first->due)
				first = &lists[band];
		if (first->due == NO_MORE_BLOCKS)
			break;
		radial_give_block(ring, ray, &first->next);
		read_next_block(ring, first);
	}
	host->free(host, lists);
}

static const RadialFeeder feeder = {bands_memory, feed_from_bands};

static size_t
bands_least_memory(const View *view)
{
	(void) view;
	return radial_least_memory(&feeder);
}

static void
bands_sweep_part(Sweep *sweep, int number)
{
	radial_sweep_part(&feeder, sweep, number);
}

const Algorithm radial_bands_algorithm = {.name = "radial_bands",
										  .model_count = 1,
										  .models = {MODEL_CELLS},
										  .parts = OCTANTS,
										  .least_memory = bands_least_memory,
										  .sweep_part = bands_sweep_part};
