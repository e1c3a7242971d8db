/*
 * skipped_pages.c
 *		Finding the skipped pages whose summaries suggest a fault, and reading them.
 */
#include "postgres.h"

#include <math.h>

#include "assertions.h"
#include "terrain/checks/skipped_pages.h"

/* A suspicion is dropped if so many pages have been read without confirming it. */
#define MOST_PAGES_FOR_EXTREME 6
#define MOST_PAGES_FOR_PADDING 3

/* The worst that one end of the range of values may turn out to be, and where to look for it. */
typedef struct SuspectPage
{
	ExtremeValue extreme;
	int32 page; /* a skipped page that may hold the extreme, or NO_PAGE */
} SuspectPage;

/* Would the call have read this page, had it not been for the summary? */
static bool
was_skipped(const PageEntry *page)
{
	return page->asked && page->summarised && page->fill == FILL_UNREAD;
}

/*
 * Returns the most suspect extreme that fits a tile's summary.  It is taken to be repeated, and
 * the gap next to it to reach all the way to another value that the summary mentions.
 */
static ExtremeValue
suspected_extreme(const Catalog *catalog, const Tile *tile, ValueEnd end)
{
	ValueScale scale = {tile->factor, catalog->values.offset, 0};
	float value = end == END_LOW ? tile->lowest : tile->highest;
	float other = end == END_LOW ? tile->highest : tile->lowest;
	bool level = value == other;

	if (isinf(value) || fabs(value - catalog->values.nodata) <= fabsf(value) * 1e-5)
		return NO_EXTREME;
	if (tile->lowest_peak != value)
		other = tile->lowest_peak;
	return (ExtremeValue){value, extremity_of(end, scale, value),
						  level ? -INFINITY : extremity_of(end, scale, other), true, !level};
}

/*
 * Adds a page's suspected extreme.  Among pages with the same one, a page that has other values
 * too says more.
 */
static void
consider(SuspectPage *suspect, ExtremeValue extreme, int32 page)
{
	if (extreme.extremity > suspect->extreme.extremity ||
		(extreme.extremity == suspect->extreme.extremity &&
		 (suspect->page == NO_PAGE || extreme.varied > suspect->extreme.varied)))
		suspect->page = page;
	extreme_merge(&suspect->extreme, extreme);
}

/*
 * Returns a skipped page whose cells may change the diagnosis of an end, or NO_PAGE.  If the
 * summaries have values that close the gap next to an extreme of the evidence, that extreme is
 * forgotten.
 */
static int32
find_suspect(const Catalog *catalog, ValueEvidence *evidence, ValueEnd first_end)
{
	SuspectPage suspects[END_COUNT] = {{evidence->ends[END_LOW], NO_PAGE},
									   {evidence->ends[END_HIGH], NO_PAGE}};
	Tile tile;

	for (int32 i = 0; i < catalog->page_count; i++)
	{
		int64 link = was_skipped(&catalog->pages[i]) ? catalog->pages[i].chain : NOWHERE;

		while (catalog_next_tile(catalog, &link, &tile))
			for (ValueEnd end = first_end; end < END_COUNT; end++)
				consider(&suspects[end], suspected_extreme(catalog, &tile, end), i);
	}
	for (ValueEnd end = first_end; end < END_COUNT; end++)
	{
		ValueDiagnosis feared =
			evidence_judge(evidence, &catalog->values, end, &suspects[end].extreme);
		ValueDiagnosis known =
			evidence_judge(evidence, &catalog->values, end, &evidence->ends[end]);

		if (feared == LOOKS_LIKE_TERRAIN && known != feared)
			evidence->ends[end] = NO_EXTREME;
		if (feared != LOOKS_LIKE_TERRAIN && suspects[end].page != NO_PAGE &&
			(feared != known || suspects[end].extreme.extremity > evidence->ends[end].extremity))
			return suspects[end].page;
	}
	return NO_PAGE;
}

void
skipped_pages_check_extremes(Mosaic *mosaic, const Catalog *catalog, ValueEvidence *evidence,
							 ValueEnd first_end)
{
	ASSERT(catalog->inspector.state == evidence);
	for (int i = 0; i < MOST_PAGES_FOR_EXTREME; i++)
	{
		int32 page = find_suspect(catalog, evidence, first_end);

		if (page == NO_PAGE)
			return;
		mosaic_read(mosaic, catalog, page);
	}
}

/* Returns the level that a tile's summary has for one of the tile's blocks. */
static uint8
level_at(const Catalog *catalog, const Tile *tile, int32 column, int32 row)
{
	int64 width = summary_blocks(tile->box.x1 - tile->box.x0);
	uint8 level;

	stash_read(catalog->stash, tile->levels + row * width + column, &level, sizeof(level));
	return level;
}

/* Does a tile's summary look as it would if the tile were padded with zeroes? */
static bool
may_be_padded(const Catalog *catalog, const Tile *tile)
{
	int32 column = summary_blocks(tile->box.x1 - tile->box.x0) - 1;
	int32 row = summary_blocks(tile->box.y1 - tile->box.y0) - 1;
	uint8 last;

	if (!(tile->lowest <= 0 && tile->highest >= 0 && tile->lowest < tile->highest))
		return false;

	/* Padding too narrow to fill a block shows only as a lowest value of 0, at the DEM's edge. */
	if (tile->lowest == 0 && tile->lowest_peak > 0)
		return tile->reach.x1 == catalog->bounds.x1 || tile->reach.y1 == catalog->bounds.y1;

	/*
	 * Wider padding gives the last block the level that 0 falls in.  One of the two corners next
	 * to it has the same level, and the first block has another.
	 */
	last = level_at(catalog, tile, column, row);
	return summary_peak(tile->lowest_peak, tile->highest, last) >= 0 &&
		   summary_peak(tile->lowest_peak, tile->highest, Max(last, 1) - 1) < 0 &&
		   level_at(catalog, tile, 0, 0) != last &&
		   (level_at(catalog, tile, column, 0) == last || level_at(catalog, tile, 0, row) == last);
}

void
skipped_pages_check_padding(Mosaic *mosaic, const Catalog *catalog, const ValueEvidence *evidence)
{
	int left = MOST_PAGES_FOR_PADDING;
	Tile tile;

	ASSERT(catalog->inspector.state == evidence);
	/* Padding lies after the last row and column, so the search starts from the last page. */
	for (int32 i = catalog->page_count - 1; i >= 0 && left > 0 && !evidence->padded; i--)
	{
		int64 link = catalog->pages[i].chain;

		while (was_skipped(&catalog->pages[i]) && catalog_next_tile(catalog, &link, &tile))
			if (may_be_padded(catalog, &tile))
			{
				mosaic_read(mosaic, catalog, i);
				left--;
			}
	}
}
