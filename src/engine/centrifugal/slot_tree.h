/*
 * slot_tree.h
 *		The horizon of io-centrifugal: equal slots over an octant, whose number doubles on demand.
 *
 * Doubling all slots at once would let one tile far away claim megabytes.  So the slots are kept in
 * chunks at the leaves of a binary tree, and a chunk is split only when its directions are asked
 * for at a finer resolution.
 */
#ifndef VIEWSHED_SLOT_TREE_H
#define VIEWSHED_SLOT_TREE_H

#include "engine/common/sweep.h"

typedef struct SlotNode
{
	double *chunk;			 /* a leaf's slots; NULL for any other node */
	struct SlotNode *halves; /* the two children of any other node */
} SlotNode;

typedef struct SlotTree
{
	SweepHost *host;
	size_t allowance; /* bytes */
	int64_t count;	  /* slots held */
	SlotNode root;
} SlotTree;

/* The bytes for this many slots over the whole octant, which is a power of two. */
extern size_t slots_memory(int64_t resolution);

/* All slots start at -infinity. */
extern SlotTree slots_begin(SweepHost *host, size_t allowance);
extern void slots_end(SlotTree *slots);

/*
 * Copies out the slots from "first" to before "end", of an octant that has "resolution" slots.  The
 * resolution must never fall from one call to the next.  Returns false if the allowance runs out.
 */
extern bool slots_load(SlotTree *slots, int32_t resolution, int32_t first, int32_t end,
					   double *values);

/* Copies back the slots that were last loaded. */
extern void slots_store(SlotTree *slots, int32_t resolution, int32_t first, int32_t end,
						const double *values);

#endif
