/*
 * targets.h
 *		The cells that targets stand on, and finding those in a box.
 */
#ifndef VIEWSHED_TARGETS_H
#define VIEWSHED_TARGETS_H

#include "scene/scene.h"

/* A point has one such record, and a line or polygon one for each cell. */
typedef struct Target
{
	int64 id;
	int32 position;
	bool is_point;
	int32 cell[2];
	double world[2]; /* NaN if it cannot be transformed */
	double height;
	double elevation;
} Target;

/* Targets that follow each other in the stash. */
typedef struct TargetBlock
{
	CellBox box;
	BlockMask cells;
	int64 start;
	int32 count;
} TargetBlock;

/* Blocks that do.  The pages are listed row by row. */
typedef struct TargetPage
{
	CellBox box;
	int64 start;
	int32 block_count;
	int32 target_count;
} TargetPage;

/* Before the survey. */
extern void targets_place(Scene *scene);

/* With its cell in the grid as it is now. */
extern Target targets_as_given(const Scene *scene, int32 number);

/* After it: fixes their cells, and indexes them by position if that may pay. */
extern void targets_index(Scene *scene);

/* Goes through the pages that overlap a box.  "next" starts at 0. */
extern bool targets_next_page(const Stash *stash, const Targets *targets, CellBox box, int32 *next,
							  TargetPage *page);
extern void targets_read_blocks(const Stash *stash, const TargetPage *page,
								TargetBlock blocks[PAGE_BLOCKS]);

#define TARGET_BATCH 64

typedef struct TargetReader
{
	const Stash *stash;
	int64 start; /* of those not yet in the batch */
	int32 left;
	int count;
	int next;
	Target batch[TARGET_BATCH];
} TargetReader;

extern void targets_open(TargetReader *reader, const Stash *stash, int64 start, int32 count);

/* NULL after the last. */
extern const Target *targets_next(TargetReader *reader);

#endif
