/*
 * answered_cells.h
 *		The cells that get an answer: those that have ground, and are in some observer's range.
 *
 * Sweeps report only what is visible, so this is what tells hidden from NODATA.
 */
#ifndef VIEWSHED_ANSWERED_CELLS_H
#define VIEWSHED_ANSWERED_CELLS_H

#include "scene/scene.h"

typedef struct AnsweredCells AnsweredCells;

extern AnsweredCells *answered_cells_find(Scene *scene);
extern void answered_cells_free(AnsweredCells *answered);

/* Says how many of a page's cells in the window get an answer, and fills the mask if FILL_MIXED. */
extern PageFill answered_cells_of_page(AnsweredCells *answered, int32 number, PageMask *mask);

#endif
