/*
 * canvas.h
 *		The cells of a result, into which a reducer folds what is found.
 *
 * A result that is one raster is drawn straight into that raster's pixels.  Any other goes into
 * pages, which spill to a temporary file.  If the reducer keeps more than a pixel for each cell,
 * those states have pages of their own until the drawing is finished.
 */
#ifndef VIEWSHED_CANVAS_H
#define VIEWSHED_CANVAS_H

#include "results/reducer.h"

typedef struct Canvas Canvas;

/* Points to the value that stands for NODATA in pixels of a type. */
extern const void *canvas_nodata(PixelType type);

/* Tells a scene, before it is set up, what a canvas with this reducer will need. */
extern void canvas_declare_needs(const Reducer *reducer, bool is_one_raster, SceneNeeds *needs);

/* "pixels" is room for the scene's whole window, row by row, or NULL for a canvas of pages. */
extern Canvas *canvas_create(Scene *scene, const Reducer *reducer, void *pixels);
extern PixelType canvas_type(const Canvas *canvas);

/* The collector takes CellBatches, of cells that are in the window and have ground. */
extern Collector *canvas_collector(Canvas *canvas);

/* Gives every cell its pixel, which is NODATA on voids and out of range.  It may read terrain. */
extern void canvas_finish(Canvas *canvas);

/* The rest is for a canvas of pages.  Might a box have cells that are not NODATA? */
extern bool canvas_may_have_values(const Canvas *canvas, CellBox box);

/* Copies a box of cells, and returns whether any of them is not NODATA. */
extern bool canvas_read(Canvas *canvas, CellBox box, void *pixels);

/* Returns the pixels of a page, or NULL if nothing was found there. */
extern const void *canvas_page(Canvas *canvas, int32 number);

#endif
