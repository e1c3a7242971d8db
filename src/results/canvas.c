/*
 * canvas.c
 *		Drawing into one raster or into pages, marking NODATA, and reading pages back.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/common/pixels.h"
#include "results/answered_cells.h"
#include "results/canvas.h"
#include "results/zeroes.h"

/* States are kept in squares that are smaller than a page, so that two fit the least memory. */
#define SQUARE_SIDE 64
#define SQUARES_IN_ROW (PAGE_SIDE / SQUARE_SIDE)
#define SQUARES_IN_PAGE (SQUARES_IN_ROW * SQUARES_IN_ROW)

struct Canvas
{
	Collector collector;
	Scene *scene;
	const Catalog *catalog; /* the canvas has the same pages as the ground */
	Reducer reducer;
	size_t pixel_size;
	bool starts_at_zero; /* and has no NODATA until it is finished; else it starts as NODATA */

	Sheet raster; /* its "first" is NULL if there are pages instead */
	PageCache *pages;
	bool *blank;	   /* for each page that is not in the cache: is it NODATA, rather than 0? */
	PageCache *states; /* NULL if the pixels are the states */
};

const void *
canvas_nodata(PixelType type)
{
	static const float for_floats = FLOAT_NODATA;
	static const double for_doubles = FLOAT_NODATA;
	static const uint32 for_counts = PG_UINT32_MAX;

	if (type == PIXEL_FLOAT64)
		return &for_doubles;
	return type == PIXEL_FLOAT32 ? (const void *) &for_floats : &for_counts;
}

void
canvas_declare_needs(const Reducer *reducer, bool is_one_raster, SceneNeeds *needs)
{
	needs->is_one_raster = is_one_raster;
	needs->pixel_type = reducer->type;
	if (reducer_state_size(reducer) > 0)
		needs->bytes_per_page = PAGE_CACHE_ENTRY_SIZE * (size_t) SQUARES_IN_PAGE;
}

/* Sets pixels to NODATA, or else to 0. */
static void
fill(const Canvas *canvas, void *pixels, size_t count, bool nodata)
{
	if (nodata && canvas->reducer.type == PIXEL_FLOAT32)
		for (size_t i = 0; i < count; i++)
			((float *) pixels)[i] = FLOAT_NODATA;
	else if (nodata && canvas->reducer.type == PIXEL_FLOAT64)
		for (size_t i = 0; i < count; i++)
			((double *) pixels)[i] = FLOAT_NODATA;
	else
		memset(pixels, nodata ? 0xFF : 0, count * canvas->pixel_size);
}

static void
fill_box(const Canvas *canvas, const Sheet *sheet, CellBox box, bool nodata)
{
	for (int32 y = box.y0; y < box.y1 && box.x0 < box.x1; y++)
		fill(canvas, sheet_cell(sheet, box.x0, y), box.x1 - box.x0, nodata);
}

/* Returns the pixels around a cell, to be changed.  The cell's page has to have terrain. */
static Sheet
open_pixels(Canvas *canvas, int32 x, int32 y)
{
	int32 number;
	void *pixels;

	if (canvas->raster.first)
		return canvas->raster;
	number = catalog_find(canvas->catalog, x, y);
	ASSERT(number != NO_PAGE);
	pixels = page_cache_get(canvas->pages, number, true);
	if (pixels == NULL)
	{
		pixels = page_cache_add(canvas->pages, number);
		fill(canvas, pixels, PAGE_CELLS, !canvas->starts_at_zero);
		canvas->blank[number] = false;
	}
	return sheet_over(pixels, canvas->pixel_size, catalog_page_box(canvas->catalog, number));
}

static size_t
square_size(const Canvas *canvas)
{
	return reducer_state_size(&canvas->reducer) * SQUARE_SIDE * SQUARE_SIDE;
}

static Sheet
sheet_of_square(const Canvas *canvas, int32 number, void *states)
{
	CellBox page = catalog_page_box(canvas->catalog, number / SQUARES_IN_PAGE);

	return sheet_over(
		states, reducer_state_size(&canvas->reducer),
		cells_square(page.x0 + number % SQUARES_IN_ROW * SQUARE_SIDE,
					 page.y0 + number % SQUARES_IN_PAGE / SQUARES_IN_ROW * SQUARE_SIDE,
					 SQUARE_SIDE));
}

static Sheet
open_states(Canvas *canvas, int32 x, int32 y)
{
	int32 number = catalog_find(canvas->catalog, x, y) * SQUARES_IN_PAGE +
				   y % PAGE_SIDE / SQUARE_SIDE * SQUARES_IN_ROW + x % PAGE_SIDE / SQUARE_SIDE;
	void *states = page_cache_get(canvas->states, number, true);

	if (states == NULL)
		states = memset(page_cache_add(canvas->states, number), 0, square_size(canvas));
	return sheet_of_square(canvas, number, states);
}

static void
fold_batch(Collector *self, const void *record, size_t size UNUSED)
{
	Canvas *canvas = (Canvas *) self;
	const CellBatch *batch = record;
	Sheet sheet = canvas->states ? open_states(canvas, batch->x, batch->y)
								 : open_pixels(canvas, batch->x, batch->y);

	reducer_fold(&canvas->reducer, batch, &sheet);
}

static void
clear_raster(const Canvas *canvas)
{
	CellBox window = canvas->raster.box;

	zeroes_fill(canvas->raster.first, cells_count(window) * canvas->pixel_size);
	for (int32 y = window.y0; y < window.y1 && !canvas->starts_at_zero; y++)
	{
		CHECK_FOR_INTERRUPTS();
		fill_box(canvas, &canvas->raster, (CellBox){window.x0, y, window.x1, y + 1}, true);
	}
}

Canvas *
canvas_create(Scene *scene, const Reducer *reducer, void *pixels)
{
	Canvas *canvas = palloc(sizeof(Canvas));
	int32 page_count = scene->terrain->catalog->page_count;

	ASSERT(scene->phase >= SCENE_SURVEYED);
	*canvas = (Canvas){.collector = {fold_batch},
					   .scene = scene,
					   .catalog = scene->terrain->catalog,
					   .reducer = *reducer,
					   .pixel_size = pixel_size(reducer->type),
					   .starts_at_zero = reducer_adds_observers(reducer),
					   .raster = sheet_over(pixels, pixel_size(reducer->type), scene->window)};
	if (pixels)
		clear_raster(canvas);
	else
	{
		canvas->pages = page_cache_create(scene->spill, page_count, PAGE_CELLS * canvas->pixel_size,
										  budget_for_result());
		canvas->blank = memset(palloc(page_count), true, page_count);
	}

	/* The pages of pixels then start to fill only when the sweeps are done with their memory. */
	if (reducer_state_size(reducer) > 0)
		canvas->states = page_cache_create(scene->spill, page_count * SQUARES_IN_PAGE,
										   square_size(canvas), budget_for_result());
	return canvas;
}

PixelType
canvas_type(const Canvas *canvas)
{
	return canvas->reducer.type;
}

Collector *
canvas_collector(Canvas *canvas)
{
	return &canvas->collector;
}

static void
finish_states(Canvas *canvas)
{
	Scene *scene = canvas->scene;
	int32 count = canvas->catalog->page_count * SQUARES_IN_PAGE;

	for (int32 number = 0; number < count; number++)
	{
		Sheet states =
			sheet_of_square(canvas, number, page_cache_get(canvas->states, number, false));
		Sheet pixels;

		progress_report(&scene->progress, "collecting", (double) number / count);
		if (states.first == NULL)
			continue;
		pixels = open_pixels(canvas, states.box.x0, states.box.y0);
		reducer_finish(&canvas->reducer, scene, &states, cells_intersect(states.box, scene->window),
					   &pixels);
	}
	page_cache_destroy(canvas->states);
	canvas->states = NULL;
}

/* Sets NODATA where a part of one page is not in the mask. */
static void
mask_page(Canvas *canvas, CellBox box, const PageMask *mask)
{
	Sheet sheet = open_pixels(canvas, box.x0, box.y0);

	for (int32 y = box.y0; y < box.y1; y++)
		for (int32 x = block_start(box.x0); x < box.x1; x += BLOCK_SIDE)
		{
			uint32 left_out = ~mask->blocks[block_in_page(x, y)].rows[y % BLOCK_SIDE] &
							  bit_span(box.x0 - x, box.x1 - x);

			while (left_out)
			{
				int first = __builtin_ctz(left_out);
				int run = __builtin_ctz(~(left_out >> first));

				fill(canvas, sheet_cell(&sheet, x + first, y), run, true);
				left_out &= ~bit_span(first, first + run);
			}
		}
}

/* One raster also has to be marked where there are no tiles. */
static void
mask_gaps(Canvas *canvas)
{
	CellBox window = canvas->raster.box;

	for (int32 y = page_start(window.y0); y < window.y1; y += PAGE_SIDE)
		for (int32 x = page_start(window.x0); x < window.x1; x += PAGE_SIDE)
		{
			CHECK_FOR_INTERRUPTS();
			if (catalog_find(canvas->catalog, x, y) == NO_PAGE)
				fill_box(canvas, &canvas->raster,
						 cells_intersect(window, cells_square(x, y, PAGE_SIDE)), true);
		}
}

static void
mask_unanswered(Canvas *canvas)
{
	Scene *scene = canvas->scene;
	AnsweredCells *answered = answered_cells_find(scene);

	for (int32 number = 0; number < canvas->catalog->page_count; number++)
	{
		CellBox box = cells_intersect(catalog_page_box(canvas->catalog, number), scene->window);
		PageMask mask;
		PageFill share = answered_cells_of_page(answered, number, &mask);

		progress_report(&scene->progress, "collecting",
						(double) number / canvas->catalog->page_count);
		if (share == FILL_MIXED)
			mask_page(canvas, box, &mask);
		else if (canvas->pages)
			canvas->blank[number] = share == FILL_VOID;
		else if (share == FILL_VOID)
			fill_box(canvas, &canvas->raster, box, true);
	}
	answered_cells_free(answered);
	if (canvas->raster.first)
		mask_gaps(canvas);
}

void
canvas_finish(Canvas *canvas)
{
	ASSERT(canvas->scene->phase == SCENE_LOADED);
	if (canvas->states)
		finish_states(canvas);
	if (canvas->starts_at_zero)
		mask_unanswered(canvas);
}

bool
canvas_may_have_values(const Canvas *canvas, CellBox box)
{
	for (int32 y = page_start(box.y0); y < box.y1; y += PAGE_SIDE)
		for (int32 x = page_start(box.x0); x < box.x1; x += PAGE_SIDE)
		{
			int32 number = catalog_find(canvas->catalog, x, y);

			if (number != NO_PAGE && !canvas->blank[number])
				return true;
		}
	return false;
}

const void *
canvas_page(Canvas *canvas, int32 number)
{
	ASSERT(canvas->pages && canvas->states == NULL);
	return page_cache_get(canvas->pages, number, false);
}

static bool
has_value(const Canvas *canvas, const char *pixels, size_t count)
{
	/* Pixels are all NODATA if the first is, and each equals the next. */
	return memcmp(pixels, canvas_nodata(canvas->reducer.type), canvas->pixel_size) != 0 ||
		   memcmp(pixels, pixels + canvas->pixel_size, (count - 1) * canvas->pixel_size) != 0;
}

bool
canvas_read(Canvas *canvas, CellBox box, void *pixels)
{
	Sheet target = sheet_over(pixels, canvas->pixel_size, box);
	bool any = false;

	ASSERT(canvas->pages && canvas->states == NULL);
	for (int32 y = page_start(box.y0); y < box.y1; y += PAGE_SIDE)
		for (int32 x = page_start(box.x0); x < box.x1; x += PAGE_SIDE)
		{
			int32 number = catalog_find(canvas->catalog, x, y);
			bool blank = number == NO_PAGE || canvas->blank[number];
			void *page = blank ? NULL : page_cache_get(canvas->pages, number, false);
			Sheet source = sheet_over(page, canvas->pixel_size, cells_square(x, y, PAGE_SIDE));
			CellBox part = cells_intersect(box, source.box);

			CHECK_FOR_INTERRUPTS();
			if (page == NULL)
				fill_box(canvas, &target, part, blank);
			any |= page == NULL && !blank;
			for (int32 row = part.y0; page && row < part.y1; row++)
			{
				const char *from = sheet_cell(&source, part.x0, row);

				memcpy(sheet_cell(&target, part.x0, row), from,
					   (part.x1 - part.x0) * canvas->pixel_size);
				any = any || has_value(canvas, from, part.x1 - part.x0);
			}
		}
	return any;
}
