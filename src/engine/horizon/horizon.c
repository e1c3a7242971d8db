/*
 * horizon.c
 *		The default algorithm, 'horizon': Haverkort and Toma's vis-iter.
 *
 * A cell is visible if it appears above all that lies between it and the eye.  So the algorithm
 * moves outwards layer by layer, and keeps the exact horizon of the terrain that it has passed.
 * Each cell is compared with that horizon, and its edges then raise it.
 *
 * Each octant is a problem of its own.  Its layers are taken in "bands" as deep as a page.  The
 * paper holds a whole band in memory.  Here a band is swept page by page from the axis to the
 * diagonal, which is also front to back along every sight line.  So the sweep needs only the
 * horizon and one page with its neighbours, however long the band is.
 *
 * When the horizon is about to outgrow its memory, half of its directions are put off, and swept
 * again later from the observer.  If it overflows unforeseen, both halves start again, and the
 * blocks that were already reported are not reported twice.
 */
#include <math.h>

#include "engine/horizon/horizon.h"
#include "engine/horizon/horizon_heights.h"
#include "engine/horizon/horizon_page.h"

#define HORIZON_LEAST_MEMORY ((size_t) 512 * 1024)

/*
 * The horizon may take the first number of bytes, and the second more for each page of terrain met.
 * So a window that is mostly empty costs no memory.
 */
#define FIRST_ROOM (1024.0 * 1024)
#define ROOM_FOR_A_PAGE (16.0 * 1024)

/*
 * Every split halves a range of directions.  No two grid points' directions are closer than 2^-50,
 * so this many ranges are always enough.
 */
#define MOST_WAITING 64

/* The directions start <= t < end, and the blocks that earlier passes over them have reported. */
typedef struct DirectionRange
{
	double start;
	double end;
	AnsweredBlocks answered;
} DirectionRange;

/* A stack of the ranges that are still to be swept.  The one nearest the axis is on top. */
typedef struct WaitingRanges
{
	int count;
	DirectionRange items[MOST_WAITING];
} WaitingRanges;

/*
 * The most slots for each unit of t that the edges from this layer on allow (see LONGEST_EDGE).
 * Those edges reach back to the layer before.
 */
static double
resolution_for(int32_t layer)
{
	double resolution = 0.5;

	while (2 * resolution <= LONGEST_EDGE * (layer - 1) && resolution < FINEST_RESOLUTION)
		resolution *= 2;
	return resolution;
}

static void
note_horizon_size(Sector *sector)
{
	int64_t pieces =
		envelope_piece_count(&sector->horizon.envelope) + sector->horizon.backlog.count;

	sector->sweep->largest_horizon = GREATER(sector->sweep->largest_horizon, pieces);
}

/* Records the blocks reported by now, unless an earlier pass had already got past "block". */
static void
note_answered(DirectionRange *directions, CellBox block, AnsweredBlocks now)
{
	if (!answered_has(&directions->answered, block))
		directions->answered = now;
}

/* Narrows "directions" to their first half, and puts the second half on the stack. */
static void
put_off_half(Sector *sector, DirectionRange *directions, WaitingRanges *waiting)
{
	SweepHost *host = sector->sweep->host;
	double middle = (directions->start + directions->end) / 2;

	if (waiting->count + 1 >= MOST_WAITING || middle <= directions->start ||
		middle >= directions->end)
		host->lack_memory(host, 2 * host->memory);
	waiting->items[waiting->count] = *directions;
	waiting->items[waiting->count++].start = directions->end = middle;
}

/*
 * Gives the horizon the slots that suit a band, and puts off directions until it fits in memory.
 * It gets a third of the memory at most, because it grows during the band and is then copied.
 */
static void
prepare_horizon(Sector *sector, DirectionRange *directions, CellBox band, WaitingRanges *waiting)
{
	Horizon *horizon = &sector->horizon;
	int32_t layer = band.x0;
	double resolution = resolution_for(layer);
	double room = LESSER((double) sector->sweep->host->memory / 3,
						 FIRST_ROOM + ROOM_FOR_A_PAGE * (double) sector->pages_met);
	bool split = false;

	/* Finer slots would not repay the copying in the few layers that are left. */
	if (resolution == 2 * horizon->bounds.resolution &&
		sector->octant.extent.x1 < 1.25 * layer + 4 * BLOCK_SIDE)
		resolution /= 2;
	if (horizon->memory && resolution > horizon->bounds.resolution &&
		horizon_hides_band(sector, band))
		return;
	while (horizon_forecast(horizon, directions->end - directions->start, resolution) > room &&
		   (directions->end - directions->start) * resolution > 2)
	{
		put_off_half(sector, directions, waiting);
		split = true;
	}
	if (split || resolution != horizon->bounds.resolution)
	{
		note_horizon_size(sector);
		horizon_reshape(horizon, directions->start, directions->end, resolution);
	}
}

/* Releases the page that holds a cell, unless a later octant, slice or waiting range needs it. */
static void
release_page(Sector *sector, int32_t layer, int32_t offset)
{
	CellBox page = octant_square(&sector->octant, layer, offset, PAGE_SIDE);
	CellBox grid = octant_to_grid(&sector->octant, page);

	if (!octant_passes_on(&sector->octant, page) &&
		!(page.y1 >= sector->next_slice * page.x0 && page.y0 <= sector->next_slice * page.x1) &&
		(sector->waiting_from > 1 || page.y1 < sector->waiting_from * page.x0))
		sector->sweep->elevations->release(sector->sweep->elevations, grid.x0, grid.y0);
}

static void
report_progress(const Sector *sector, int32_t layer)
{
	double reached = (double) layer / sector->octant.extent.x1;

	sector->sweep->host->poll(sector->sweep->host, reached * reached);
}

static void
sweep_band(Sector *sector, DirectionRange *directions, CellBox band)
{
	bool last_band = band.x1 == sector->octant.extent.x1;
	int32_t offset = band.y0;

	while (offset < band.y1)
	{
		CellBox page = octant_square(&sector->octant, band.x0, offset, PAGE_SIDE);

		report_progress(sector, band.x0);
		sector->pages_met += horizon_sweep_page(sector, cells_intersect(page, band));
		if (sector->horizon.envelope.overflowed)
		{
			CellBox block = sector->swept;

			note_answered(directions, block,
						  (AnsweredBlocks){{band.x0, band.x1, block.x0, block.x1},
										   {INT32_MAX, page.y0, page.y1, block.y0}});
			return;
		}
		offset = page.y1;

		/*
		 * A page is the rim of the next ones in layer and in offset, so it is released after those.
		 */
		if (band.x0 == page.x0)
			release_page(sector, page.x0 - 1, page.y0 - 1);
		if (band.x0 == page.x0 && offset >= band.y1)
			release_page(sector, page.x0 - 1, page.y0);
		if (last_band || rims_find(&sector->rims, cells_shift(page, 0, -PAGE_SIDE)))
			release_page(sector, page.x0, page.y0 - 1);
	}
}

/* Sweeps a range of directions from the observer outwards.  It may leave parts of it waiting. */
static void
sweep_directions(Sector *sector, DirectionRange directions, WaitingRanges *waiting)
{
	CellBox extent = sector->octant.extent;
	SweepHost *host = sector->sweep->host;
	CellBox band = {0, extent.y0, extent.x0, extent.y1};

	sector->rims = rims_create(host, extent);
	horizon_init(&sector->horizon, sector->sweep, &sector->octant,
				 host->memory - rims_size(&sector->rims));
	sector->answered = directions.answered;
	sector->swept = (CellBox){0};
	while (band.x1 < extent.x1 && !sector->horizon.envelope.overflowed)
	{
		/* Near the observer, bands are thin, so that the slots can be made finer more often. */
		int32_t layer = band.x0 = band.x1;
		int32_t depth = layer < PAGE_SIDE ? BLOCK_SIDE : PAGE_SIDE;
		CellBox within;

		band.x1 = LESSER(octant_square(&sector->octant, layer, 0, depth).x1, extent.x1);

		/* Directions nearer the diagonal have left the window by this layer. */
		directions.end = LESSER(directions.end, just_after((double) (extent.y1 - 1) / layer));
		if (directions.start >= directions.end)
			break;
		report_progress(sector, layer);
		within = clip_to_directions(band, directions.start, directions.end);
		if (cells_empty(within) ||
			!view_needs(sector->sweep->view, octant_to_grid(&sector->octant, within)) ||
			horizon_top(sector, within) == -INFINITY)
			continue;

		note_answered(&directions, (CellBox){.x1 = layer, .y1 = INT32_MAX},
					  (AnsweredBlocks){{layer}, {INT32_MAX}});
		prepare_horizon(sector, &directions, within, waiting);
		sector->waiting_from = waiting->count ? waiting->items[waiting->count - 1].start : INFINITY;
		if (!sector->horizon.envelope.overflowed)
			sweep_band(sector, &directions,
					   clip_to_directions(band, directions.start, directions.end));
	}
	note_horizon_size(sector);
	if (sector->horizon.envelope.overflowed)
	{
		put_off_half(sector, &directions, waiting);
		waiting->items[waiting->count++] = directions;
	}
	horizon_free(&sector->horizon);
	if (sector->rims.items)
		host->free(host, sector->rims.items);
}

/* Returns the directions of the sweep's slice, and notes where the next slice begins. */
static DirectionRange
take_slice(Sector *sector)
{
	const Octant *octant = &sector->octant;
	Span slice = sector->sweep->slice;
	Span t = octant_slice(octant, slice);
	bool is_last = slice.most <= slice.least || slice.most == 1;

	sector->next_slice = is_last ? NAN : octant->last_at_diagonal ? t.least : t.most;
	return (DirectionRange){
		.start = GREATER(t.least, (double) octant->extent.y0 / (octant->extent.x1 - 1)),
		.end = t.most == 1 && octant->owns_diagonal ? just_after(1) : t.most};
}

void
horizon_finish_octant(Sweep *sweep, int number, AnsweredBlocks answered)
{
	Patch patch; /* not zeroed, which would take too long for each octant */
	Sector sector = {.patch = &patch, .sweep = sweep, .octant = octant_of(sweep->view, number)};
	WaitingRanges waiting;

	if (cells_empty(sector.octant.extent))
		return;
	sector.handed_over = answered;
	heights_prepare(&sector);
	waiting.count = 1;
	waiting.items[0] = take_slice(&sector);
	while (waiting.count > 0)
		sweep_directions(&sector, waiting.items[--waiting.count], &waiting);
}

static void
sweep_octant(Sweep *sweep, int part)
{
	horizon_finish_octant(sweep, part, (AnsweredBlocks){{0}, {0}});
}

static size_t
least_memory(const View *view)
{
	(void) view;
	return HORIZON_LEAST_MEMORY;
}

const Algorithm horizon_algorithm = {
	.name = "horizon",
	.model_count = 2,
	.models = {MODEL_GRIDLINES, MODEL_LAYERS},
	.parts = OCTANTS,
	.slices = true,
	.least_memory = least_memory,
	.sweep_part = sweep_octant,
};
