/*
 * canvas.h
 *		Collecting findings back into the grid.
 *
 * A result that is one raster is drawn straight into it.  Any other goes into
 * pages, which spill to a temporary file.
 */
#ifndef VIEWSHED_CANVAS_H
#define VIEWSHED_CANVAS_H

#include "jobs/task.h"

typedef struct Canvas Canvas;

/* What a finding does to a cell. */
typedef enum Stroke
{
	STROKE_COUNT, /* adds one to an unsigned integer */
	STROKE_LEAST, /* keeps the least value in a float, rounded up */
	STROKE_SET	  /* sets a byte, a float or a double, once */
} Stroke;

typedef struct CanvasKind
{
	PixelType type;
	Stroke stroke;
	bool starts_at_zero; /* and has no NODATA until canvas_mask(); else it starts as NODATA */
} CanvasKind;

/* The type's largest value for integers, and otherwise the lowest float. */
extern const void *canvas_nodata(PixelType type);

/* "pixels" is NULL, or room for the scene's whole window, row by row. */
extern Canvas *canvas_create(Scene *scene, CanvasKind kind, void *pixels);
extern PixelType canvas_type(const Canvas *canvas);

/* Takes Findings of cells in the window that have ground. */
extern Collector *canvas_collector(Canvas *canvas);

/* Finishes the drawing.  Sets NODATA where the DEM has it, or no observer has a cell in range. */
extern void canvas_mask(Canvas *canvas);

/* Might a box of a paged canvas have cells that are not NODATA? */
extern bool canvas_may_have_values(const Canvas *canvas, CellBox box);

/* Copies a box of a paged canvas; returns whether it has cells that are not NODATA. */
extern bool canvas_read(Canvas *canvas, CellBox box, void *pixels);

/* The cells of a page, or NULL if nothing was found there. */
extern const void *canvas_page(Canvas *canvas, int32 number);

#endif
