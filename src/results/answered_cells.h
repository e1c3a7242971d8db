/*
 * answered_cells.h
 *		Which cells are valid and in some observer's range.
 *
 * Sweeps report only what is visible, so this is what tells hidden from NODATA.
 */
#ifndef VIEWSHED_ANSWERED_CELLS_H
#define VIEWSHED_ANSWERED_CELLS_H

#include "scene/scene.h"

typedef struct Coverage Coverage;

extern Coverage *coverage_find(Scene *scene);
extern void coverage_free(Coverage *coverage);

/* Of the page's cells in the window; fills the mask if FILL_MIXED. */
extern PageFill coverage_of_page(Coverage *coverage, int32 number, PageMask *mask);

#endif
