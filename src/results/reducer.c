/*
 * reducer.c
 *		The steps of each reduction, and the table that lists them.
 */
#include "postgres.h"

#include <math.h>

#include "port/pg_bswap.h"

#include "engine/common/pixels.h"
#include "results/reducer.h"

/* Squared distances that differ only in so many of their last bits are a tie. */
#define TIE_TOLERANCE_BITS 12

typedef struct ReductionSteps
{
	/* Fills in the batch's values, and returns their size.  It is NULL if there are none. */
	size_t (*pack)(const Reducer *reducer, const Finding *finding, const Viewpoint *viewpoint,
				   CellBatch *batch);
	void (*fold)(const Reducer *reducer, const CellBatch *batch, const Sheet *states);
	void (*finish)(const Reducer *reducer, const Scene *scene, const Sheet *states, CellBox box,
				   const Sheet *pixels);
	size_t state_size;
	bool adds_observers;
} ReductionSteps;

typedef struct NearestObserver
{
	uint64 distance;
	int32 position; /* it counts from 1, so 0 says that nobody has found the cell */
	int32 viewpoint;
} NearestObserver;

/* Goes through the cells of a batch in the order of its values. */
typedef struct BatchCursor
{
	const CellBatch *batch;
	int row;
	uint32 rest_of_row;
	int32 x;
	int32 y;
} BatchCursor;

static inline BatchCursor
batch_cursor(const CellBatch *batch)
{
	return (BatchCursor){.batch = batch, .row = -1};
}

static inline bool
next_cell(BatchCursor *at)
{
	while (at->rest_of_row == 0)
	{
		if (++at->row == BLOCK_SIDE)
			return false;
		at->rest_of_row = at->batch->cells.rows[at->row];
		at->y = at->batch->y + at->row;
	}
	at->x = at->batch->x + take_lowest_bit(&at->rest_of_row);
	return true;
}

/* In a large raster each row of a block is a miss of the cache, and these can overlap. */
static inline void
prefetch_rows(const CellBatch *batch, const Sheet *states)
{
	for (int row = 0; row < BLOCK_SIDE; row++)
		if (batch->cells.rows[row])
			__builtin_prefetch(sheet_cell(states,
										  batch->x + 31 - __builtin_clz(batch->cells.rows[row]),
										  batch->y + row),
							   1);
}

/* Adds bit i of eight to byte i.  No byte reaches 255, so none carries into the next. */
static inline void
add_bits_to_bytes(char *bytes, uint64 bits)
{
	uint64 picked =
		bits * UINT64CONST(0x0101010101010101) & pg_ntoh64(UINT64CONST(0x0102040810204080));
	uint64 sum;

	memcpy(&sum, bytes, sizeof(sum));
	sum += (picked + UINT64CONST(0x7F7F7F7F7F7F7F7F)) >> 7 & UINT64CONST(0x0101010101010101);
	memcpy(bytes, &sum, sizeof(sum));
}

static void
count_whole_block(const CellBatch *batch, const Sheet *counts)
{
	char *row_start = sheet_cell(counts, batch->x, batch->y);
	size_t row_size = counts->row_size;

	for (int row = 0; row < BLOCK_SIDE; row++, row_start += row_size)
	{
		uint32 bits = batch->cells.rows[row];

		add_bits_to_bytes(row_start, bits & 0xFF);
		add_bits_to_bytes(row_start + 8, bits >> 8);
	}
}

static void
fold_count(const Reducer *reducer, const CellBatch *batch, const Sheet *counts)
{
	CellBox block = cells_square(batch->x, batch->y, BLOCK_SIDE);
	PixelType type = reducer->type;

	if (type == PIXEL_UINT8 && cells_count(cells_intersect(block, counts->box)) == BLOCK_CELLS)
	{
		count_whole_block(batch, counts);
		return;
	}
	prefetch_rows(batch, counts);
	for (BatchCursor at = batch_cursor(batch); next_cell(&at);)
	{
		void *count = sheet_cell(counts, at.x, at.y);

		if (type == PIXEL_UINT8)
			++*(uint8 *) count;
		else if (type == PIXEL_UINT16)
			++*(uint16 *) count;
		else
			++*(uint32 *) count;
	}
}

/* The lowest float is NODATA, so no value may come near it. */
static inline double
within_floats(double value)
{
	return Min(Max(value, -FLT_MAX / 2), FLT_MAX);
}

static size_t
pack_only(const Reducer *reducer, const Finding *finding, const Viewpoint *viewpoint UNUSED,
		  CellBatch *batch)
{
	if (reducer->type == PIXEL_FLOAT64)
		memcpy(batch->values.doubles, finding->values, finding->count * sizeof(double));
	else if (reducer->type == PIXEL_FLOAT32)
		for (int i = 0; i < finding->count; i++)
			batch->values.floats[i] = (float) within_floats(finding->values[i]);
	else
		for (int i = 0; i < finding->count; i++)
			batch->values.bytes[i] = (uint8) finding->values[i];
	return finding->count * pixel_size(reducer->type);
}

static void
fold_only(const Reducer *reducer, const CellBatch *batch, const Sheet *pixels)
{
	PixelType type = reducer->type;
	int i = 0;

	prefetch_rows(batch, pixels);
	for (BatchCursor at = batch_cursor(batch); next_cell(&at); i++)
	{
		void *pixel = sheet_cell(pixels, at.x, at.y);

		if (type == PIXEL_FLOAT32)
			*(float *) pixel = batch->values.floats[i];
		else if (type == PIXEL_FLOAT64)
			*(double *) pixel = batch->values.doubles[i];
		else
			*(uint8 *) pixel = batch->values.bytes[i];
	}
}

/* Rounding up makes sure that a target just above a stored height is visible. */
static size_t
pack_least(const Reducer *reducer UNUSED, const Finding *finding, const Viewpoint *viewpoint UNUSED,
		   CellBatch *batch)
{
	for (int i = 0; i < finding->count; i++)
		batch->values.floats[i] = float_at_least(within_floats(finding->values[i]));
	return finding->count * sizeof(float);
}

static void
fold_least(const Reducer *reducer UNUSED, const CellBatch *batch, const Sheet *pixels)
{
	const float *value = batch->values.floats;

	prefetch_rows(batch, pixels);
	for (BatchCursor at = batch_cursor(batch); next_cell(&at); value++)
	{
		float *least = sheet_cell(pixels, at.x, at.y);

		if (*least == FLOAT_NODATA || *value < *least)
			*least = *value;
	}
}

static size_t
pack_weight(const Reducer *reducer, const Finding *finding UNUSED, const Viewpoint *viewpoint,
			CellBatch *batch)
{
	batch->values.weight = sum_term(reducer->scale, viewpoint->weight);
	return sizeof(ExactSum);
}

static void
fold_weight(const Reducer *reducer UNUSED, const CellBatch *batch, const Sheet *sums)
{
	ExactSum weight = batch->values.weight;

	for (BatchCursor at = batch_cursor(batch); next_cell(&at);)
		sum_add(sheet_cell(sums, at.x, at.y), weight);
}

static void
finish_weight(const Reducer *reducer, const Scene *scene UNUSED, const Sheet *sums, CellBox box,
			  const Sheet *pixels)
{
	for (int32 y = box.y0; y < box.y1; y++)
		for (int32 x = box.x0; x < box.x1; x++)
		{
			const ExactSum *sum = sheet_cell(sums, x, y);

			if (sum->high != 0 || sum->low != 0)
				*(double *) sheet_cell(pixels, x, y) = sum_value(reducer->scale, *sum);
		}
}

/* The bits of doubles that are not negative are in the same order as their values. */
static inline uint64
rank_of_distance(double squared)
{
	uint64 bits;

	squared = fabs(squared);
	memcpy(&bits, &squared, sizeof(bits));
	return (bits + (1 << (TIE_TOLERANCE_BITS - 1))) >> TIE_TOLERANCE_BITS;
}

static size_t
pack_nearest(const Reducer *reducer UNUSED, const Finding *finding, const Viewpoint *viewpoint,
			 CellBatch *batch)
{
	const View *view = &viewpoint->view;
	size_t count = 0;

	for (int row = 0; row < BLOCK_SIDE; row++)
	{
		uint32 bits = finding->cells.rows[row];
		MetricRow terms;

		if (bits == 0)
			continue;
		terms = metric_row(&view->metric, finding->y + row - view->y);
		while (bits)
			batch->values.distances[count++] = rank_of_distance(metric_squared_in_row(
				&view->metric, &terms, finding->x + take_lowest_bit(&bits) - view->x));
	}
	return count * sizeof(uint64);
}

/* In a tie, the observer that comes first in the array wins. */
static void
fold_nearest(const Reducer *reducer UNUSED, const CellBatch *batch, const Sheet *states)
{
	const uint64 *distance = batch->values.distances;

	for (BatchCursor at = batch_cursor(batch); next_cell(&at); distance++)
	{
		NearestObserver *nearest = sheet_cell(states, at.x, at.y);

		if (nearest->position == 0 || *distance < nearest->distance ||
			(*distance == nearest->distance && batch->position < nearest->position))
			*nearest = (NearestObserver){*distance, batch->position, batch->viewpoint};
	}
}

static double
id_as_pixel(const Scene *scene, int32 viewpoint)
{
	int64 id = viewpoint_read(scene->stash, scene->viewpoints, viewpoint).id;

	if (id > INT64CONST(1) << DBL_MANT_DIG || id < -(INT64CONST(1) << DBL_MANT_DIG))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the id of %s is too large for a pixel to hold exactly",
					   sites_name(&scene->request.observers, id)),
				errhint("Leave id out, so that output 'nearest' gives positions in the array."));
	return (double) id;
}

static void
finish_nearest(const Reducer *reducer UNUSED, const Scene *scene, const Sheet *states, CellBox box,
			   const Sheet *pixels)
{
	int32 viewpoint = -1;
	double id = 0;

	for (int32 y = box.y0; y < box.y1; y++)
		for (int32 x = box.x0; x < box.x1; x++)
		{
			const NearestObserver *nearest = sheet_cell(states, x, y);

			if (nearest->position == 0)
				continue;
			if (nearest->viewpoint != viewpoint)
				id = id_as_pixel(scene, viewpoint = nearest->viewpoint);
			*(double *) sheet_cell(pixels, x, y) = id;
		}
}

static const ReductionSteps reductions[] = {
	[REDUCE_COUNT] = {NULL, fold_count, NULL, 0, true},
	[REDUCE_ONLY] = {pack_only, fold_only, NULL, 0, false},
	[REDUCE_LEAST] = {pack_least, fold_least, NULL, 0, false},
	[REDUCE_WEIGHT] = {pack_weight, fold_weight, finish_weight, sizeof(ExactSum), true},
	[REDUCE_NEAREST] = {pack_nearest, fold_nearest, finish_nearest, sizeof(NearestObserver), false},
};

Reducer
reducer_for_count(const Sites *observers)
{
	int32 most = observers->count;

	return (Reducer){.reduction = REDUCE_COUNT,
					 .type = most < PG_UINT8_MAX	? PIXEL_UINT8
							 : most < PG_UINT16_MAX ? PIXEL_UINT16
													: PIXEL_UINT32};
}

Reducer
reducer_for_weight(const Sites *observers)
{
	return (Reducer){REDUCE_WEIGHT, PIXEL_FLOAT64,
					 sum_scale(observers->most_weight, observers->count)};
}

bool
reducer_adds_observers(const Reducer *reducer)
{
	return reductions[reducer->reduction].adds_observers;
}

size_t
reducer_state_size(const Reducer *reducer)
{
	return reductions[reducer->reduction].state_size;
}

void
reducer_pack(const Reducer *reducer, const Finding *finding, const Viewpoint *viewpoint,
			 int32 number, Collector *collector)
{
	const ReductionSteps *steps = &reductions[reducer->reduction];
	size_t size = offsetof(CellBatch, values);
	CellBatch batch;

	batch.x = finding->x;
	batch.y = finding->y;
	batch.cells = finding->cells;
	batch.viewpoint = number;
	batch.position = viewpoint ? viewpoint->position : 0;
	if (steps->pack)
		size += steps->pack(reducer, finding, viewpoint, &batch);
	collector->accept(collector, &batch, size);
}

void
reducer_fold(const Reducer *reducer, const CellBatch *batch, const Sheet *states)
{
	reductions[reducer->reduction].fold(reducer, batch, states);
}

void
reducer_finish(const Reducer *reducer, const Scene *scene, const Sheet *states, CellBox box,
			   const Sheet *pixels)
{
	reductions[reducer->reduction].finish(reducer, scene, states, box, pixels);
}
