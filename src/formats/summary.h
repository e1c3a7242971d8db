/*
 * summary.h
 *		The stored summary of one band of one tile, format version 1.
 *
 * Most tiles are hidden from most observers, but finding that out from their pixels means reading
 * them.  A summary is a few hundred bytes, stored beside the tile, that say how high each part of
 * it can be.  With it a sweep skips a hidden tile unread.
 *
 * It is a SummaryHeader in the machine's byte order, and then one byte, a "level", for each block
 * of 16 x 16 cells, row by row from the tile's corner.  Level 0 is a block with no valid cell.
 * Levels 1 to 255 step evenly from "lowest_peak" to "highest", and no cell is higher than its
 * block's level.
 */
#ifndef VIEWSHED_SUMMARY_H
#define VIEWSHED_SUMMARY_H

#include "engine/common/elevations.h"
#include "formats/raster.h"

#define SUMMARY_VERSION 1

typedef struct SummaryHeader
{
	uint8_t version;
	uint8_t has_voids;
	uint16_t width;
	uint16_t height;
	uint16_t bands;
	Georeference place;
	int32_t srid;
	float lowest; /* the lowest valid cell; +infinity if there is none */

	/* The lowest of the blocks' highest cells. */
	float lowest_peak;
	float highest; /* the highest valid cell; -infinity if there is none */
} SummaryHeader;

/* How many blocks it takes to span so many cells. */
static inline int32_t
summary_blocks(int32_t cells)
{
	return (cells + BLOCK_SIDE - 1) / BLOCK_SIDE;
}

static inline size_t
summary_block_count(int32_t width, int32_t height)
{
	return (size_t) summary_blocks(width) * summary_blocks(height);
}

/* Room for summary_write() to work in. */
typedef struct SummaryWorkspace
{
	ElevationPage *page; /* must be wide if pixel_is_wide() for the band */
	float *peaks;		 /* one for each block */
	void (*poll)(void);
} SummaryWorkspace;

/* Makes the summary of a band, whose pixels must be in the database. */
extern void summary_write(const RasterHeader *raster, const RasterBand *band,
						  const SummaryWorkspace *workspace, SummaryHeader *header,
						  uint8_t *levels);

/*
 * Reads a summary's header.  Returns false if the bytes are not a whole summary of a known version.
 */
extern bool summary_read(const void *data, size_t size, SummaryHeader *header,
						 RasterHeader *raster);

/* The stored elevation that a level stands for; -infinity for level 0. */
extern float summary_peak(float lowest_peak, float highest, uint8_t level);

/* Raises each of some peaks to the elevation of the corresponding level, if that is higher. */
extern void summary_raise_peaks(float lowest_peak, float highest, const uint8_t *levels,
								int32_t count, float *peaks);

#endif
