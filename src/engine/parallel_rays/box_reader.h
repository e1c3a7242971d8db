/*
 * box_reader.h
 *		The terrain as rays read it: boxes of floats, and bounds over boxes.
 */
#ifndef VIEWSHED_BOX_READER_H
#define VIEWSHED_BOX_READER_H

#include "engine/common/peak_cache.h"
#include "engine/parallel_rays/ray_kernels.h"

#define KEPT_PEAKS_SIDE 8

/* Starts zeroed, but for the first three. */
typedef struct BoxReader
{
	Elevations *elevations;
	CellBox bounds; /* all else counts as void, */
	int32_t wrap;	/* unless this many columns lead round the planet and back into them */
	PagePeaks kept[KEPT_PEAKS_SIDE * KEPT_PEAKS_SIDE];
} BoxReader;

/* Bounds a box by its pages, reading none: +infinity if one is unknown. */
extern float box_reader_top(BoxReader *reader, CellBox box);

/* Bounds the blocks under a box, row by row from the one that holds its first cell. */
extern void box_reader_peaks(BoxReader *reader, CellBox box, float *peaks, int32_t row_size);

/*
 * Copies a box of "elevations", the land's or their ground.  Returns the greatest size of a
 * rest; if that is 0, none was written.
 */
extern float box_reader_copy(const BoxReader *reader, Elevations *elevations, CellBox box,
							 SplitHeights heights, int32_t row_size);

#endif
