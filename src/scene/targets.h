/*
 * targets.h
 *		The cells that targets stand on, and finding those in a box.
 */
#ifndef VIEWSHED_TARGETS_H
#define VIEWSHED_TARGETS_H

#include "scene/scene.h"

/* A point target has one such record, and a line or polygon one for each cell. */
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

/* The targets in one block of cells.  Their records stand in a row in the stash. */
typedef struct TargetBlock
{
	CellBox box;
	BlockMask cells;
	int64 start;
	int32 count;
} TargetBlock;

/* The TargetBlocks in one page, which stand in a row too.  The pages are listed row by row. */
typedef struct TargetPage
{
	CellBox box;
	int64 start;
	int32 block_count;
	int32 target_count;
} TargetPage;

/* Before the survey, this stores the targets in the order in which they are given. */
extern void targets_place(Scene *scene);

/* Reads a target by its place in that order, with its cell on the grid as it is now. */
extern Target targets_as_given(const Scene *scene, int32 number);

/* After the survey, this fixes their cells, and indexes them by position if that may pay. */
extern void targets_index(Scene *scene);

/* Gives the next page of targets that overlaps a box, or returns false.  "next" starts at 0. */
extern bool targets_next_page(const Stash *stash, const Targets *targets, CellBox box, int32 *next,
							  TargetPage *page);
extern void targets_read_blocks(const Stash *stash, const TargetPage *page,
								TargetBlock blocks[PAGE_BLOCKS]);

#define TARGET_BATCH 64

/* Reads a row of targets from the stash, a batch at a time. */
typedef struct TargetReader
{
	const Stash *stash;
	int64 start; /* of the records that are not yet in the batch */
	int32 left;
	int count;
	int next;
	Target batch[TARGET_BATCH];
} TargetReader;

extern void targets_open(TargetReader *reader, const Stash *stash, int64 start, int32 count);

/* Returns NULL after the last target. */
extern const Target *targets_next(TargetReader *reader);

#endif
