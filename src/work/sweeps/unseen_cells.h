/*
 * unseen_cells.h
 *		The cells that a line or polygon, or the observers chosen so far, have yet to see.
 */
#ifndef VIEWSHED_UNSEEN_CELLS_H
#define VIEWSHED_UNSEEN_CELLS_H

#include "nodes/bitmapset.h"

#include "terrain/terrain.h"
#include "work/sweeps/seen_sets.h"

typedef struct UnseenCells
{
	CellFilter filter; /* it lets the unseen cells through, if the pages are the terrain's */
	Terrain *terrain;
	PageCache *pages;
	Bitmapset *touched; /* the pages in which anything has been seen */
	MemoryContext context;
	PageMask all; /* stands for any other page */
} UnseenCells;

/* At first, and after a reset, all the cells of so many pages are unseen. */
extern UnseenCells *unseen_create(Terrain *terrain, int32 page_count, size_t memory);
extern void unseen_reset(UnseenCells *unseen);
extern void unseen_destroy(UnseenCells *unseen);

/*
 * Both cut a block down to its unseen cells, and return whether any are left.  The second also
 * marks those as seen.
 */
extern bool unseen_keep(UnseenCells *unseen, SetBlock *block);
extern bool unseen_take(UnseenCells *unseen, SetBlock *block);

/* Is there an unseen cell with ground in the view's range? */
extern bool unseen_in_range(UnseenCells *unseen, const View *view);

#endif
