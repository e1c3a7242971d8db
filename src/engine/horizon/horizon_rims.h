/*
 * horizon_rims.h
 *		The last layers of pages, kept for the band that follows.
 *
 * The next band needs a page's last layer as its rim, and nothing else of it.  If that layer is
 * kept here, the page can be released as soon as it is swept.  The next page is then put together
 * in memory that is still in the processor's cache.
 */
#ifndef VIEWSHED_HORIZON_RIMS_H
#define VIEWSHED_HORIZON_RIMS_H

#include "engine/common/sweep.h"

/* A page's last layer, and the peaks of the blocks that it runs through. */
typedef struct PageRim
{
	CellBox page; /* in layers and offsets */
	float peaks[PAGE_SIDE_BLOCKS];
	double cells[PAGE_SIDE];
} PageRim;

/*
 * A cache of those, with places for two bands: the one being swept and the one before.  If a band
 * has more pages than places, its later pages keep no rim, and are read again instead.
 */
typedef struct PageRims
{
	PageRim *items;
	int32_t places; /* for each band */
} PageRims;

static inline size_t
rims_size(const PageRims *rims)
{
	return 2 * sizeof(PageRim) * rims->places;
}

/* Allocates the cache for an octant with this extent, in at most 1/16 of the host's memory. */
static inline PageRims
rims_create(SweepHost *host, CellBox extent)
{
	size_t pages = GREATER(LESSER(extent.y1, extent.x1) - extent.y0, 0) / PAGE_SIDE;
	PageRims rims = {NULL, (int32_t) LESSER(pages, host->memory / 32 / sizeof(PageRim))};

	if (rims.places <= 0)
		return rims;
	rims.items = host->alloc(host, rims_size(&rims));
	for (int32_t i = 0; i < 2 * rims.places; i++)
		rims.items[i].page = (CellBox){0};
	return rims;
}

static inline PageRim *
rims_place(const PageRims *rims, CellBox page)
{
	uint32_t number = (uint32_t) page.y1 / PAGE_SIDE;

	return rims->places > 0
			   ? &rims->items[number % rims->places * 2 + (uint32_t) page.x1 / PAGE_SIDE % 2]
			   : NULL;
}

/* The kept rim of a page, or NULL. */
static inline const PageRim *
rims_find(const PageRims *rims, CellBox page)
{
	const PageRim *rim = rims_place(rims, page);

	return rim && rim->page.x1 == page.x1 && rim->page.y1 == page.y1 ? rim : NULL;
}

/* Returns a page's place, for the caller to fill; NULL if another page of its band has taken it. */
static inline PageRim *
rims_add(const PageRims *rims, CellBox page)
{
	PageRim *rim = rims_place(rims, page);

	if (rim == NULL || rim->page.x1 == page.x1)
		return NULL;
	rim->page = page;
	return rim;
}

#endif
