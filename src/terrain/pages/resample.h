/*
 * resample.h
 *		Interpolating tiles of other grids onto a page.
 *
 * A cell has a value if the other grid's cell that holds its centre has one.  That is
 * bilinear between the four nearest centres, of whatever tiles; the weight of a void
 * one goes to the rest.  Where several grids give a value, the highest counts.
 */
#ifndef VIEWSHED_RESAMPLE_H
#define VIEWSHED_RESAMPLE_H

#include "terrain/pages/catalog.h"

typedef struct Resampler Resampler;

/* The resampler lives in "context", and reads tiles into "tile_context". */
extern Resampler *resampler_create(MemoryContext context, MemoryContext tile_context);
extern void resampler_destroy(Resampler *resampler);
extern size_t resampler_size(void);

/* Fills the voids of a wide page that is in metres. */
extern void resample_page(Resampler *resampler, Catalog *catalog, int32 number,
						  ElevationPage *page);

/* Adds to the mask the cells that would be filled if the tiles had no voids.  It reads no tile. */
extern void resample_mask(Resampler *resampler, Catalog *catalog, int32 number, PageMask *mask);

#endif
