/*
 * canvas.c
 *		Drawing into one raster or into pages, and reading those back.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "miscadmin.h"
#include "port/pg_bswap.h"

#include "results/canvas.h"
#include "results/answered_cells.h"
#include "results/zeroes.h"
#include "engine/common/pixels.h"

#define FLOAT_NODATA (-FLT_MAX)

/* Counts are drawn so many findings late, when their cells have come from memory. */
#define WAITING_BLOCKS 8

typedef struct WaitingBlock
{
	char *first; /* cell, or NULL */
	BlockMask cells;
} WaitingBlock;

struct Canvas
{
	Collector collector;
	Scene *scene;
	CanvasKind kind;
	size_t cell_size;

	char *pixels; /* of the whole window; else there are pages */
	PageCache *pages;
	bool *blank; /* for each page not in the cache: is it NODATA, rather than 0? */

	WaitingBlock waiting[WAITING_BLOCKS];
	size_t next_waiting;
};

/* Where the cells of one page are. */
typedef struct Sheet
{
	char *first; /* cell of "box" */
	size_t row_size;
	CellBox box;
} Sheet;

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

static void
fill(const Canvas *canvas, char *cells, size_t count, bool nodata)
{
	if (nodata && canvas->kind.type == PIXEL_FLOAT32)
		for (size_t i = 0; i < count; i++)
			((float *) cells)[i] = FLOAT_NODATA;
	else if (nodata && canvas->kind.type == PIXEL_FLOAT64)
		for (size_t i = 0; i < count; i++)
			((double *) cells)[i] = FLOAT_NODATA;
	else
		memset(cells, nodata ? 0xFF : 0, count * canvas->cell_size);
}

static inline char *
sheet_cell(const Canvas *canvas, const Sheet *sheet, int32 x, int32 y)
{
	return sheet->first + (size_t) (y - sheet->box.y0) * sheet->row_size +
		   (size_t) (x - sheet->box.x0) * canvas->cell_size;
}

static Sheet
sheet_over(const Canvas *canvas, void *cells, CellBox box)
{
	return (Sheet){cells, (size_t) (box.x1 - box.x0) * canvas->cell_size, box};
}

static void
fill_box(const Canvas *canvas, const Sheet *sheet, CellBox box, bool nodata)
{
	for (int32 y = box.y0; y < box.y1 && box.x0 < box.x1; y++)
		fill(canvas, sheet_cell(canvas, sheet, box.x0, y), box.x1 - box.x0, nodata);
}

/* For changing the page that holds a cell; it must have terrain. */
static Sheet
open_sheet(Canvas *canvas, int32 x, int32 y)
{
	int32 number;
	void *cells;

	if (canvas->pixels)
		return sheet_over(canvas, canvas->pixels, canvas->scene->window);
	number = catalog_find(canvas->scene->terrain->catalog, x, y);
	cells = page_cache_get(canvas->pages, number, true);
	if (cells == NULL)
	{
		cells = page_cache_add(canvas->pages, number);
		fill(canvas, cells, PAGE_CELLS, !canvas->kind.starts_at_zero);
		canvas->blank[number] = false;
	}
	return sheet_over(canvas, cells, catalog_page_box(canvas->scene->terrain->catalog, number));
}

/* Adds bit i to byte i.  No byte reaches 255, so none carries. */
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
count_block(char *first, size_t row_size, const BlockMask *cells)
{
	for (int row = 0; row < BLOCK_SIDE; row++, first += row_size)
	{
		add_bits_to_bytes(first, cells->rows[row] & 0xFF);
		add_bits_to_bytes(first + 8, cells->rows[row] >> 8);
	}
}

/* For a canvas that is one raster.  "first" may be NULL, to make the queue move on. */
static void
count_block_later(Canvas *canvas, char *first, const BlockMask *cells)
{
	WaitingBlock *oldest = &canvas->waiting[canvas->next_waiting++ % WAITING_BLOCKS];
	size_t row_size = canvas->scene->window.x1 - canvas->scene->window.x0;

	for (size_t row = 0; first && row < BLOCK_SIDE; row++)
		__builtin_prefetch(first + row * row_size, 1, 2);
	if (oldest->first)
		count_block(oldest->first, row_size, &oldest->cells);
	*oldest = (WaitingBlock){first, *cells};
}

static void
count_row(const Canvas *canvas, const Sheet *sheet, int32 x, int32 y, uint32 bits)
{
	while (bits)
	{
		void *cell = sheet_cell(canvas, sheet, x + take_lowest_bit(&bits), y);

		if (canvas->kind.type == PIXEL_UINT8)
			++*(uint8 *) cell;
		else if (canvas->kind.type == PIXEL_UINT16)
			++*(uint16 *) cell;
		else
			++*(uint32 *) cell;
	}
}

static inline void
put_float(const Canvas *canvas, float *cell, double exact)
{
	/* The lowest float is NODATA. */
	double within = Min(Max(exact, -FLT_MAX / 2), FLT_MAX);
	bool keeps_least = canvas->kind.stroke == STROKE_LEAST;

	/* Rounding up leaves a target just above a stored height still visible. */
	float value = keeps_least ? float_at_least(within) : (float) within;

	if (!keeps_least || *cell == FLOAT_NODATA || value < *cell)
		*cell = value;
}

static inline void
put_value(const Canvas *canvas, void *cell, double value)
{
	if (canvas->kind.type == PIXEL_FLOAT32)
		put_float(canvas, cell, value);
	else if (canvas->kind.type == PIXEL_FLOAT64)
		*(double *) cell = value;
	else
		*(uint8 *) cell = (uint8) value;
}

static void
draw_finding(Collector *self, int32 tag UNUSED, const void *record, size_t size UNUSED)
{
	Canvas *canvas = (Canvas *) self;
	const Finding *finding = record;
	Sheet sheet = open_sheet(canvas, finding->x, finding->y);
	CellBox block = cells_square(finding->x, finding->y, BLOCK_SIDE);
	const double *value = finding->values;

	if (canvas->kind.stroke == STROKE_COUNT && canvas->kind.type == PIXEL_UINT8 &&
		cells_count(cells_intersect(block, sheet.box)) == BLOCK_CELLS)
	{
		char *first = sheet_cell(canvas, &sheet, block.x0, block.y0);

		if (canvas->pixels)
			count_block_later(canvas, first, &finding->cells);
		else
			count_block(first, sheet.row_size, &finding->cells);
		return;
	}
	for (int row = 0; row < BLOCK_SIDE; row++)
		if (finding->cells.rows[row])
			__builtin_prefetch(sheet_cell(canvas, &sheet,
										  block.x0 + 31 - __builtin_clz(finding->cells.rows[row]),
										  block.y0 + row),
							   1);
	for (int row = 0; row < BLOCK_SIDE; row++)
	{
		uint32 bits = finding->cells.rows[row];
		int32 y = finding->y + row;

		if (bits && canvas->kind.stroke == STROKE_COUNT)
			count_row(canvas, &sheet, finding->x, y, bits);
		else
			while (bits)
				put_value(canvas,
						  sheet_cell(canvas, &sheet, finding->x + take_lowest_bit(&bits), y),
						  *value++);
	}
}

static void
clear_pixels(const Canvas *canvas)
{
	CellBox window = canvas->scene->window;
	Sheet sheet = sheet_over(canvas, canvas->pixels, window);

	zeroes_fill(canvas->pixels, cells_count(window) * canvas->cell_size);
	for (int32 y = window.y0; y < window.y1 && !canvas->kind.starts_at_zero; y++)
	{
		CHECK_FOR_INTERRUPTS();
		fill_box(canvas, &sheet, (CellBox){window.x0, y, window.x1, y + 1}, true);
	}
}

Canvas *
canvas_create(Scene *scene, CanvasKind kind, void *pixels)
{
	Canvas *canvas = palloc0(sizeof(Canvas));

	canvas->collector.accept = draw_finding;
	canvas->scene = scene;
	canvas->kind = kind;
	canvas->cell_size = pixel_size(kind.type);
	canvas->pixels = pixels;

	if (pixels == NULL)
	{
		canvas->pages = page_cache_create(scene->spill, scene->terrain->catalog->page_count,
										  PAGE_CELLS * canvas->cell_size, budget_for_result());
		canvas->blank = palloc(scene->terrain->catalog->page_count);
		memset(canvas->blank, true, scene->terrain->catalog->page_count);
	}
	else
		clear_pixels(canvas);
	return canvas;
}

PixelType
canvas_type(const Canvas *canvas)
{
	return canvas->kind.type;
}

Collector *
canvas_collector(Canvas *canvas)
{
	return &canvas->collector;
}

static void
mask_page(Canvas *canvas, CellBox box, const PageMask *mask)
{
	Sheet sheet = open_sheet(canvas, box.x0, box.y0);

	for (int32 y = box.y0; y < box.y1; y++)
		for (int32 x = block_start(box.x0); x < box.x1; x += BLOCK_SIDE)
		{
			uint32 left_out = ~mask->blocks[block_in_page(x, y)].rows[y % BLOCK_SIDE] &
							  bit_span(box.x0 - x, box.x1 - x);

			/* A run at a time. */
			while (left_out)
			{
				int first = __builtin_ctz(left_out);
				int count = __builtin_ctz(~(left_out >> first));

				fill(canvas, sheet_cell(canvas, &sheet, x + first, y), count, true);
				left_out &= ~bit_span(first, first + count);
			}
		}
}

/* One raster also has to be marked where there are no tiles. */
static void
mask_gaps(Canvas *canvas)
{
	CellBox window = canvas->scene->window;
	Sheet sheet = sheet_over(canvas, canvas->pixels, window);

	for (int32 y = page_start(window.y0); y < window.y1; y += PAGE_SIDE)
		for (int32 x = page_start(window.x0); x < window.x1; x += PAGE_SIDE)
		{
			CHECK_FOR_INTERRUPTS();
			if (catalog_find(canvas->scene->terrain->catalog, x, y) == NO_PAGE)
				fill_box(canvas, &sheet, cells_intersect(window, cells_square(x, y, PAGE_SIDE)),
						 true);
		}
}

void
canvas_mask(Canvas *canvas)
{
	Scene *scene = canvas->scene;
	Coverage *coverage;

	for (int i = 0; i < WAITING_BLOCKS; i++)
		count_block_later(canvas, NULL, &(BlockMask){{0}});
	if (!canvas->kind.starts_at_zero)
		return;
	coverage = coverage_find(scene);
	for (int32 number = 0; number < scene->terrain->catalog->page_count; number++)
	{
		CellBox box =
			cells_intersect(catalog_page_box(scene->terrain->catalog, number), scene->window);
		Sheet whole = sheet_over(canvas, canvas->pixels, scene->window);
		PageMask mask;
		PageFill covered = coverage_of_page(coverage, number, &mask);

		progress_report(&scene->progress, "collecting",
						(double) number / scene->terrain->catalog->page_count);
		if (covered == FILL_MIXED)
			mask_page(canvas, box, &mask);
		else if (canvas->pixels == NULL)
			canvas->blank[number] = covered == FILL_VOID;
		else if (covered == FILL_VOID)
			fill_box(canvas, &whole, box, true);
	}
	coverage_free(coverage);
	if (canvas->pixels)
		mask_gaps(canvas);
}

bool
canvas_may_have_values(const Canvas *canvas, CellBox box)
{
	for (int32 y = page_start(box.y0); y < box.y1; y += PAGE_SIDE)
		for (int32 x = page_start(box.x0); x < box.x1; x += PAGE_SIDE)
		{
			int32 number = catalog_find(canvas->scene->terrain->catalog, x, y);

			if (number != NO_PAGE && !canvas->blank[number])
				return true;
		}
	return false;
}

const void *
canvas_page(Canvas *canvas, int32 number)
{
	return page_cache_get(canvas->pages, number, false);
}

static bool
has_value(const Canvas *canvas, const char *cells, size_t count)
{
	/* Cells are all NODATA if the first is and each equals the next. */
	return memcmp(cells, canvas_nodata(canvas->kind.type), canvas->cell_size) != 0 ||
		   memcmp(cells, cells + canvas->cell_size, (count - 1) * canvas->cell_size) != 0;
}

bool
canvas_read(Canvas *canvas, CellBox box, void *pixels)
{
	Sheet target = sheet_over(canvas, pixels, box);
	bool any = false;

	for (int32 y = page_start(box.y0); y < box.y1; y += PAGE_SIDE)
		for (int32 x = page_start(box.x0); x < box.x1; x += PAGE_SIDE)
		{
			int32 number = catalog_find(canvas->scene->terrain->catalog, x, y);
			bool blank = number == NO_PAGE || canvas->blank[number];
			void *cells = blank ? NULL : page_cache_get(canvas->pages, number, false);
			Sheet source = sheet_over(canvas, cells, cells_square(x, y, PAGE_SIDE));
			CellBox part = cells_intersect(box, source.box);

			CHECK_FOR_INTERRUPTS();
			if (cells == NULL)
				fill_box(canvas, &target, part, blank);
			any |= cells == NULL && !blank;
			for (int32 row = part.y0; cells && row < part.y1; row++)
			{
				const char *from = sheet_cell(canvas, &source, part.x0, row);

				memcpy(sheet_cell(canvas, &target, part.x0, row), from,
					   (part.x1 - part.x0) * canvas->cell_size);
				any = any || has_value(canvas, from, part.x1 - part.x0);
			}
		}
	return any;
}
