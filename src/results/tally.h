/*
 * tally.h
 *		The outputs that take more than a pixel to work out: 'weight' and 'nearest'.
 */
#ifndef VIEWSHED_TALLY_H
#define VIEWSHED_TALLY_H

#include "results/canvas.h"

/* A tally is kept in squares smaller than a page, so that two fit the least memory. */
#define TALLY_SQUARES_IN_PAGE 16

/* Sweeps the scene, and sets the cells that any observer sees. */
extern void tally_paint(Scene *scene, Canvas *canvas);

#endif
