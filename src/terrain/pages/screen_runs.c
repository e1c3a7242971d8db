/*
 * screen_runs.c
 *		Writing and reading each page's chain of runs.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "assertions.h"
#include "server/spill/budget.h"
#include "terrain/pages/cover_facts.h"
#include "terrain/pages/screen_runs.h"

/* A run, in columns and rows that count from the corner of its page.  It includes "last". */
typedef struct ScreenRun
{
	uint8 y;
	uint8 first;
	uint8 last;
} ScreenRun;

/* Some runs of one screen in one page.  Only the first "count" runs are stored in the stash. */
typedef struct ScreenRunBatch
{
	int64 next; /* where the page's next batch is, or NOWHERE */
	double height;
	CellBox bounds;
	int32 count;
	ScreenRun runs[MOST_WAITING_RUNS];
} ScreenRunBatch;

#define BATCH_HEADER_SIZE offsetof(ScreenRunBatch, runs)

/*
 * During the listing, PageEntry.chain points to the page's newest batch.  Afterwards it points to
 * one of these.
 */
typedef struct ScreenPage
{
	int64 batches;				/* where the newest batch is */
	float heights[PAGE_BLOCKS]; /* no screen in the block is taller */
} ScreenPage;

/* Stores what lies in one page of the waiting runs, as a batch. */
static void
write_page(const ScreenRunWriter *writer, CellBox box)
{
	Catalog *catalog = writer->catalog;
	PageEntry *page;
	ScreenRunBatch batch;

	memset(&batch, 0, BATCH_HEADER_SIZE);
	for (int i = 0; i < writer->count; i++)
	{
		CellBox run = cells_intersect(writer->runs[i], box);

		if (cells_empty(run))
			continue;
		batch.bounds = cells_enclose(batch.bounds, run);
		batch.runs[batch.count++] =
			(ScreenRun){run.y0 - box.y0, run.x0 - box.x0, run.x1 - 1 - box.x0};
	}
	if (batch.count == 0)
		return;
	page = catalog_list_page(catalog, box.x0, box.y0);
	batch.next = page->chain;
	batch.height = writer->height;
	catalog->needs_doubles |= (float) writer->height != writer->height;
	page->chain =
		stash_append(catalog->stash, &batch, BATCH_HEADER_SIZE + batch.count * sizeof(ScreenRun));
	page->top = Max(page->top, float_at_least(writer->height));
	if (catalog_listing_memory(catalog) > writer->memory)
		budget_refuse(2 * budget_for_processes());
}

void
screen_runs_flush(ScreenRunWriter *writer)
{
	CellBox all = writer->bounds;

	for (int32 x = page_start(all.x0); x < all.x1; x += PAGE_SIDE)
	{
		CellBox box = cells_square(x, page_start(all.y0), PAGE_SIDE);

		CHECK_FOR_INTERRUPTS();
		if (region_touches(writer->region, cells_intersect(box, all)))
			write_page(writer, box);
	}
	writer->count = 0;
	writer->bounds = (CellBox){0};
}

void
screen_runs_add(ScreenRunWriter *writer, CellBox run)
{
	ASSERT(run.y1 == run.y0 + 1);
	if (writer->count == MOST_WAITING_RUNS || page_start(run.y0) != page_start(writer->bounds.y0))
		screen_runs_flush(writer);
	writer->runs[writer->count++] = run;
	writer->bounds = cells_enclose(writer->bounds, run);
}

/* Reads a batch without its runs, or returns false at the end of a chain. */
static bool
next_header(const Catalog *catalog, int64 position, ScreenRunBatch *batch)
{
	CHECK_FOR_INTERRUPTS();
	if (position != NOWHERE)
		stash_read(catalog->stash, position, batch, BATCH_HEADER_SIZE);
	return position != NOWHERE;
}

void
screen_runs_finish(Catalog *catalog)
{
	catalog_end_listing(catalog);
	for (int32 i = 0; i < catalog->page_count; i++)
	{
		ScreenPage page = {catalog->pages[i].chain, {0}};
		ScreenRunBatch batch;

		for (int block = 0; block < PAGE_BLOCKS; block++)
			page.heights[block] = -INFINITY;
		for (int64 at = page.batches; next_header(catalog, at, &batch); at = batch.next)
			values_raise_blocks(batch.bounds, float_at_least(batch.height), page.heights);
		catalog->pages[i].chain = stash_append(catalog->stash, &page, sizeof(page));
	}
}

void
screen_runs_bound(const Catalog *catalog, int32 number, float peaks[PAGE_BLOCKS])
{
	ScreenPage page;

	ASSERT(catalog->listing == NULL);
	stash_read(catalog->stash, catalog->pages[number].chain, &page, sizeof(page));
	memcpy(peaks, page.heights, sizeof(page.heights));
}

/*
 * Returns false if a float was rounded.  Over a void the sum is NaN, which leaves the cell as it
 * is.
 */
static bool
raise_run(ScreenRun run, double height, const ElevationPage *ground, ElevationPage *page)
{
	int first = cell_in_page(run.first, run.y);
	int last = cell_in_page(run.last, run.y);
	float *cells = elevation_page_cell(page, 0);
	bool rounded = false;

	if (page->wide)
		for (int i = first; i <= last; i++)
			page->storage[i] = GREATER(ground->storage[i] + height, page->storage[i]);
	else
		for (int i = first; i <= last; i++)
		{
			double top = ((const float *) ground->storage)[i] + height;

			rounded |= fabs((float) top - top) > 0;
			cells[i] = GREATER((float) top, cells[i]);
		}
	return !rounded;
}

/* The elevation fits the page's cells, or the catalog would have asked for doubles. */
static void
level_run(ScreenRun run, double elevation, ElevationPage *page)
{
	float *cells = elevation_page_cell(page, 0);

	for (int i = cell_in_page(run.first, run.y); i <= cell_in_page(run.last, run.y); i++)
		if (page->wide)
			page->storage[i] = fmax(page->storage[i], elevation);
		else
			cells[i] = fmaxf(cells[i], (float) elevation);
}

/* The middle of its middle run stands for a screen in what is noted of it. */
static void
count_batch(const Catalog *catalog, int32 number, const ScreenRunBatch *batch,
			const ElevationPage *ground, const ElevationPage *page, CoverCount *count)
{
	ScreenRun run = batch->runs[batch->count / 2];
	int x = (run.first + run.last) / 2;

	if (ground == NULL)
		return;
	count->filled++;
	if (catalog->holds_heights)
		count->lost += cover_is_over_hole(catalog, number, page, x, run.y);
	else
		count->mistaken += elevation_looks_like_height(
			batch->height, elevation_in_page(ground, cell_in_page(x, run.y)));
}

bool
screen_runs_raise(Catalog *catalog, int32 number, const ElevationPage *ground, ElevationPage *page)
{
	CoverCount count = {0};
	ScreenRunBatch batch;
	int64 at;

	ASSERT(catalog->listing == NULL &&
		   (ground ? ground->wide == page->wide : !catalog->holds_heights));
	stash_read(catalog->stash, catalog->pages[number].chain, &at, sizeof(at));
	for (; next_header(catalog, at, &batch); at = batch.next)
	{
		stash_read(catalog->stash, at + (int64) BATCH_HEADER_SIZE, batch.runs,
				   batch.count * sizeof(ScreenRun));
		for (int i = 0; i < batch.count; i++)
			if (!catalog->holds_heights)
				level_run(batch.runs[i], batch.height, page);
			else if (!raise_run(batch.runs[i], batch.height, ground, page))
				return false;
		count_batch(catalog, number, &batch, ground, page, &count);
	}
	catalog->pages[number].cover = cover_facts_of(count, count.lost > 0);
	return true;
}
