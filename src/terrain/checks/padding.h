/*
 * padding.h
 *		Recognising the zeroes with which raster2pgsql fills up a tile that has no NODATA value.
 *
 * Such zeroes are taken for ground at sea level, so a plateau ends in a cliff that is not there.
 * A real sea is 0 too, and must get no warning.  The shape tells them apart: padding lies to the
 * right of a rectangle of data, below it, or both, and no shore is so straight.
 *
 * This is plain C, so that it can be fuzzed with the decoder of rasters.
 */
#ifndef VIEWSHED_PADDING_H
#define VIEWSHED_PADDING_H

#include "formats/raster.h"

/*
 * Returns the box of a tile's cells that are not padding, which is all of them if none seem to be.
 * The band must have its pixels in memory.
 */
extern CellBox padding_find_data(const RasterBand *band, int32_t width, int32_t height);

#endif
