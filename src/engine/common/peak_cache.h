/*
 * peak_cache.h
 *		Remembering the block peaks of the last few pages that an algorithm has met.
 *
 * Asking Elevations for a page's peaks may read the page or its summary again, and algorithms
 * that follow lines come back to the same few pages many times.  So each keeps a small array of
 * PagePeaks, in which a page's place is its row and column modulo the array's.  Neighbouring
 * pages therefore never evict each other, and a look-up is one comparison.
 *
 * The cache does not fill itself, because algorithms differ in which pages are worth reading.
 */
#ifndef VIEWSHED_PEAK_CACHE_H
#define VIEWSHED_PEAK_CACHE_H

#include "engine/common/elevations.h"

typedef struct PagePeaks
{
	CellBox page;  /* the page's cells on the grid; empty if this entry is unused */
	bool was_read; /* false if "blocks" holds a bound that the algorithm assumed instead */
	float blocks[PAGE_BLOCKS];
} PagePeaks;

static inline void
peak_cache_clear(PagePeaks *cache, int entries)
{
	for (int i = 0; i < entries; i++)
		cache[i].page = (CellBox){0, 0, 0, 0};
}

/*
 * The entry for the page of a cell, in a cache whose columns and rows are powers of two.
 * Unless page_peaks_are_for() that cell, the caller fills it by one of the two functions below.
 */
static inline PagePeaks *
peak_cache_entry(PagePeaks *cache, uint32_t columns, uint32_t rows, int32_t x, int32_t y)
{
	uint32_t column = (uint32_t) x / PAGE_SIDE & (columns - 1);
	uint32_t row = (uint32_t) y / PAGE_SIDE & (rows - 1);

	ASSERT(is_power_of_two(columns) && is_power_of_two(rows));
	return &cache[row * columns + column];
}

static inline bool
page_peaks_are_for(const PagePeaks *peaks, int32_t x, int32_t y)
{
	return cells_contain(peaks->page, x, y);
}

/* Fills an entry with the true peaks of the page that holds a cell. */
static inline void
page_peaks_read(PagePeaks *peaks, Elevations *elevations, int32_t x, int32_t y)
{
	elevations->peaks(elevations, x, y, peaks->blocks);
	peaks->page = page_holding(x, y);
	peaks->was_read = true;
}

/* Fills an entry with one bound for all blocks, so that the page need not be read. */
static inline void
page_peaks_assume(PagePeaks *peaks, float bound, int32_t x, int32_t y)
{
	for (int i = 0; i < PAGE_BLOCKS; i++)
		peaks->blocks[i] = bound;
	peaks->page = page_holding(x, y);
	peaks->was_read = false;
}

#endif
