/*
 * geodesic.c
 *		Haverkort and Toma's vis-iter, adapted to sight lines that curve on the grid.
 *
 * Grid points are placed on the plane in which geodesics are straight (common/chart.h).  There they
 * project to a direction t and a height h as they do for straight lines, and the horizon is again
 * the upper envelope of the edges passed.  The sweep moves outwards in "bands" of layers.
 *
 * But a geodesic may leave a page for its neighbour and come back, so no order of a band's pages is
 * front to back.  Instead a band is cut into "wedges" of directions, each about a page wide, which
 * share no sight line.
 *
 * Between bands the horizon is a spool of pieces, which can spill.  Only the wedge in hand is
 * spread over the slots of an envelope, and one that outgrows its memory is halved and swept again.
 */
#include "engine/common/spool.h"
#include "engine/geodesic/geodesic.h"
#include "engine/geodesic/geodesic_strip.h"

/* A wedge is at most this many offsets wide, and starts with at most so many pieces of horizon. */
#define WEDGE_WIDTH 256
#define MOST_WEDGE_PIECES 1536
#define LEAST_ENVELOPE_MEMORY ((size_t) 208 * 1024)

/* Every split halves a wedge, so doubles run out of directions before this many halves wait. */
#define MOST_WAITING 64

typedef struct GeodesicSweep
{
	Wedge wedge;
	double start; /* the directions of the octant, or of its slice */
	double end;
	bool keeps_start; /* a later part also needs the pages on that side */
	bool keeps_end;
	int32_t first_layer; /* of the band */
	int32_t last_layer;
	int32_t released_to; /* the last band's pages below this offset are released */

	size_t envelope_memory;
	size_t spare; /* the spools' allowance of memory */
	Spool input;  /* the horizon before the band, by rising t */
	Spool output;
	HorizonPiece unread; /* the next piece of the input; starts at infinity if none is left */
	HorizonLine written; /* the line of the last piece of the output */
	int64_t written_count;

	int piece_count; /* the input's pieces that lie in the wedge in hand */
	HorizonPiece pieces[MOST_WEDGE_PIECES];
} GeodesicSweep;

static void
read_piece(GeodesicSweep *bands)
{
	if (!spool_read(&bands->input, &bands->unread, sizeof(HorizonPiece)))
		bands->unread.start = INFINITY;
}

/*
 * Reads the horizon's pieces for a wedge that starts where the last one ended.  Returns the wedge's
 * end, which is earlier than asked if the pieces would be too many.
 */
static double
read_pieces(GeodesicSweep *bands, double start, double end)
{
	if (bands->unread.start > start)
		bands->pieces[0] = (HorizonPiece){start, bands->pieces[bands->piece_count - 1].line};
	bands->piece_count = bands->unread.start > start;
	for (; bands->unread.start < end && bands->piece_count < MOST_WEDGE_PIECES; read_piece(bands))
		bands->pieces[bands->piece_count++] = bands->unread;
	return LESSER(end, bands->unread.start);
}

/* Writes pieces to the output, and joins again those that wedges and slots have cut apart. */
static void
write_pieces(GeodesicSweep *bands, const HorizonPiece *pieces, size_t count)
{
	for (const HorizonPiece *piece = pieces; piece < pieces + count; piece++)
		if (!same_line(&piece->line, &bands->written))
		{
			spool_write(&bands->output, piece, sizeof(HorizonPiece));
			bands->written = piece->line;
			bands->written_count++;
		}
}

/* Finds bounds on "far" and t over a box of layers and offsets. */
static void
span_box(const Chart *chart, CellBox box, Span *far, Span *t)
{
	ChartLayer ends[2] = {chart_layer(chart, box.x0), chart_layer(chart, box.x1 - 1)};

	chart_spans(chart, ends, box.x1 - 1 - box.x0, box.y0, box.y1 - 1, far, t);
}

/*
 * Do the tops of their pages prove that a wedge's cells can neither be seen nor raise the horizon?
 * If not, this leaves in wedge->bounds the bounds on the metric over those cells.
 */
static bool
band_is_hidden(GeodesicSweep *bands, CellBox cells, double end)
{
	Wedge *wedge = &bands->wedge;
	const View *view = wedge->sweep->view;
	CellBox grid = octant_to_grid(&wedge->chart.octant, cells);
	float top = cells_empty(cells) ? -INFINITY : elevations_top(wedge->sweep->elevations, grid);
	Span far;
	Span t;

	if (top == -INFINITY || !view_needs(view, grid))
		return true;
	wedge->bounds = metric_bounds(&view->metric, view_offsets(view, cells_grow(grid, BLOCK_SIDE)));
	if (!sweep_may_skip_hidden(wedge->sweep, grid))
		return false;
	span_box(&wedge->chart, cells, &far, &t);
	return wedge_hides(wedge, top, far,
					   metric_squared_span(&wedge->bounds, view_offsets(view, grid)),
					   pieces_span(bands->pieces, bands->piece_count, end).least);
}

/* How much t grows from one offset to the next, where a direction enters the band. */
static double
step_in_t(const GeodesicSweep *bands, double t)
{
	const Chart *chart = &bands->wedge.chart;
	int32_t layer = GREATER(bands->first_layer - 1, 1);
	ChartLayer terms = chart_layer(chart, layer);
	double offset = chart_cross(chart, t, layer).offset;

	return chart_point(&terms, offset + 1).t - chart_point(&terms, offset).t;
}

/*
 * Sweeps a wedge through the band, a block's layers at a time, and reports the layers from
 * "report_from" on.  Returns 0, or the layer at which the wedge proved too wide for its memory.
 */
static int32_t
sweep_strips(GeodesicSweep *bands, double start, double end, int32_t report_from)
{
	Wedge *wedge = &bands->wedge;
	Envelope *exact = &wedge->envelope.exact;
	int32_t first = bands->first_layer;

	envelope_init(exact, wedge->sweep->host, bands->envelope_memory);
	wedge_envelope_load(&wedge->envelope, bands->pieces, bands->piece_count, start, end,
						1.01 * fmax(step_in_t(bands, start), step_in_t(bands, end)));
	while (first <= bands->last_layer && !exact->overflowed)
	{
		int32_t last = LESSER(octant_square(&wedge->chart.octant, first, 0, BLOCK_SIDE).x1 - 1,
							  bands->last_layer);

		if (!wedge_sweep_strip(wedge, first, last, first >= report_from))
			break;
		first = last + 1;
	}
	for (int32_t i = 0; i < exact->slot_count && first > bands->last_layer; i++)
		write_pieces(bands, exact->slots[i].pieces, exact->slots[i].count);
	envelope_free(exact);
	return first > bands->last_layer ? 0 : first;
}

/* Sweeps a wedge through the band, halving it as often as needed.  No cell is reported twice. */
static void
sweep_wedge(GeodesicSweep *bands, double start, double end)
{
	SweepHost *host = bands->wedge.sweep->host;
	double reached = (double) bands->first_layer / bands->wedge.chart.octant.extent.x1;
	double ends[MOST_WAITING] = {end};
	int32_t report_from[MOST_WAITING] = {0};

	for (int last = 0; last >= 0;)
	{
		int32_t stopped_at;
		double middle = (start + ends[last]) / 2;

		host->poll(host, reached * reached);
		stopped_at = sweep_strips(bands, start, ends[last], report_from[last]);
		if (stopped_at == 0)
		{
			start = ends[last--];
			continue;
		}
		if (last + 1 == MOST_WAITING || middle <= start || middle >= ends[last])
			host->lack_memory(host, 2 * host->memory);
		report_from[last + 1] = report_from[last] = GREATER(report_from[last], stopped_at);
		ends[++last] = middle;
	}
}

/*
 * Releases a layer's pages from the offset *from to before "end", but for those that a later part
 * needs.  Moves *from on to the first page that is left.
 */
static void
release_pages(const GeodesicSweep *bands, int32_t layer, int32_t *from, int32_t end)
{
	const Chart *chart = &bands->wedge.chart;
	const Octant *octant = &chart->octant;
	Elevations *elevations = bands->wedge.sweep->elevations;
	CellBox page = octant_square(octant, layer, *from, PAGE_SIDE);

	for (; page.y1 <= end && page.x0 > 1; page = cells_shift(page, 0, PAGE_SIDE))
	{
		CellBox near = cells_intersect(cells_grow(page, 2 * BLOCK_SIDE), octant->extent);
		CellBox grid = octant_to_grid(octant, page);
		Span far;
		Span t;

		if (cells_empty(near))
			continue;
		span_box(chart, near, &far, &t);
		if (!(bands->keeps_start && t.least <= bands->start) &&
			!(bands->keeps_end && t.most >= bands->end))
			elevations->release(elevations, grid.x0, grid.y0);
	}
	*from = page.y0;
}

/* The direction of the point that lies so many offsets past another direction. */
static double
direction_past(const Chart *chart, double t, int32_t layer, double offsets)
{
	ChartLayer terms = chart_layer(chart, layer);
	double offset = chart_cross(chart, t, layer).offset + offsets;

	return offset < chart->octant.extent.y1 ? chart_point(&terms, offset).t : INFINITY;
}

/* Where the wedge that starts here should end. */
static double
wedge_end(const GeodesicSweep *bands, double start, CellBox band)
{
	const Chart *chart = &bands->wedge.chart;
	Span far;
	Span t;

	/* The directions that miss the window make a single wedge on either side of it. */
	span_box(chart, band, &far, &t);
	if (start < t.least || start > t.most)
		return start < t.least ? LESSER(t.least, bands->end) : bands->end;
	t.most = fmin(just_after(t.most), direction_past(chart, start, bands->last_layer, WEDGE_WIDTH));
	return t.most > start ? LESSER(t.most, bands->end) : bands->end;
}

static void
sweep_band(GeodesicSweep *bands, bool last_band)
{
	const Chart *chart = &bands->wedge.chart;
	int32_t first = bands->first_layer;
	int32_t last = bands->last_layer;
	CellBox band = wedge_cells(chart, bands->start, bands->end, first, last);
	bool new_pages = octant_square(&chart->octant, first, 0, PAGE_SIDE).x0 == first;
	int32_t behind = bands->released_to;
	int32_t own = band.y0;
	double start = bands->start;

	if (cells_empty(band))
		return;
	bands->written = (HorizonLine){NAN, NAN, NAN};
	bands->written_count = 0;
	read_piece(bands);
	while (start < bands->end)
	{
		double end = read_pieces(bands, start, wedge_end(bands, start, band));
		CellBox cells = wedge_cells(chart, start, end, first, last);

		if (new_pages && !cells_empty(cells))
			release_pages(bands, first - 1, &behind, cells.y0 - BLOCK_SIDE);
		if (last_band && !cells_empty(cells))
			release_pages(bands, first, &own, cells.y0 - BLOCK_SIDE);
		if (band_is_hidden(bands, cells, end))
			write_pieces(bands, bands->pieces, bands->piece_count);
		else
			sweep_wedge(bands, start, end);
		start = end;
	}
	if (new_pages)
		release_pages(bands, first - 1, &behind, band.y1 + PAGE_SIDE);
	if (last_band)
		release_pages(bands, first, &own, band.y1 + PAGE_SIDE);
	bands->released_to = new_pages ? band.y0 : LESSER(band.y0, bands->released_to);
	spool_pass_on(&bands->input, &bands->output);
}

/*
 * The layer at which the next band starts.  Bands are thin near the observer, so that slots can
 * stay about a cell wide.
 */
static int32_t
band_end(const Octant *octant, int32_t layer)
{
	int32_t end = layer + layer / 4 + 1;

	if (layer >= 4 * BLOCK_SIDE)
		end = octant_square(octant, end, 0, BLOCK_SIDE).x0;
	return LESSER(end, octant_square(octant, layer, 0, PAGE_SIDE).x1);
}

static void
sweep_bands(GeodesicSweep *bands)
{
	Sweep *sweep = bands->wedge.sweep;
	const Octant *octant = &bands->wedge.chart.octant;
	int32_t end = LESSER(octant->extent.x1, octant_from_grid(octant, sweep->view->targets).x1);

	spool_write(&bands->input, &(HorizonPiece){bands->start, NO_LINE}, sizeof(HorizonPiece));
	spool_rewind(&bands->input);
	for (int32_t layer = GREATER(octant->extent.x0, 1); layer < end; layer = bands->last_layer + 1)
	{
		double reached = (double) layer / octant->extent.x1;

		sweep->host->poll(sweep->host, reached * reached);
		bands->first_layer = layer;
		bands->last_layer = LESSER(band_end(octant, layer), end) - 1;
		sweep_band(bands, bands->last_layer == end - 1);
		sweep->largest_horizon = GREATER(sweep->largest_horizon, bands->written_count);
	}
	spool_close(&bands->input);
}

/* Sets the directions to sweep, and on which sides their pages are still needed afterwards. */
static void
take_slice(GeodesicSweep *bands)
{
	const Octant *octant = &bands->wedge.chart.octant;
	Span t = octant_slice(octant, bands->wedge.sweep->slice);
	bool backwards = octant->last_at_diagonal;

	bands->start = t.least;
	bands->end = t.most;
	bands->keeps_start = backwards ? bands->start > 0 || !octant->last_at_axis
								   : bands->start == 0 && !octant->last_at_axis;
	bands->keeps_end = !backwards;
	if (bands->end == 1)
		bands->end += DIAGONAL_OVERLAP;
}

size_t
geodesic_least_memory(void)
{
	return sizeof(GeodesicSweep) + _Alignof(GeodesicSweep) + LEAST_ENVELOPE_MEMORY +
		   2 * SPOOL_MEMORY;
}

void
geodesic_sweep_octant(Sweep *sweep, int number)
{
	SweepHost *host = sweep->host;
	size_t spare = host->memory - geodesic_least_memory();
	char *memory = host->alloc(host, sizeof(GeodesicSweep) + _Alignof(GeodesicSweep));
	GeodesicSweep *bands =
		(GeodesicSweep *) (memory + -(uintptr_t) memory % _Alignof(GeodesicSweep));
	Wedge *wedge = &bands->wedge;

	wedge->sweep = sweep;
	chart_init(&wedge->chart, sweep->view, octant_of(sweep->view, number));
	wedge->run.view = sweep->view;
	wedge->run.target_lift = view_target_lift(sweep->view);
	wedge->run.chart = &wedge->chart;
	wedge->run.bounds = &wedge->envelope.bounds;
	chart_squared_distance(&wedge->chart, &sweep->view->metric, wedge->run.squared);
	peak_cache_clear(wedge->peaks, KEPT_PAGES_DEEP * KEPT_PAGES_WIDE);

	take_slice(bands);
	bands->released_to = 0;
	bands->written_count = 0;
	bands->envelope_memory = LEAST_ENVELOPE_MEMORY + spare / 2;
	bands->spare = spare / 2;
	bands->input = bands->output = spool_empty(host, &bands->spare);
	sweep_bands(bands);
	host->free(host, memory);
}
