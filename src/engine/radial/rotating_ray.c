/*
 * rotating_ray.c
 *		The radial sweep: events made on the fly, and a tree of the steepest active cells.
 *
 * Van Kreveld's algorithm has three events for each cell: the ray enters it, passes its centre, and
 * leaves it.  The cells that the ray is in are "active", and are kept in a balanced tree.
 *
 * But the ray is inside only one or two cells of each layer, and only the steeper of them matters.
 * So here the tree is a flat array of maxima with a leaf for each layer, and a cell has two events.
 * At its "handover" it takes the leaf from the cell before it: when the ray enters it, if it is the
 * steeper, and otherwise when the ray leaves that other cell.  At its centre it is compared with
 * the leaves before its own.
 *
 * No priority queue orders the events.  The ray turns in steps so narrow that a layer has at most
 * three events in each, and those of a step are radix sorted.
 */
#include <math.h>
#include <string.h>

#include "engine/radial/rotating_ray.h"

/*
 * A "column" is the blocks that have the same layers.  One step of the ray is over at most three.
 */
#define HELD_IN_COLUMN 3
#define COLUMN_PLACES 4
#define EVENTS_IN_LAYER 3

/* An event's sort key is its time since the start of the step, followed by its index. */
#define INDEX_BITS 18
#define WIDEST_STEP ((ExactDirection) 1 << (64 - INDEX_BITS - RANK_BITS))
#define MOST_DIGIT_BITS 10

/*
 * The order of events in the same direction.  With leaving first and entering last, a cell that the
 * ray only touches at a corner hides nothing.
 */
#define RANK_BITS 2
#define RANK_LEAVE 0
#define RANK_CENTRE 1
#define RANK_ENTER 2

/* When an event happens: its ExactDirection, followed by its rank. */
typedef uint64_t EventTime;

#define NEVER UINT64_MAX

/* A block that the ray is in, or is about to enter. */
typedef struct HeldBlock
{
	BlockResult result;
	EventTime passed; /* when the ray has left all its cells */
	struct HeldBlock *next_free;
	double reliefs[BLOCK_CELLS]; /* each is replaced by its horizon, if those are wanted */
	double distances[BLOCK_CELLS];
} HeldBlock;

/* The next event of one layer. */
typedef struct LayerState
{
	EventTime due; /* when it happens */
	double slope;
	int32_t offset; /* the cell that it belongs to, whose slope is above */
	bool at_centre; /* it is the cell's centre, rather than its handover */
} LayerState;

typedef struct BlockColumn
{
	int count;
	HeldBlock *blocks[COLUMN_PLACES]; /* indexed by their first offset, wrapping around */
	LayerState layers[BLOCK_SIDE];
} BlockColumn;

typedef struct RayEvent
{
	int32_t leaf;
	int32_t cell; /* for a centre, the cell's index in its block; -1 for a handover */
	union
	{
		HeldBlock *block;
		double slope;
	} of;
} RayEvent;

/* The horizon between two rings is a list of these, each the steepest slope from some time on. */
typedef struct HorizonStep
{
	EventTime from;
	double slope;
} HorizonStep;

struct RotatingRay
{
	const BandRing *ring;
	OctantScan *scan;
	bool wants_horizons;
	double counted_height; /* a copy of the sweep's */
	int32_t first_layer;
	int column_count;
	ExactDirection start; /* of the next step */
	ExactDirection step;
	int key_bits; /* the bits needed to tell the times within one step apart */

	BlockColumn *columns;
	int busy_columns; /* the last column that holds a block, plus one */
	HeldBlock *free_blocks;

	int tree_depth;
	double *tree; /* node n has children 2n and 2n + 1; node 0 stays -infinity */

	RayEvent *events;
	uint64_t *keys;
	uint64_t *spare_keys;

	/* The horizon of the inner rings in the ray's direction, and the next step of it. */
	double inner_slope;
	HorizonStep next_inner;
	double outer_slope; /* the slope last written to the outer horizon */
};

/* The number of bits that the numbers from 0 to count - 1 need; at least 1. */
static int
bits_to_count(uint64_t count)
{
	return 64 - __builtin_clzll(GREATER(count, 2) - 1);
}

size_t
ray_memory(int band_count)
{
	size_t layers = (size_t) band_count * PAGE_SIDE;

	return sizeof(RotatingRay) + (2 * sizeof(double) << bits_to_count(layers)) +
		   layers / BLOCK_SIDE * (sizeof(BlockColumn) + HELD_IN_COLUMN * sizeof(HeldBlock)) +
		   layers * EVENTS_IN_LAYER * (sizeof(RayEvent) + 2 * sizeof(uint64_t));
}

static inline EventTime
event_time(const RotatingRay *ray, int32_t numerator, int32_t denominator, int rank)
{
	return direction_of(ray->ring->direction_bits, numerator, denominator) << RANK_BITS | rank;
}

static void
read_inner_step(RotatingRay *ray)
{
	if (!spool_read(ray->ring->inner_horizon, &ray->next_inner, sizeof(HorizonStep)))
		ray->next_inner.from = NEVER;
}

RotatingRay *
ray_begin(const BandRing *ring)
{
	SweepHost *host = ring->scan->sweep->host;
	int32_t end = LESSER(ring->bands[ring->band_count - 1].x1, ring->scan->octant.extent.x1);
	RotatingRay *ray = host->alloc(host, sizeof(RotatingRay));
	size_t events;

	*ray = (RotatingRay){.ring = ring,
						 .scan = ring->scan,
						 .wants_horizons = sweep_wants_horizons(ring->scan->sweep),
						 .counted_height = ring->scan->sweep->counted_height,
						 .first_layer = ring->bands[0].x0,
						 .inner_slope = -INFINITY,
						 .outer_slope = -INFINITY};
	ray->column_count = (end - ray->first_layer + BLOCK_SIDE - 1) / BLOCK_SIDE;
	ray->step = LESSER(direction_of(ring->direction_bits, 1, end), WIDEST_STEP);
	ray->key_bits = bits_to_count(ray->step) + RANK_BITS;
	ray->columns = host->alloc(host, ray->column_count * sizeof(BlockColumn));
	memset(ray->columns, 0, ray->column_count * sizeof(BlockColumn));

	ray->tree_depth = bits_to_count((uint64_t) ray->column_count * BLOCK_SIDE);
	ray->tree = host->alloc(host, 2 * sizeof(double) << ray->tree_depth);
	for (int node = 0; node < 2 << ray->tree_depth; node++)
		ray->tree[node] = -INFINITY;

	events = (size_t) ray->column_count * BLOCK_SIDE * EVENTS_IN_LAYER;
	ray->events = host->alloc(host, events * sizeof(RayEvent));
	ray->keys = host->alloc(host, events * sizeof(uint64_t));
	ray->spare_keys = host->alloc(host, events * sizeof(uint64_t));
	read_inner_step(ray);
	return ray;
}

static inline HeldBlock **
place_of(const RotatingRay *ray, BlockColumn *column, int32_t offset)
{
	return &column->blocks[(uint32_t) (offset - ray->scan->octant.home.y0) / BLOCK_SIDE %
						   COLUMN_PLACES];
}

static inline int
cell_of(const HeldBlock *block, int32_t layer, int32_t offset)
{
	return (layer - block->result.block.x0) * BLOCK_SIDE + (offset - block->result.block.y0);
}

/* Moves a layer on to the cell at an offset, and schedules its handover. */
static inline void
await_cell(const RotatingRay *ray, BlockColumn *column, LayerState *state, int32_t layer,
		   int32_t offset)
{
	const HeldBlock *block = *place_of(ray, column, offset);
	double slope = -INFINITY;
	bool rises;

	if (block)
	{
		int cell = cell_of(block, layer, offset);
		double own = block->reliefs[cell] / block->distances[cell];

		slope = GREATER(own, slope); /* a void's NaN leaves it at -infinity */
	}
	rises = slope > state->slope;
	state->slope = slope;
	state->offset = offset;
	state->at_centre = false;
	if (offset > layer)
		state->due = NEVER;
	else if (offset == 0)
		state->due = 0;
	else
		state->due = event_time(ray, 2 * offset - 1, 2 * layer - 1 + 2 * rises,
								rises ? RANK_ENTER : RANK_LEAVE);
}

/* Adds a column's events that come before "end" to those of the step.  Returns the new count. */
static int
make_events(RotatingRay *ray, int column_number, EventTime end, int count)
{
	BlockColumn *column = &ray->columns[column_number];
	EventTime start = ray->start << RANK_BITS;

	for (int i = 0; i < BLOCK_SIDE; i++)
	{
		LayerState *state = &column->layers[i];
		int32_t leaf = column_number * BLOCK_SIDE + i;
		int32_t layer = ray->first_layer + leaf;

		while (state->due < end)
		{
			ray->keys[count] = (state->due - start) << INDEX_BITS | count;
			if (!state->at_centre)
			{
				ray->events[count++] = (RayEvent){leaf, -1, {.slope = state->slope}};
				state->due = event_time(ray, state->offset, layer, RANK_CENTRE);
				state->at_centre = true;
				continue;
			}
			if (state->slope > -INFINITY)
			{
				HeldBlock *block = *place_of(ray, column, state->offset);

				ray->events[count++] =
					(RayEvent){leaf, cell_of(block, layer, state->offset), {.block = block}};
			}
			await_cell(ray, column, state, layer, state->offset + 1);
		}
	}
	return count;
}

/* Sorts the step's keys by radix, from the least significant digit up. */
static void
sort_events(RotatingRay *ray, int count)
{
	int widest = LESSER(GREATER(bits_to_count(count), 4), MOST_DIGIT_BITS);
	int passes = (ray->key_bits + widest - 1) / widest;
	int bits = (ray->key_bits + passes - 1) / passes;
	uint32_t mask = (1U << bits) - 1;

	for (int shift = INDEX_BITS; shift < INDEX_BITS + ray->key_bits; shift += bits)
	{
		uint64_t *from = ray->keys;
		uint64_t *to = ray->spare_keys;
		uint32_t starts[(1 << MOST_DIGIT_BITS) + 1];

		memset(starts, 0, (mask + 2) * sizeof(uint32_t));
		for (int i = 0; i < count; i++)
			starts[(from[i] >> shift & mask) + 1]++;
		for (uint32_t digit = 1; digit <= mask; digit++)
			starts[digit] += starts[digit - 1];
		for (int i = 0; i < count; i++)
			to[starts[from[i] >> shift & mask]++] = from[i];
		ray->keys = to;
		ray->spare_keys = from;
	}
}

static inline void
set_leaf(RotatingRay *ray, int32_t leaf, double slope)
{
	double *tree = ray->tree;

	for (uint32_t node = (1U << ray->tree_depth) + leaf; node > 1; node /= 2)
	{
		tree[node] = slope;
		slope = GREATER(slope, tree[node ^ 1]);
	}
	tree[1] = slope;
}

/* The steepest slope on the ray that is nearer than a leaf's layer. */
static inline double
steepest_before(const RotatingRay *ray, int32_t leaf)
{
	double slope = ray->inner_slope;

	/* A left child looks at node 0 instead of its sibling, which saves a branch. */
	for (uint32_t node = (1U << ray->tree_depth) + leaf; node > 1; node /= 2)
		slope = GREATER(slope, ray->tree[(node - 1) & -(node & 1)]);
	return slope;
}

/* Writes a step of the horizon for the next ring, if the steepest slope on the ray has changed. */
static inline void
extend_outer_horizon(RotatingRay *ray, EventTime now)
{
	HorizonStep step = {now, GREATER(ray->inner_slope, ray->tree[1])};

	if (ray->ring->outer_horizon && step.slope != ray->outer_slope)
	{
		spool_write(ray->ring->outer_horizon, &step, sizeof(step));
		ray->outer_slope = step.slope;
	}
}

static inline void
follow_inner_horizon(RotatingRay *ray, EventTime now)
{
	while (ray->next_inner.from <= now)
	{
		ray->inner_slope = ray->next_inner.slope;
		extend_outer_horizon(ray, ray->next_inner.from);
		read_inner_step(ray);
		scan_work(ray->scan, 1);
	}
}

static inline void
judge_centre(RotatingRay *ray, const RayEvent *event)
{
	HeldBlock *block = event->of.block;
	uint32_t cell = event->cell;
	double horizon = steepest_before(ray, event->leaf) * block->distances[cell];
	uint32_t reported = true;

	if (ray->wants_horizons)
		block->reliefs[cell] = horizon;
	else
		reported = target_clears(block->reliefs[cell], ray->counted_height, horizon);
	block->result.cells.rows[cell / BLOCK_SIDE] |= reported << cell % BLOCK_SIDE;
}

/* Sends the results of the blocks that the ray has passed to their band's list. */
static void
retire_blocks(RotatingRay *ray, int column_number, EventTime end)
{
	static const BlockMask none = {{0}};
	BlockColumn *column = &ray->columns[column_number];
	Spool *results = &ray->ring->results[column_number / PAGE_SIDE_BLOCKS];

	for (int place = 0; place < COLUMN_PLACES; place++)
	{
		HeldBlock *block = column->blocks[place];

		if (block == NULL || block->passed >= end)
			continue;
		if (memcmp(&block->result.cells, &none, sizeof(none)) != 0)
		{
			spool_write(results, &block->result, sizeof(block->result));
			if (ray->wants_horizons)
				spool_write(results, block->reliefs, sizeof(block->reliefs));
		}
		block->next_free = ray->free_blocks;
		ray->free_blocks = block;
		column->blocks[place] = NULL;
		column->count--;
	}
}

/* Turns the ray by one step: makes the events in it, sorts them, and handles them in order. */
static void
take_step(RotatingRay *ray)
{
	EventTime start = ray->start << RANK_BITS;
	EventTime end = (ray->start + ray->step) << RANK_BITS;
	int64_t active_layers = 0;
	int count = 0;

	for (int column = 0; column < ray->busy_columns; column++)
		if (ray->columns[column].count > 0)
		{
			count = make_events(ray, column, end, count);
			active_layers += BLOCK_SIDE;
		}
	ASSERT(count <= active_layers * EVENTS_IN_LAYER && count <= 1 << INDEX_BITS);
	sort_events(ray, count);
	for (int i = 0; i < count; i++)
	{
		EventTime now = start + (ray->keys[i] >> INDEX_BITS);
		const RayEvent *event = &ray->events[ray->keys[i] & ((1U << INDEX_BITS) - 1)];

		follow_inner_horizon(ray, now);
		if (event->cell >= 0)
			judge_centre(ray, event);
		else
		{
			set_leaf(ray, event->leaf, event->of.slope);
			extend_outer_horizon(ray, now);
		}
	}
	for (int column = 0; column < ray->busy_columns; column++)
		retire_blocks(ray, column, end);
	scan_note_horizon(ray->scan, active_layers);
	scan_work(ray->scan, active_layers + ray->busy_columns);
	while (ray->busy_columns > 0 && ray->columns[ray->busy_columns - 1].count == 0)
		ray->busy_columns--;
	ray->start += ray->step;
}

static HeldBlock *
hold_block(RotatingRay *ray, const StoredBlock *stored)
{
	SweepHost *host = ray->scan->sweep->host;
	CellBox box = cells_square(stored->layer, stored->offset, BLOCK_SIDE);
	CellBox inside = scan_clip(ray->scan, box);
	HeldBlock *block = ray->free_blocks;

	if (block)
		ray->free_blocks = block->next_free;
	else
		block = host->alloc(host, sizeof(HeldBlock));
	block->result = (BlockResult){.block = box};
	if (inside.y1 < inside.x0)
		block->passed = event_time(ray, 2 * inside.y1 - 1, 2 * inside.x0 - 1, RANK_LEAVE);
	else
		block->passed = event_time(ray, 1, 1, RANK_CENTRE);
	scan_project(ray->scan, stored, block->reliefs, block->distances);
	return block;
}

void
ray_add(RotatingRay *ray, const StoredBlock *stored)
{
	ExactDirection due = ring_block_due(ray->ring, stored->layer, stored->offset);
	int column_number = (stored->layer - ray->first_layer) / BLOCK_SIDE;
	BlockColumn *column = &ray->columns[column_number];

	ASSERT(due >= ray->start && column_number < ray->column_count);
	while (due >= ray->start + ray->step)
	{
		if (ray->busy_columns > 0)
			take_step(ray);
		else
			ray->start = due; /* there is nothing to sweep on the way */
	}
	ASSERT(column->count < HELD_IN_COLUMN && *place_of(ray, column, stored->offset) == NULL);
	*place_of(ray, column, stored->offset) = hold_block(ray, stored);
	ray->busy_columns = GREATER(ray->busy_columns, column_number + 1);
	if (column->count++ > 0)
		return;

	/* A column's layers have no events while it holds no block, so they start again here. */
	for (int i = 0; i < BLOCK_SIDE; i++)
	{
		int32_t layer = stored->layer + i;

		column->layers[i] = (LayerState){.due = NEVER, .slope = -INFINITY};
		if (layer > 0 && layer < ray->scan->octant.extent.x1)
			await_cell(ray, column, &column->layers[i], layer, GREATER(stored->offset, 0));
	}
}

void
ray_finish(RotatingRay *ray)
{
	SweepHost *host = ray->scan->sweep->host;

	while (ray->busy_columns > 0)
		take_step(ray);
	if (ray->ring->outer_horizon)
		follow_inner_horizon(ray, NEVER - 1);
	while (ray->free_blocks)
	{
		HeldBlock *block = ray->free_blocks;

		ray->free_blocks = block->next_free;
		host->free(host, block);
	}
	host->free(host, ray->spare_keys);
	host->free(host, ray->keys);
	host->free(host, ray->events);
	host->free(host, ray->tree);
	host->free(host, ray->columns);
	host->free(host, ray);
}
