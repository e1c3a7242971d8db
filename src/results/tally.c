/*
 * tally.c
 *		Summing weights, or keeping the nearest observer, for each cell.
 */
#include "postgres.h"

#include <float.h>

#include "results/exact_sum.h"
#include "results/tally.h"
#include "work/sweeps/sweeps.h"

#define SQUARE_SIDE 64
#define SQUARES_IN_ROW (PAGE_SIDE / SQUARE_SIDE)

/* Squared distances that differ by no more than their rounding are a tie. */
#define TIE_TOLERANCE_BITS 12

/* All zeroes until it is seen. */
typedef union TallyCell
{
	ExactSum weight;
	struct
	{
		uint64 distance; /* ordered as the distances are */
		int32 position;
		int32 viewpoint;
	} nearest;
} TallyCell;

#define SQUARE_SIZE (sizeof(TallyCell) * SQUARE_SIDE * SQUARE_SIDE)

typedef struct Tally
{
	Collector collector;
	Scene *scene;
	bool sums;
	SumScale scale;
	PageCache *squares;
	int32 number; /* of the viewpoint last read */
	Viewpoint viewpoint;
} Tally;

static const Viewpoint *
viewpoint_numbered(Tally *tally, int32 number)
{
	if (number != tally->number)
		tally->viewpoint = viewpoint_read(tally->scene->stash, tally->scene->viewpoints, number);
	tally->number = number;
	return &tally->viewpoint;
}

static TallyCell *
cell_in_square(TallyCell *square, int32 x, int32 y)
{
	return &square[y % SQUARE_SIDE * SQUARE_SIDE + x % SQUARE_SIDE];
}

static void
keep_nearest(Tally *tally, TallyCell *cell, double squared)
{
	int32 position = tally->viewpoint.position;
	uint64 distance;

	squared = fabs(squared);
	memcpy(&distance, &squared, sizeof(distance));
	distance = (distance + (1 << (TIE_TOLERANCE_BITS - 1))) >> TIE_TOLERANCE_BITS;
	if (cell->nearest.position == 0 || distance < cell->nearest.distance ||
		(distance == cell->nearest.distance && position < cell->nearest.position))
		*cell = (TallyCell){.nearest = {distance, position, tally->number}};
}

static void
count_finding(Collector *self, int32 tag, const void *record, size_t size UNUSED)
{
	Tally *tally = (Tally *) self;
	const Finding *finding = record;
	const View *view = &viewpoint_numbered(tally, tag)->view;
	ExactSum weight = sum_term(tally->scale, tally->viewpoint.weight);
	int32 number = catalog_find(tally->scene->terrain->catalog, finding->x, finding->y) *
					   TALLY_SQUARES_IN_PAGE +
				   finding->y % PAGE_SIDE / SQUARE_SIDE * SQUARES_IN_ROW +
				   finding->x % PAGE_SIDE / SQUARE_SIDE;
	TallyCell *square = page_cache_get(tally->squares, number, true);

	if (square == NULL)
		square = memset(page_cache_add(tally->squares, number), 0, SQUARE_SIZE);
	for (int32 y = finding->y; y < finding->y + BLOCK_SIDE; y++)
	{
		uint32 bits = finding->cells.rows[y - finding->y];
		MetricRow terms =
			bits && !tally->sums ? metric_row(&view->metric, y - view->y) : (MetricRow){0};

		while (bits)
		{
			int32 x = finding->x + take_lowest_bit(&bits);

			if (tally->sums)
				sum_add(&cell_in_square(square, x, y)->weight, weight);
			else
				keep_nearest(tally, cell_in_square(square, x, y),
							 metric_squared_in_row(&view->metric, &terms, x - view->x));
		}
	}
}

static double
id_as_pixel(const Tally *tally, const Viewpoint *viewpoint)
{
	int64 id = viewpoint->id;

	if (id > INT64CONST(1) << DBL_MANT_DIG || id < -(INT64CONST(1) << DBL_MANT_DIG))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the id of %s is too large for a pixel to hold exactly",
					   sites_name(&tally->scene->request.observers, id)),
				errhint("Leave id out, so that output 'nearest' gives positions in the array."));
	return (double) id;
}

static void
paint_block(Tally *tally, TallyCell *square, int32 x, int32 y, Collector *canvas)
{
	Finding finding = {.x = x, .y = y};

	for (int i = 0; i < BLOCK_CELLS; i++)
	{
		const TallyCell *cell = cell_in_square(square, x + i % BLOCK_SIDE, y + i / BLOCK_SIDE);

		if (cell->weight.high == 0 && cell->weight.low == 0)
			continue;
		finding.cells.rows[i / BLOCK_SIDE] |= 1U << i % BLOCK_SIDE;
		finding.values[finding.count++] =
			tally->sums ? sum_value(tally->scale, cell->weight)
						: id_as_pixel(tally, viewpoint_numbered(tally, cell->nearest.viewpoint));
	}
	if (finding.count > 0)
		canvas->accept(canvas, 0, &finding, finding_size(&finding));
}

void
tally_paint(Scene *scene, Canvas *canvas)
{
	const Catalog *catalog = scene->terrain->catalog;
	const Sites *observers = &scene->request.observers;
	int32 count = catalog->page_count * TALLY_SQUARES_IN_PAGE;
	Tally tally = {.collector = {count_finding},
				   .scene = scene,
				   .sums = scene->request.output == OUTPUT_WEIGHT,
				   .scale = sum_scale(observers->most_weight, observers->count),
				   .squares =
					   page_cache_create(scene->spill, count, SQUARE_SIZE, budget_for_result()),
				   .number = -1};

	viewsheds_run(scene, &tally.collector);

	/* The canvas starts to fill only now that the algorithm is done with its memory. */
	for (int32 number = 0; number < count; number++)
	{
		TallyCell *square = page_cache_get(tally.squares, number, false);
		CellBox page = catalog_page_box(catalog, number / TALLY_SQUARES_IN_PAGE);
		int32 x = page.x0 + number % SQUARES_IN_ROW * SQUARE_SIDE;
		int32 y = page.y0 + number / SQUARES_IN_ROW % SQUARES_IN_ROW * SQUARE_SIDE;

		progress_report(&scene->progress, "collecting", (double) number / count);
		for (int32 down = 0; square && down < SQUARE_SIDE; down += BLOCK_SIDE)
			for (int32 across = 0; across < SQUARE_SIDE; across += BLOCK_SIDE)
				paint_block(&tally, square, x + across, y + down, canvas_collector(canvas));
	}
	page_cache_destroy(tally.squares);
}
