/*
 * targets.c
 *		Storing targets, and an index of them by page and block.
 */
#include "postgres.h"

#include "scene/footprints.h"
#include "scene/targets.h"
#include "server/spill/sorter.h"

/* Fewer targets than this are looked at one by one, whatever the ranges. */
#define LEAST_TO_INDEX 64

/* Targets are sorted by their page's row and column, and then by their block and cell in it. */
#define PAGE_KEY_BITS 24
#define IN_PAGE_BITS 16

typedef struct TargetStore
{
	SpotSink sink;
	Scene *scene;
} TargetStore;

typedef struct TargetIndexer
{
	Scene *scene;
	Stash *pages; /* holds the TargetPages until they can stand in a row in the scene's stash */
	TargetPage page;
	TargetBlock blocks[PAGE_BLOCKS];
} TargetIndexer;

void
targets_open(TargetReader *reader, const Stash *stash, int64 start, int32 count)
{
	reader->stash = stash;
	reader->start = start;
	reader->left = count;
	reader->count = reader->next = 0;
}

const Target *
targets_next(TargetReader *reader)
{
	if (reader->next == reader->count)
	{
		if (reader->left == 0)
			return NULL;
		reader->next = 0;
		reader->count = Min(reader->left, TARGET_BATCH);
		reader->left -= reader->count;
		stash_read(reader->stash, reader->start, reader->batch, reader->count * sizeof(Target));
		reader->start += reader->count * (int64) sizeof(Target);
	}
	return &reader->batch[reader->next++];
}

static void
store_spot(SpotSink *self, const Site *site, const Spot *spot)
{
	Scene *scene = ((TargetStore *) self)->scene;
	Targets *targets = &scene->targets;
	Target target;

	if (targets->count == PG_INT32_MAX)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("the targets stand on more than %d cells", PG_INT32_MAX),
				errhint("Divide them among several calls."));
	if (++targets->count % TARGET_BATCH == 0)
		progress_report(&scene->progress, "placing targets",
						(double) site->position / scene->request.targets.positions);
	memset(&target, 0, sizeof(target));
	target.id = site->id;
	target.position = site->position;
	target.is_point = site->is_point;
	memcpy(target.world, spot->world, sizeof(target.world));
	target.height = site->height;
	target.elevation = site->elevation;
	footprints_locate(scene->terrain, spot->world, scene->terrain->focus_column, target.cell);
	if (Max(abs(target.cell[0]), abs(target.cell[1])) < GRID_LIMIT)
		targets->box = cells_enclose(targets->box, cells_square(target.cell[0], target.cell[1], 1));
	stash_append(scene->stash, &target, sizeof(target));
}

void
targets_place(Scene *scene)
{
	TargetStore store = {{store_spot}, scene};

	ASSERT(scene->phase == SCENE_PLACING);
	scene->targets.start = stash_size(scene->stash);
	footprints_each(scene->terrain, &scene->request.targets, &store.sink);
}

Target
targets_as_given(const Scene *scene, int32 number)
{
	Target target;

	stash_read(scene->stash, scene->targets.start + number * (int64) sizeof(target), &target,
			   sizeof(target));
	footprints_locate(scene->terrain, target.world, scene->terrain->focus_column, target.cell);
	return target;
}

static uint64
page_key(int32 x, int32 y)
{
	return (uint64) (((int64) y - PG_INT32_MIN) / PAGE_SIDE) << PAGE_KEY_BITS |
		   ((int64) x - PG_INT32_MIN) / PAGE_SIDE;
}

static uint64
cell_key(const int32 cell[2])
{
	int in_block = (cell[1] - block_start(cell[1])) * BLOCK_SIDE + (cell[0] - block_start(cell[0]));

	return page_key(cell[0], cell[1]) << IN_PAGE_BITS |
		   (block_in_page(cell[0], cell[1]) * BLOCK_CELLS + in_block);
}

static void
finish_page(TargetIndexer *indexer)
{
	TargetPage *page = &indexer->page;

	page->start = stash_append(indexer->scene->stash, indexer->blocks,
							   page->block_count * sizeof(TargetBlock));
	stash_append(indexer->pages, page, sizeof(*page));
	indexer->scene->targets.page_count++;
	page->block_count = page->target_count = 0;
}

static CellBox
square_holding(const TargetIndexer *indexer, const int32 cell[2], int32 side)
{
	return indexer->scene->targets.by_position
			   ? cells_square(cell[0] & -side, cell[1] & -side, side)
			   : WHOLE_GRID;
}

static void
add_to_index(TargetIndexer *indexer, const Target *target)
{
	const int32 *cell = target->cell;
	TargetPage *page = &indexer->page;
	TargetBlock *block;

	if (page->block_count > 0 && !cells_contain(page->box, cell[0], cell[1]))
		finish_page(indexer);
	page->box = square_holding(indexer, cell, PAGE_SIDE);
	if (page->block_count == 0 ||
		!cells_contain(indexer->blocks[page->block_count - 1].box, cell[0], cell[1]))
		indexer->blocks[page->block_count++] =
			(TargetBlock){.box = square_holding(indexer, cell, BLOCK_SIDE),
						  .start = stash_size(indexer->scene->stash)};
	block = &indexer->blocks[page->block_count - 1];
	block->cells.rows[cell[1] - block_start(cell[1])] |= 1U << (cell[0] - block_start(cell[0]));
	block->count++;
	page->target_count++;
	stash_append(indexer->scene->stash, target, sizeof(*target));
}

void
targets_index(Scene *scene)
{
	Targets *targets = &scene->targets;
	TargetIndexer indexer = {.scene = scene, .pages = stash_create(scene->spill, 0, NULL)};
	Sorter sorter = {0};
	TargetReader reader;
	Target target;
	uint64 key;

	ASSERT(scene->phase == SCENE_SURVEYED);
	targets->by_position = !scene->request.needs.keeps_order && targets->count >= LEAST_TO_INDEX;
	if (targets->by_position)
		sorter = sorter_begin(sizeof(Target), budget_for_processes() / 2);
	targets_open(&reader, scene->stash, targets->start, targets->count);
	for (const Target *given = targets_next(&reader); given; given = targets_next(&reader))
	{
		if (reader.left > 0 && reader.next == 1)
			progress_report(&scene->progress, "sorting targets",
							1 - (double) reader.left / targets->count);
		target = *given;
		footprints_locate(scene->terrain, target.world, scene->terrain->focus_column, target.cell);
		if (targets->by_position)
			sorter_add(&sorter, cell_key(target.cell), &target);
		else
			add_to_index(&indexer, &target);
	}
	while (targets->by_position && sorter_next(&sorter, &key, &target))
		add_to_index(&indexer, &target);
	finish_page(&indexer);

	targets->pages = stash_size(scene->stash);
	for (int64 at = 0; at < stash_size(indexer.pages); at += sizeof(TargetPage))
	{
		stash_read(indexer.pages, at, &indexer.page, sizeof(TargetPage));
		stash_append(scene->stash, &indexer.page, sizeof(TargetPage));
	}
	stash_destroy(indexer.pages);
}

static TargetPage
read_page(const Stash *stash, const Targets *targets, int32 number)
{
	TargetPage page;

	stash_read(stash, targets->pages + number * (int64) sizeof(page), &page, sizeof(page));
	return page;
}

/* The first page from "first" on that does not come before the one that holds a cell. */
static int32
seek_page(const Stash *stash, const Targets *targets, int32 first, int32 x, int32 y)
{
	int32 end = targets->page_count;

	while (first < end)
	{
		int32 middle = first + (end - first) / 2;
		CellBox box = read_page(stash, targets, middle).box;

		if (page_key(box.x0, box.y0) < page_key(x, y))
			first = middle + 1;
		else
			end = middle;
	}
	return first;
}

bool
targets_next_page(const Stash *stash, const Targets *targets, CellBox box, int32 *next,
				  TargetPage *page)
{
	while (*next < targets->page_count && !cells_empty(box))
	{
		*page = read_page(stash, targets, (*next)++);
		if (!cells_empty(cells_intersect(page->box, box)))
			return true;
		if (page->box.y0 >= box.y1)
			break;
		*next = seek_page(stash, targets, *next, box.x0,
						  Max(page->box.x0 < box.x1 ? page->box.y0 : page->box.y1, box.y0));
	}
	return false;
}

void
targets_read_blocks(const Stash *stash, const TargetPage *page, TargetBlock blocks[PAGE_BLOCKS])
{
	stash_read(stash, page->start, blocks, page->block_count * sizeof(TargetBlock));
}
