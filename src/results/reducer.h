/*
 * reducer.h
 *		How what all the observers find of a cell becomes its one value.
 *
 * Findings arrive in any order and from any process, so every reducer gives the same result in
 * any order.  It works in up to three steps:
 *
 * 1. The process that made a finding packs it into a CellBatch.  It does all the arithmetic that
 *    needs no other finding, so that workers share that, and less goes through their queues.
 * 2. The leader folds each batch into the states of its cells.
 * 3. If a state is more than a pixel, the leader finishes it into one.
 */
#ifndef VIEWSHED_REDUCER_H
#define VIEWSHED_REDUCER_H

#include <float.h>

#include "jobs/task.h"
#include "results/exact_sum.h"
#include "results/sheet.h"
#include "scene/viewpoints.h"

/* The NODATA of pixels that are floats or doubles.  That of integers is their largest value. */
#define FLOAT_NODATA (-FLT_MAX)

typedef enum Reduction
{
	REDUCE_COUNT,  /* how many observers found the cell, in an unsigned integer */
	REDUCE_ONLY,   /* the value of the cell's only finding, in a byte, a float or a double */
	REDUCE_LEAST,  /* the least value, rounded up to a float */
	REDUCE_WEIGHT, /* the sum of the observers' weights, in a double */
	REDUCE_NEAREST /* the id of the nearest observer, in a double */
} Reduction;

/* It holds no pointers, so that it can be part of a job's plan. */
typedef struct Reducer
{
	Reduction reduction;
	PixelType type; /* of the result's pixels */
	SumScale scale; /* only for weights */
} Reducer;

/* A packed finding.  As a record, it ends after the last value that it uses. */
typedef struct CellBatch
{
	int32 x; /* the first cell of the block */
	int32 y;
	BlockMask cells;
	int32 viewpoint; /* the number of the viewpoint that found them */
	int32 position;	 /* the position of its observer in the call's array */
	union
	{
		/* One value for each of the cells, row by row. */
		uint8 bytes[BLOCK_CELLS];
		float floats[BLOCK_CELLS];
		double doubles[BLOCK_CELLS];
		uint64 distances[BLOCK_CELLS];

		/* One value for all. */
		ExactSum weight;
	} values;
} CellBatch;

/* Counts take the smallest pixels that leave their largest value free for NODATA. */
extern Reducer reducer_for_count(const Sites *observers);
extern Reducer reducer_for_weight(const Sites *observers);

/*
 * Does it add something up for each observer?  Then a line or polygon has to find a cell only
 * once, and a cell that nobody finds is 0 if it is in range.  Otherwise that cell is NODATA.
 */
extern bool reducer_adds_observers(const Reducer *reducer);

/* The bytes of a cell's state, which starts as zeroes.  It is 0 if the pixel is the state. */
extern size_t reducer_state_size(const Reducer *reducer);

/*
 * The first step, which sends the batch to a collector.  A map has no viewpoint, and passes NULL.
 */
extern void reducer_pack(const Reducer *reducer, const Finding *finding, const Viewpoint *viewpoint,
						 int32 number, Collector *collector);

/* The second step.  The sheet holds all the cells of the batch. */
extern void reducer_fold(const Reducer *reducer, const CellBatch *batch, const Sheet *states);

/* The third step.  It sets the pixels of the cells in the box that anybody found. */
extern void reducer_finish(const Reducer *reducer, const Scene *scene, const Sheet *states,
						   CellBox box, const Sheet *pixels);

#endif
