/*
 * best_observers.c
 *		ST_BestObservers: choosing, one after the other, the candidates that add the most.
 *
 * Each candidate is swept once, and what it sees is kept as a set.  Its gain is
 * worked out again only when its old one would win.
 */
#include "postgres.h"

#include "lib/binaryheap.h"
#include "miscadmin.h"
#include "port/pg_bitutils.h"

#include "api/calls.h"
#include "results/exact_sum.h"
#include "scene/void_messages.h"
#include "terrain/cell_areas.h"
#include "work/pairs/pairs.h"
#include "work/sweeps/sweeps.h"
#include "work/sweeps/unseen_cells.h"

typedef struct RankedCandidate
{
	double gain; /* it would add no more than this now */
	int32 position;
	int32 viewpoint; /* the number of its first viewpoint */
	int32 rank;		 /* the rank for which the gain was last worked out, or 0 */
	bool exact;		 /* that gain was summed, and not only bounded */
} RankedCandidate;

typedef struct ChosenObserver
{
	int32 rank;
	int64 id;
	double gain;
	double covered;
} ChosenObserver;

/* The members of the sets are cells, or targets by their position, 256 to a block. */
typedef struct Chooser
{
	Collector collector;
	VerdictSink sink;
	Scene *scene;
	int32 count; /* the most observers to choose */
	SeenSets *sets;
	UnseenCells *unseen;
	SumScale scale;

	/* One of these is set: cells are worth their area, and targets their weight. */
	CellAreas *areas;
	Stash *weights;

	/* The block that an observer's targets are being added to. */
	int32 owner;
	SetBlock block;
} Chooser;

static void
add_cells(Collector *self, const void *record, size_t size UNUSED)
{
	Chooser *chooser = (Chooser *) self;
	const CellBatch *batch = record;
	SetBlock block =
		set_block_of(chooser->scene->terrain->catalog, batch->x, batch->y, &batch->cells);

	seen_sets_add(chooser->sets, batch->viewpoint, &block);
}

static void
finish_block(Chooser *chooser)
{
	if (!block_mask_is_empty(&chooser->block.cells))
		seen_sets_add(chooser->sets, chooser->owner, &chooser->block);
	chooser->block.cells = (BlockMask){{0}};
}

static void
add_target(VerdictSink *self, const Verdict *verdict)
{
	Chooser *chooser = CONTAINER_OF(self, Chooser, sink);
	int32 member = verdict->target_position;
	int32 page = member / PAGE_CELLS;
	uint8 block = (uint8) (member / BLOCK_CELLS % PAGE_BLOCKS);

	if (verdict->visibility == TARGET_UNKNOWN)
		voids_report_target(chooser->scene->terrain, &chooser->scene->request.targets,
							verdict->target_id);
	if (verdict->visibility != TARGET_VISIBLE)
		return;
	if (verdict->observer != chooser->owner || page != chooser->block.page ||
		block != chooser->block.block)
		finish_block(chooser);
	chooser->owner = verdict->observer;
	chooser->block.page = page;
	chooser->block.block = block;
	chooser->block.cells.rows[member / BLOCK_SIDE % BLOCK_SIDE] |= 1U << member % BLOCK_SIDE;
}

/* Lists the targets' weights by their position, with zeroes to the end of the last block. */
static Stash *
list_weights(const Scene *scene)
{
	static const double none = 0;
	Stash *weights = stash_create(scene->spill, budget_for_processes() / 4, NULL);
	SiteReader *reader = sites_open(&scene->request.targets);
	Site site;

	while (sites_next(reader, &site))
	{
		while (stash_size(weights) < site.position * (int64) sizeof(double))
			stash_append(weights, &none, sizeof(none));
		stash_append(weights, &site.weight, sizeof(site.weight));
	}
	while (stash_size(weights) % (BLOCK_CELLS * sizeof(double)) != 0)
		stash_append(weights, &none, sizeof(none));
	sites_close(reader);
	return weights;
}

static void
add_worth(const Chooser *chooser, const SetBlock *block, ExactSum *sum)
{
	double worth[BLOCK_SIDE][BLOCK_SIDE];
	CellBox box = {0};

	if (chooser->weights)
		stash_read(chooser->weights,
				   ((int64) block->page * PAGE_BLOCKS + block->block) * (int64) sizeof(worth),
				   worth, sizeof(worth));
	else
		box = set_block_box(chooser->scene->terrain->catalog, block);
	for (int row = 0; row < BLOCK_SIDE; row++)
	{
		uint32 bits = block->cells.rows[row];

		if (bits && chooser->areas)
			cell_areas_row(chooser->areas, box.x0 + __builtin_ctz(bits), box.y0 + row,
						   pg_leftmost_one_pos32(bits) + 1 - __builtin_ctz(bits),
						   &worth[row][__builtin_ctz(bits)]);
		while (bits)
			sum_add(sum, sum_term(chooser->scale, worth[row][take_lowest_bit(&bits)]));
	}
}

static ExactSum
exact_gain(Chooser *chooser, const RankedCandidate *candidate,
		   bool (*look)(UnseenCells *, SetBlock *))
{
	ExactSum sum = {0};
	SetBlock block;

	seen_sets_open(chooser->sets, candidate->viewpoint);
	while (seen_sets_next(chooser->sets, &block))
		if (look(chooser->unseen, &block))
			add_worth(chooser, &block, &sum);
	return sum;
}

/* Counting cells is many times as fast as adding their areas, and rules out most candidates. */
static double
most_gain(Chooser *chooser, const RankedCandidate *candidate)
{
	uint64 cells = 0;
	SetBlock block;

	seen_sets_open(chooser->sets, candidate->viewpoint);
	while (seen_sets_next(chooser->sets, &block))
		if (unseen_keep(chooser->unseen, &block))
			cells += pg_popcount((const char *) &block.cells, sizeof(block.cells));
	return (double) cells * cell_areas_most(chooser->areas) * (1 + 1e-12);
}

static int
compare_candidates(Datum first, Datum second, void *argument UNUSED)
{
	const RankedCandidate *a = (const RankedCandidate *) DatumGetPointer(first);
	const RankedCandidate *b = (const RankedCandidate *) DatumGetPointer(second);

	if (a->gain != b->gain)
		return a->gain > b->gain ? 1 : -1;
	return (a->position < b->position) - (a->position > b->position);
}

static size_t
heap_memory(const Scene *scene)
{
	return scene->request.observers.count * (sizeof(RankedCandidate) + sizeof(Datum));
}

static binaryheap *
list_candidates(const Scene *scene)
{
	binaryheap *heap =
		binaryheap_allocate(scene->request.observers.count, compare_candidates, NULL);
	RankedCandidate *next = MemoryContextAllocHuge(
		CurrentMemoryContext, scene->request.observers.count * sizeof(RankedCandidate));

	for (int32 i = 0; i < scene->viewpoints.count; i++)
	{
		Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, i);

		CHECK_FOR_INTERRUPTS();
		if (viewpoint.first != i)
			continue;
		*next = (RankedCandidate){.gain = INFINITY, .position = viewpoint.position, .viewpoint = i};
		binaryheap_add(heap, PointerGetDatum(next++));
	}
	return heap;
}

/* Gains can only fall, so one that is up to date and still heads the heap is the greatest. */
static RankedCandidate *
find_best(Chooser *chooser, binaryheap *heap, int32 rank)
{
	for (;;)
	{
		RankedCandidate *best = (RankedCandidate *) DatumGetPointer(binaryheap_first(heap));

		progress_report(&chooser->scene->progress, "choosing", (rank - 1.0) / chooser->count);
		if (best->gain == 0 || (best->rank == rank && best->exact))
			return best;
		best->exact = best->rank == rank || chooser->weights;
		best->rank = rank;
		best->gain = best->exact ? sum_value(chooser->scale, exact_gain(chooser, best, unseen_keep))
								 : most_gain(chooser, best);
		binaryheap_replace_first(heap, PointerGetDatum(best));
	}
}

static void
choose(Chooser *chooser, Stash *choices)
{
	const Scene *scene = chooser->scene;
	binaryheap *heap = list_candidates(scene);
	ExactSum covered = {0};

	for (int32 rank = 1; rank <= Min(chooser->count, scene->request.observers.count); rank++)
	{
		RankedCandidate *best = find_best(chooser, heap, rank);
		ChosenObserver choice = {
			rank, viewpoint_read(scene->stash, scene->viewpoints, best->viewpoint).id, best->gain,
			0};

		if (best->gain == 0)
			break;
		sum_add(&covered, exact_gain(chooser, best, unseen_take));
		choice.covered = sum_value(chooser->scale, covered);
		stash_append(choices, &choice, sizeof(choice));
		binaryheap_remove_first(heap);
	}
}

static bool
next_row(RowStream *self, Row *row)
{
	ChosenObserver choice;

	if (!stream_take(self, &choice, sizeof(choice)))
		return false;
	row_add(row, Int32GetDatum(choice.rank));
	row_add(row, Int64GetDatum(choice.id));
	row_add_number(row, choice.gain);
	row_add_number(row, choice.covered);
	return true;
}

static RowStream *
rank_candidates(Scene *scene, int32 count)
{
	const Sites *targets = &scene->request.targets;
	RowStream *stream = stream_create(sizeof(RowStream), scene, next_row);
	Chooser chooser = {
		.collector = {add_cells}, .sink = {add_target}, .scene = scene, .count = count};
	Reducer counter = reducer_for_count(&scene->request.observers);
	int32 pages = targets->count > 0 ? targets->positions / PAGE_CELLS + 1
									 : scene->terrain->catalog->page_count;

	/* Choosing takes over the memory of the sweeps, and half of that is for the candidates. */
	if (heap_memory(scene) > budget_for_processes() / 2)
		budget_refuse(2 * heap_memory(scene));
	if (targets->count == 0 && cells_empty(scene->window))
		return stream;
	chooser.sets = seen_sets_create(scene->spill, scene->viewpoints.count, budget_for_result() / 2);
	if (targets->count > 0)
		pairs_run(scene, (PairOptions){.sorted = true}, &chooser.sink);
	else
		sweeps_run(scene, MEASURE_SEEN, &counter, &chooser.collector);
	finish_block(&chooser);
	scene_stop_reading(scene);

	if (targets->count > 0)
	{
		chooser.weights = list_weights(scene);
		chooser.scale = sum_scale(targets->most_weight, targets->count);
	}
	else
	{
		chooser.areas = cell_areas_create(scene->terrain, scene->window);
		chooser.scale =
			sum_scale(cell_areas_most(chooser.areas), (double) cells_count(scene->window));
	}
	chooser.unseen = unseen_create(scene->terrain, pages, budget_for_processes() / 4);
	choose(&chooser, stream->records);
	return stream;
}

static RowStream *
make_best_observers(Call *call)
{
	Arguments *arguments = &call->arguments;
	SceneRequest request = read_scene_request(arguments);
	int32 count = argument_integer(arguments, "count", 0, 0, PG_INT32_MAX);
	bool has_targets = argument_value(arguments, "targets") != NULL;

	if (!read_candidates(arguments, "candidates", &request) ||
		(has_targets && !read_targets(arguments, "targets", &request)))
		return NULL;

	/* With a negative weight, a gain could rise. */
	if (request.targets.least_weight < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a target's weight is negative: %g", request.targets.least_weight),
				errhint("Give such targets the weight 0, or leave them out."));
	request.needs.answers_for_cells = !has_targets;
	return rank_candidates(call_set_up_scene(call, &request), count);
}

const Feature best_observers_feature = {SCENE_NULLABLES " targets",
										.make_rows = make_best_observers};
