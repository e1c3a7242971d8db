/*
 * slot_tree.h
 *		A horizon as equal slots over an octant, whose number doubles on demand.
 *
 * Doubling everything would let one tile far away claim megabytes.  So the slots
 * are kept in chunks at the leaves of a binary tree, and a chunk is split only
 * when a finer look at it is asked for.
 */
#ifndef VIEWSHED_SLOT_TREE_H
#define VIEWSHED_SLOT_TREE_H

#include "engine/common/sweep.h"

typedef struct SlotNode
{
	double *chunk;			 /* at a leaf */
	struct SlotNode *halves; /* two of them, elsewhere */
} SlotNode;

typedef struct SlotTree
{
	SweepHost *host;
	size_t allowance; /* bytes */
	int64_t count;	  /* slots held */
	SlotNode root;
} SlotTree;

/* The memory for this many slots, a power of two, over the whole octant. */
extern size_t slots_memory(int64_t resolution);

/* All slots start at -infinity. */
extern SlotTree slots_begin(SweepHost *host, size_t allowance);
extern void slots_end(SlotTree *slots);

/*
 * Copies out the slots from "first" to before "end" of "resolution" in all, which
 * must never fall from call to call.  Returns false if the allowance runs out.
 */
extern bool slots_load(SlotTree *slots, int32_t resolution, int32_t first, int32_t end,
					   double *values);

/* Copies back what was last loaded. */
extern void slots_store(SlotTree *slots, int32_t resolution, int32_t first, int32_t end,
						const double *values);

#endif
