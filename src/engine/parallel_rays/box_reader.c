/*
 * box_reader.c
 *		Going through the pages under a box, on a grid that may wrap round the planet.
 */
#include <math.h>
#include <string.h>

#include "engine/parallel_rays/box_reader.h"

/* An iterator over the parts of a box that each lie in one page. */
typedef struct PageParts
{
	const BoxReader *reader;
	CellBox box;

	/*
	 * On a grid that wraps, the box is tried one turn to the west, as it is, and one turn to the
	 * east.
	 */
	int turn;
	CellBox readable; /* the box, moved by that turn and cut to the bounds */
	int32_t x;		  /* of the next page */
	int32_t y;

	CellBox part;
	int32_t shift; /* add this to the part's columns to get the box's */
} PageParts;

static PageParts
parts_of(const BoxReader *reader, CellBox box)
{
	return (PageParts){.reader = reader, .box = box, .turn = reader->wrap ? -2 : -1};
}

static bool
next_part(PageParts *parts)
{
	const BoxReader *reader = parts->reader;

	while (cells_empty(parts->readable) || parts->y >= parts->readable.y1)
	{
		if (++parts->turn > (reader->wrap ? 1 : 0))
			return false;
		parts->shift = parts->turn * reader->wrap;
		parts->readable =
			cells_intersect(cells_shift(parts->box, -parts->shift, 0), reader->bounds);
		parts->x = page_start(parts->readable.x0);
		parts->y = page_start(parts->readable.y0);
	}
	parts->part = cells_intersect(parts->readable, cells_square(parts->x, parts->y, PAGE_SIDE));
	parts->x += PAGE_SIDE;
	if (parts->x >= parts->readable.x1)
	{
		parts->x = page_start(parts->readable.x0);
		parts->y += PAGE_SIDE;
	}
	return true;
}

float
box_reader_top(BoxReader *reader, CellBox box)
{
	PageParts parts = parts_of(reader, box);
	float top = -INFINITY;

	while (next_part(&parts))
	{
		float of_page = reader->elevations->top(reader->elevations, parts.part.x0, parts.part.y0);

		top = GREATER(top, of_page);
	}
	return top;
}

static const float *
peaks_of_page(BoxReader *reader, int32_t x, int32_t y)
{
	PagePeaks *kept = peak_cache_entry(reader->kept, KEPT_PEAKS_SIDE, KEPT_PEAKS_SIDE, x, y);

	if (!page_peaks_are_for(kept, x, y))
		page_peaks_read(kept, reader->elevations, x, y);
	return kept->blocks;
}

void
box_reader_peaks(BoxReader *reader, CellBox box, float *peaks, int32_t row_size)
{
	PageParts parts = parts_of(reader, box);
	int32_t x0 = block_start(box.x0);
	int32_t y0 = block_start(box.y0);

	for (int32_t i = 0; i < ((box.y1 - 1 - y0) / BLOCK_SIDE + 1) * row_size; i++)
		peaks[i] = -INFINITY;
	while (next_part(&parts))
	{
		CellBox part = parts.part;
		const float *of_page = peaks_of_page(reader, part.x0, part.y0);

		for (int32_t y = block_start(part.y0); y < part.y1; y += BLOCK_SIDE)
			for (int32_t x = block_start(part.x0); x < part.x1; x += BLOCK_SIDE)
			{
				float *row = peaks + (ptrdiff_t) ((y - y0) / BLOCK_SIDE) * row_size;
				float peak = of_page[block_in_page(x, y)];

				/*
				 * The wrap need not be whole blocks, so a block of the page may lie across two of
				 * the box.
				 */
				float *first = row + (GREATER(x, part.x0) + parts.shift - x0) / BLOCK_SIDE;
				float *last =
					row + (LESSER(x + BLOCK_SIDE, part.x1) - 1 + parts.shift - x0) / BLOCK_SIDE;

				*first = GREATER(*first, peak);
				*last = GREATER(*last, peak);
			}
	}
}

static void
fill_rows(float *first, int byte, CellBox box, int32_t row_size)
{
	for (int32_t y = 0; y < box.y1 - box.y0; y++)
		memset(first + (ptrdiff_t) y * row_size, byte, (box.x1 - box.x0) * sizeof(float));
}

/* Splits doubles into floats and residuals.  Returns the greatest absolute residual. */
static float
split_doubles(const double *restrict cells, int32_t count, float *restrict rounded,
			  float *restrict residual)
{
	/* Absolute floats compare as their bits do, and a maximum of integers can be vectorised. */
	int32_t most = 0;
	float size;

	for (int32_t i = 0; i < count; i++)
	{
		float left = (float) (cells[i] - (float) cells[i]);
		int32_t bits;

		rounded[i] = (float) cells[i];
		residual[i] = left = isnan(left) ? 0 : left;
		memcpy(&bits, &left, sizeof(bits));
		most = GREATER(most, bits & INT32_MAX);
	}
	memcpy(&size, &most, sizeof(size));
	return size;
}

float
box_reader_copy(const BoxReader *reader, Elevations *elevations, CellBox box, SplitHeights heights,
				int32_t row_size)
{
	PageParts parts = parts_of(reader, box);
	bool has_residuals = false;
	float most_residual = 0;

	/* All bits set is a NaN. */
	if (cells_count(cells_intersect(box, reader->bounds)) < cells_count(box))
		fill_rows(heights.rounded, 0xFF, box, row_size);
	while (next_part(&parts))
	{
		CellBox part = parts.part;
		const ElevationPage *page = elevations->page(elevations, part.x0, part.y0);
		ptrdiff_t to = (ptrdiff_t) (part.y0 - box.y0) * row_size + (part.x0 + parts.shift - box.x0);
		int32_t count = part.x1 - part.x0;

		if (page == NULL)
			fill_rows(heights.rounded + to, 0xFF, part, row_size);
		else if (page->wide && !has_residuals)
			fill_rows(heights.residual, 0, box, row_size);
		has_residuals |= page && page->wide;
		for (int32_t y = part.y0; page && y < part.y1; y++, to += row_size)
		{
			int from = cell_in_page(part.x0, y);

			if (page->wide)
				most_residual = fmaxf(most_residual,
									  split_doubles(page->storage + from, count,
													heights.rounded + to, heights.residual + to));
			else
				memcpy(heights.rounded + to, (const float *) page->storage + from,
					   count * sizeof(float));
		}
	}
	return most_residual;
}
