/*
 * unseen_cells.h
 *		The cells that have not been seen so far, for lines, polygons and choosing observers.
 */
#ifndef VIEWSHED_UNSEEN_CELLS_H
#define VIEWSHED_UNSEEN_CELLS_H

#include "nodes/bitmapset.h"

#include "work/sweeps/seen_sets.h"
#include "terrain/terrain.h"

typedef struct Unseen
{
	CellFilter filter; /* these two are for pages that are the terrain's */
	Terrain *terrain;
	PageCache *pages;
	Bitmapset *touched;
	MemoryContext context;
	PageMask all;
} Unseen;

/* At first that is all cells of so many pages. */
extern Unseen *unseen_create(Terrain *terrain, int32 page_count, size_t memory);
extern void unseen_reset(Unseen *unseen);
extern void unseen_destroy(Unseen *unseen);

/* Both leave those of the block's cells that are unseen, and return whether there are any. */
extern bool unseen_keep(Unseen *unseen, SetBlock *block);
extern bool unseen_take(Unseen *unseen, SetBlock *block);

/* Has the view a target in range, with ground, that is unseen? */
extern bool unseen_in_range(Unseen *unseen, const View *view);

#endif
