/*
 * padding.h
 *		Recognising the zeroes with which raster2pgsql fills up a tile that has no NODATA value.
 *
 * They lie to the right of a rectangle of data, below it, or both.  A sea at 0 is told
 * from them by its shore, which is not so straight.
 */
#ifndef VIEWSHED_PADDING_H
#define VIEWSHED_PADDING_H

#include "formats/raster.h"

/* The cells that are not padding: all, if none seem to be.  The pixels must be at hand. */
extern CellBox padding_find_data(const RasterBand *band, int32_t width, int32_t height);

#endif
