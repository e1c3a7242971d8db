/*
 * rings.c
 *		Sweeping an octant radially in bounded memory, and collecting the result.
 *
 * A rotating ray holds some state for every layer, and a list for every band of pages.  If memory
 * allows, one ray covers the whole octant.  If not, or if empty space parts the terrain, the octant
 * is cut into "rings" of adjoining bands, which are swept from the inside out.  Each ring leaves
 * the next its horizon, a step function that is written and read in the ray's own order, and so may
 * be of any length.
 *
 * The ray finishes blocks all along its length, in an order that no cache of result pages could
 * follow.  So results wait in a list for each band, within which they come in nearly the order of
 * the pages.
 */
#include "engine/radial/rings.h"

static size_t
ring_memory(const RadialFeeder *feeder, int band_count)
{
	return 2 * SPOOL_MEMORY + band_count * (sizeof(Spool) + SPOOL_MEMORY) + ray_memory(band_count) +
		   feeder->memory(band_count);
}

size_t
radial_least_memory(const RadialFeeder *feeder)
{
	return ring_memory(feeder, 1);
}

void
radial_write_block(Spool *list, const StoredBlock *block)
{
	spool_write(list, block, block->size);
}

bool
radial_read_block(Spool *list, StoredBlock *block)
{
	return spool_read(list, block, STORED_BLOCK_HEADER) &&
		   spool_read(list, &block->cells, block->size - STORED_BLOCK_HEADER);
}

void
radial_give_block(const BandRing *ring, RotatingRay *ray, const StoredBlock *block)
{
	OctantScan *scan = ring->scan;
	int32_t end = ring->bands[ring->band_count - 1].x1;
	double before = scan_share(scan, ring->bands[0].x0);
	double turned = (double) GREATER(block->offset, 0) / (block->layer + BLOCK_SIDE);

	scan->done = GREATER(scan->done, before + (scan_share(scan, end) - before) * turned);
	ray_add(ray, block);
}

void
radial_page_distributed(const BandRing *ring, CellBox page)
{
	if (!sweep_report_reads_pages(ring->scan->sweep))
		scan_release(ring->scan, page);
}

/* Reports the results that wait in a band's list, and releases its pages on the way. */
static void
collect_band(OctantScan *scan, CellBox band, Spool *results)
{
	bool with_horizons = sweep_wants_horizons(scan->sweep);
	CellBox page = cells_square(band.x0, band.y0, PAGE_SIDE);
	BlockResult result;
	double horizons[BLOCK_CELLS];

	spool_rewind(results);
	while (spool_read(results, &result, sizeof(result)))
	{
		/* The ray is never over more than two of a band's pages. */
		for (; page.y1 + PAGE_SIDE <= result.block.y0; page = cells_shift(page, 0, PAGE_SIDE))
			scan_release(scan, page);
		if (with_horizons)
			spool_read(results, horizons, sizeof(horizons));
		scan_report(scan, result.block, &result.cells, with_horizons ? horizons : NULL);
	}
	for (; page.y0 < band.y1; page = cells_shift(page, 0, PAGE_SIDE))
		scan_release(scan, page);
	spool_close(results);
}

static void
sweep_ring(const RadialFeeder *feeder, BandRing *ring, size_t *spare)
{
	SweepHost *host = ring->scan->sweep->host;
	RotatingRay *ray = ray_begin(ring);

	ASSERT(ring->band_count >= 1 && ring->band_count <= RAY_MOST_BANDS);
	ring->results = host->alloc(host, ring->band_count * sizeof(Spool));
	for (int band = 0; band < ring->band_count; band++)
		ring->results[band] = spool_empty(host, spare);
	feeder->feed(ring, ray, spare);
	ray_finish(ray);
	for (int band = 0; band < ring->band_count; band++)
		collect_band(ring->scan, ring->bands[band], &ring->results[band]);
	host->free(host, ring->results);
}

/*
 * The bands in the widest ring: as many as adjoin anywhere in the octant, or as fit in memory.  It
 * is 0 if the octant has no terrain.
 */
static int
widest_ring(const RadialFeeder *feeder, OctantScan *scan)
{
	CellBox band = scan_before_bands(scan);
	int32_t end = band.x1;
	int adjoining = 0;
	int widest = 0;

	while (widest < RAY_MOST_BANDS &&
		   ring_memory(feeder, widest + 1) <= scan->sweep->host->memory &&
		   scan_next_band(scan, &band))
	{
		adjoining = band.x0 == end ? adjoining + 1 : 1;
		widest = GREATER(widest, adjoining);
		end = band.x1;
	}
	return widest;
}

void
radial_sweep_part(const RadialFeeder *feeder, Sweep *sweep, int number)
{
	SweepHost *host = sweep->host;
	OctantScan scan = scan_of(sweep, number);
	CellBox band = scan_before_bands(&scan);
	size_t spare = 0;
	Spool inner = spool_empty(host, &spare);
	Spool outer = spool_empty(host, &spare);
	BandRing ring = {.scan = &scan, .inner_horizon = &inner};
	int widest = widest_ring(feeder, &scan);
	bool more;

	if (widest == 0)
		return;
	spare = host->memory - ring_memory(feeder, widest);
	ring.direction_bits = direction_bits(scan.octant.extent.x1);
	for (more = scan_next_band(&scan, &band); more;)
	{
		ring.band_count = 0;
		do
		{
			ring.bands[ring.band_count++] = band;
			more = scan_next_band(&scan, &band);
		} while (more && ring.band_count < widest && band.x0 == ring.bands[ring.band_count - 1].x1);
		ring.outer_horizon = more ? &outer : NULL;
		sweep_ring(feeder, &ring, &spare);
		spool_pass_on(&inner, &outer);
	}
}
