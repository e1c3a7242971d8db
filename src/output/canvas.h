/*
 * canvas.h
 *		Collecting findings back into the grid.
 *
 * A result that is one raster is drawn straight into it.  Any other goes into
 * pages, which spill to a temporary file.
 */
#ifndef VIEWSHED_CANVAS_H
#define VIEWSHED_CANVAS_H

#include "run/job.h"

typedef struct Canvas Canvas;

/* Counts of observers take the least type that leaves its largest value for NODATA. */
extern PixelType canvas_pixel_type(const Request *request);
extern const void *canvas_nodata(PixelType type);

/* "pixels" is NULL, or room for the scene's whole window, row by row. */
extern Canvas *canvas_create(Scene *scene, void *pixels);

/* Sweeps the scene.  Counts stay 0 where they should be NODATA, until canvas_mask(). */
extern void canvas_draw(Canvas *canvas);

/* Sets counts to NODATA where the DEM is, and where no observer has them in range. */
extern void canvas_mask(Canvas *canvas);

/* Might a box of a paged canvas have cells that are not NODATA? */
extern bool canvas_may_have_values(const Canvas *canvas, CellBox box);

/* Copies a box of a paged canvas; returns whether it has cells that are not NODATA. */
extern bool canvas_read(Canvas *canvas, CellBox box, void *pixels);

/* The cells of a page, or NULL if nothing was found there. */
extern const void *canvas_page(Canvas *canvas, int32 number);

#endif
