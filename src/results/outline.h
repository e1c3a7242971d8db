/*
 * outline.h
 *		Tracing a set of cells into valid polygons, row by row.
 *
 * Plain C, like engine/: memory and the interrupt check come from a host.
 */
#ifndef VIEWSHED_OUTLINE_H
#define VIEWSHED_OUTLINE_H

#include "engine/common/sweep.h"

typedef struct Outline Outline;

/* The corner that cell (x, y) shares with cell (x - 1, y - 1). */
typedef struct OutlineCorner
{
	int32_t x;
	int32_t y;
} OutlineCorner;

typedef struct OutlineSink OutlineSink;

/* Receives each polygon, then its shell and its holes.  A ring repeats no corner. */
struct OutlineSink
{
	void (*polygon)(OutlineSink *self, size_t rings);
	void (*ring)(OutlineSink *self, const OutlineCorner *corners, size_t count);
};

/* Uses only the host's alloc, free and poll; holds memory in proportion to the result. */
extern Outline *outline_begin(SweepHost *host);

/*
 * Adds a row as the ascending x at which runs of cells start and end, in pairs;
 * runs do not touch.  Rows come in ascending order, and empty ones may be left out.
 */
extern void outline_add_row(Outline *outline, int32_t y, const int32_t *edges, size_t edge_count);

/* Emits the polygons and frees the outline.  Shells have positive area in (x, y). */
extern void outline_finish(Outline *outline, OutlineSink *sink);

#endif
