/*
 * horizon.c
 *		The paper's vis-iter: move outwards band by band, keeping the exact horizon.
 *
 * Each octant is a problem of its own.  A band is as deep as a page and is swept
 * page by page from the axis to the diagonal, which is also front to back along
 * every sight line.  So the sweep needs only the horizon and one page with its
 * neighbours, however long the band is.
 *
 * When the horizon outgrows its memory, half of its directions are put off and
 * swept again later from the observer.
 */
#include <math.h>

#include "sweep/horizon/horizon_page.h"

#define HORIZON_LEAST_MEMORY ((size_t) 512 * 1024)

/* The envelope may grow only with the terrain met, so that empty space costs no memory. */
#define FIRST_ROOM (1024.0 * 1024)
#define ROOM_FOR_A_PAGE (16.0 * 1024)

/* Every split halves the directions, and there are at most MAX_LAYERS slots. */
#define MOST_WAITING 32

typedef struct Directions
{
	double start;
	double end;
	int32_t first_layer; /* nearer cells are already reported */
} Directions;

typedef struct Waiting
{
	int count;
	Directions items[MOST_WAITING];
} Waiting;

/* The finest slots of which an edge from this layer on touches at most two. */
static double
resolution_for(int32_t layer)
{
	int32_t resolution = 1;

	while (2 * resolution < layer)
		resolution *= 2;
	return resolution;
}

static void
note_horizon_size(Sector *sector)
{
	int64_t pieces = envelope_piece_count(&sector->envelope);

	sector->sweep->largest_horizon = GREATER(sector->sweep->largest_horizon, pieces);
}

/*
 * Fits the envelope to the band that starts at this layer.  It gets a third of
 * the memory at most, because it grows during the band and is then copied.
 */
static void
prepare_envelope(Sector *sector, Directions *directions, int32_t layer, Waiting *waiting)
{
	Envelope *envelope = &sector->envelope;
	double resolution = resolution_for(layer);
	double room = LESSER((double) envelope->allowance / 3,
						 FIRST_ROOM + ROOM_FOR_A_PAGE * (double) sector->pages_met);
	bool split = false;

	while (envelope_forecast(envelope, directions->end - directions->start, resolution) > room &&
		   (directions->end - directions->start) * resolution > 2 && waiting->count < MOST_WAITING)
	{
		double middle = floor((directions->start + directions->end) / 2 * resolution) / resolution;

		waiting->items[waiting->count++] =
			(Directions){middle, directions->end, GREATER(layer, directions->first_layer)};
		directions->end = middle;
		split = true;
	}
	if (split || resolution != envelope->bounds.resolution)
	{
		note_horizon_size(sector);
		envelope_reshape(envelope, directions->start, directions->end, resolution);
	}
}

/* Lets go of a page, unless an octant or a sector still to come shares it. */
static void
release_page(Sector *sector, int32_t layer, int32_t offset)
{
	CellBox page = octant_square(&sector->octant, layer, offset, PAGE_SIDE);
	CellBox grid = octant_to_grid(&sector->octant, page);

	if (!octant_passes_on(&sector->octant, page) &&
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
sweep_band(Sector *sector, CellBox band)
{
	bool last_band = band.x1 == sector->octant.extent.x1;
	int32_t offset = band.y0;

	while (offset < band.y1)
	{
		CellBox page = octant_square(&sector->octant, band.x0, offset, PAGE_SIDE);

		report_progress(sector, band.x0);
		sector->pages_met += horizon_sweep_page(sector, cells_intersect(page, band));
		offset = page.y1;

		/* A page serves as the rim of those behind it and beside it. */
		if (band.x0 == page.x0)
			release_page(sector, page.x0 - 1, page.y0 - 1);
		if (band.x0 == page.x0 && offset >= band.y1)
			release_page(sector, page.x0 - 1, page.y0);
		if (last_band)
			release_page(sector, page.x0, page.y0 - 1);
	}
}

static void
sweep_directions(Sector *sector, Directions directions, Waiting *waiting)
{
	CellBox extent = sector->octant.extent;
	SweepHost *host = sector->sweep->host;
	CellBox band = {0, extent.y0, extent.x0, extent.y1};

	envelope_init(&sector->envelope, host, host->memory);
	while (band.x1 < extent.x1)
	{
		/* Thin bands near the observer let the slots keep up with the layers. */
		int32_t layer = band.x0 = band.x1;
		int32_t depth = layer < PAGE_SIDE ? BLOCK_SIDE : PAGE_SIDE;
		CellBox within;

		band.x1 = LESSER(octant_square(&sector->octant, layer, 0, depth).x1, extent.x1);

		/* Steeper directions have left the window. */
		directions.end = LESSER(directions.end, just_after((double) (extent.y1 - 1) / layer));
		if (directions.start >= directions.end)
			break;
		report_progress(sector, layer);
		within = clip_to_directions(band, directions.start, directions.end);
		if (cells_empty(within) ||
			!view_needs(sector->sweep->view, octant_to_grid(&sector->octant, within)) ||
			horizon_top(sector, within) == -INFINITY)
			continue;

		prepare_envelope(sector, &directions, layer, waiting);
		sector->waiting_from = waiting->count ? waiting->items[waiting->count - 1].start : INFINITY;
		sector->reporting = layer >= directions.first_layer;
		sweep_band(sector, clip_to_directions(band, directions.start, directions.end));
	}
	note_horizon_size(sector);
	envelope_free(&sector->envelope);
}

static void
sweep_octant(Sweep *sweep, int part)
{
	Sector sector = {.sweep = sweep, .octant = octant_of(sweep->view, part)};
	CellBox extent = sector.octant.extent;
	Waiting waiting = {.count = 1};

	if (cells_empty(extent))
		return;
	waiting.items[0].start = (double) extent.y0 / (extent.x1 - 1);
	waiting.items[0].end = sector.octant.owns_diagonal ? just_after(1) : 1;
	while (waiting.count > 0)
		sweep_directions(&sector, waiting.items[--waiting.count], &waiting);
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
	.least_memory = least_memory,
	.sweep_part = sweep_octant,
};
