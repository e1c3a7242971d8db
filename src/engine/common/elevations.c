/*
 * elevations.c
 *		Clearing a page, and reading cells across page boundaries.
 */
#include <math.h>
#include <string.h>

#include "engine/common/elevations.h"

void
elevation_page_clear(ElevationPage *page)
{
	/* All bits set is a NaN in either width. */
	memset(page->storage, 0xFF, elevation_page_size(page->wide) - sizeof(ElevationPage));
}

static void
copy_row(const ElevationPage *page, int first, int count, double *out)
{
	if (page == NULL)
		for (int i = 0; i < count; i++)
			out[i] = NAN;
	else
		for (int i = 0; i < count; i++)
			out[i] = elevation_in_page(page, first + i);
}

void
elevations_read(Elevations *elevations, CellBox box, double *out, size_t stride)
{
	if (cells_empty(box))
		return;
	ASSERT(stride >= (size_t) (box.x1 - box.x0) || box.y1 - box.y0 == 1);
	for (int32_t page_y = page_start(box.y0); page_y < box.y1; page_y += PAGE_SIDE)
		for (int32_t page_x = page_start(box.x0); page_x < box.x1; page_x += PAGE_SIDE)
		{
			CellBox part = cells_intersect(box, cells_square(page_x, page_y, PAGE_SIDE));
			const ElevationPage *page = elevations->page(elevations, page_x, page_y);

			for (int32_t y = part.y0; y < part.y1; y++)
				copy_row(page, cell_in_page(part.x0, y), part.x1 - part.x0,
						 out + (size_t) (y - box.y0) * stride + (part.x0 - box.x0));
		}
}

double
elevations_at(Elevations *elevations, int32_t x, int32_t y)
{
	const ElevationPage *page = elevations->page(elevations, x, y);

	return page ? elevation_in_page(page, cell_in_page(x, y)) : NAN;
}

float
elevations_top(Elevations *elevations, CellBox box)
{
	float top = -INFINITY;

	for (int32_t y = page_start(box.y0); y < box.y1; y += PAGE_SIDE)
		for (int32_t x = page_start(box.x0); x < box.x1; x += PAGE_SIDE)
		{
			float page_top = elevations->top(elevations, x, y);

			top = GREATER(top, page_top);
		}
	return top;
}
