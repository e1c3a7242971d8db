/*
 * box_reader.h
 *		Reading any box of the terrain as floats, or bounding it, for parallel rays.
 *
 * Elevations serves one page at a time.  Rays want boxes that cross pages, that reach beyond the
 * DEM, and on a DEM of the whole planet that lead round it and back in at the other side.
 */
#ifndef VIEWSHED_BOX_READER_H
#define VIEWSHED_BOX_READER_H

#include "engine/common/peak_cache.h"
#include "engine/parallel_rays/ray_kernels.h"

/* The peaks of a square of pages with this side are kept. */
#define KEPT_PEAKS_SIDE 8

/* Zero it, and then set the first three fields. */
typedef struct BoxReader
{
	Elevations *elevations;
	CellBox bounds; /* cells outside these count as void */
	int32_t wrap;	/* unless this many columns lead round the planet; 0 if none do */
	PagePeaks kept[KEPT_PEAKS_SIDE * KEPT_PEAKS_SIDE];
} BoxReader;

/* The highest top of the pages under a box, reading none of them; +infinity if one is unknown. */
extern float box_reader_top(BoxReader *reader, CellBox box);

/* Sets the peak of each block under a box, row by row from the block that holds its first cell. */
extern void box_reader_peaks(BoxReader *reader, CellBox box, float *peaks, int32_t row_size);

/*
 * Copies a box of "elevations", which are the reader's own or their ground.  Returns the greatest
 * absolute residual.  If that is 0, the residuals may not have been written.
 */
extern float box_reader_copy(const BoxReader *reader, Elevations *elevations, CellBox box,
							 SplitHeights heights, int32_t row_size);

#endif
