/*
 * sight_line.c
 *		Finding the highest obstacle of a line without walking all of it.
 *
 * Reading tiles takes most of a line's time, though only one obstacle decides it.  So the line is
 * cut into "stretches" a page deep, and those into stretches a block deep.  The peaks under a
 * stretch bound how steep its obstacles can be.  The most promising stretch is walked first, and
 * the others only while they can still beat what has been found.  Most cells and many tiles are
 * then never read.
 */
#include "engine/common/peak_cache.h"
#include "engine/single_lines/sight_line.h"
#include "engine/single_lines/walk.h"

/* The stretches of so many pages are compared with each other at a time. */
#define MOST_STRETCHES 64
#define PAGES_BETWEEN_POLLS 16

/* A stretch of a line lies in at most two columns and two rows of pages. */
#define KEPT_SIDE 2

typedef struct CrestSearch
{
	LineWalk *walk;
	PagePeaks peaks[KEPT_SIDE * KEPT_SIDE];
	int64_t pages;
} CrestSearch;

static void
fetch_peaks(CrestSearch *search, PagePeaks *peaks, int32_t x, int32_t y)
{
	Elevations *elevations = search->walk->lines->elevations;
	float top = elevations->top(elevations, x, y);

	/* A page whose top is unknown would have to be read for its peaks, yet the line may miss it. */
	if (isfinite(top))
		page_peaks_read(peaks, elevations, x, y);
	else
		page_peaks_assume(peaks, top, x, y);
}

/* The highest peak of the blocks under a box of grid cells. */
static float
peak_under(CrestSearch *search, CellBox box)
{
	float peak = -INFINITY;

	for (int32_t y = block_start(box.y0); y < box.y1; y += BLOCK_SIDE)
		for (int32_t x = block_start(box.x0); x < box.x1; x += BLOCK_SIDE)
		{
			PagePeaks *peaks = peak_cache_entry(search->peaks, KEPT_SIDE, KEPT_SIDE, x, y);

			if (!page_peaks_are_for(peaks, x, y))
				fetch_peaks(search, peaks, x, y);
			peak = GREATER(peak, peaks->blocks[block_in_page(x, y)]);
		}
	return peak;
}

/* The most metres that the Fresnel zone adds in a stretch.  The zone is widest halfway. */
static double
greatest_lift(const LineWalk *walk, Span far)
{
	double share = LESSER(GREATER(0.5, far.least / walk->whole_way), far.most / walk->whole_way);

	return walk->lines->fresnel * sight_line_fresnel_radius(walk->length, share) * (1 + WALK_SLACK);
}

/*
 * Cuts the stretch from the layer "first" to the end of its page or block, as "side" says, but not
 * past "last", and bounds its slopes.  For a page this sets *bounds, which its blocks then use.
 */
static void
cut_stretch(CrestSearch *search, LineStretch *stretch, int32_t first, int32_t last, int32_t side,
			MetricBounds *bounds)
{
	LineWalk *walk = search->walk;
	CellBox offsets;
	float peak;
	double relief;

	stretch->first = first;
	stretch->last = LESSER(octant_square(&walk->octant, first, 0, side).x1 - 1, last);
	stretch->cells = octant_to_grid(&walk->octant, walk->course->cover(walk, stretch));
	peak = side == PAGE_SIDE ? elevations_top(walk->lines->elevations, stretch->cells)
							 : peak_under(search, stretch->cells);
	stretch->steepest = -INFINITY;
	if (peak == -INFINITY || cells_empty(stretch->cells))
		return;

	offsets = view_offsets(walk->view, stretch->cells);
	if (side == PAGE_SIDE)
		*bounds = metric_bounds(&walk->view->metric, offsets);
	stretch->squared = metric_squared_span(bounds, offsets);
	if (walk->in_metres)
		stretch->far =
			(Span){sqrt(GREATER(stretch->squared.least, 0.0)), sqrt(stretch->squared.most)};
	stretch->lift = walk->lines->fresnel > 0 ? greatest_lift(walk, stretch->far) : 0;
	relief = walk_relief_bound(walk, stretch, peak);
	stretch->steepest = relief / (relief > 0 ? stretch->far.least : stretch->far.most);
}

/*
 * Takes the stretch to walk next, or returns NULL if none is left that can matter.  That is the
 * steepest one, unless a sink has to be told of all obstacles in order.
 */
static const LineStretch *
take_stretch(const LineWalk *walk, LineStretch *stretches, int count)
{
	bool in_order = walk->lines->sink != NULL;
	double steepest = -INFINITY;
	int best = 0;

	for (int i = 0; i < count && !(in_order && steepest > -INFINITY); i++)
	{
		best = stretches[i].steepest > steepest ? i : best;
		steepest = GREATER(steepest, stretches[i].steepest);
	}
	if (steepest == -INFINITY || (steepest < walk->steepest && !in_order))
		return NULL;
	stretches[best].steepest = -INFINITY;
	return &stretches[best];
}

static void
search_page(CrestSearch *search, const LineStretch *page, MetricBounds *bounds)
{
	LineWalk *walk = search->walk;
	LineStretch blocks[PAGE_SIDE_BLOCKS];
	const LineStretch *block;
	int count = 0;

	for (int32_t layer = page->first; layer <= page->last; layer = blocks[count++].last + 1)
		cut_stretch(search, &blocks[count], layer, page->last, BLOCK_SIDE, bounds);
	while ((block = take_stretch(walk, blocks, count)))
		walk_stretch(walk, block);
}

static void
count_page(CrestSearch *search)
{
	SweepHost *host = search->walk->lines->host;

	if (++search->pages % PAGES_BETWEEN_POLLS == 0)
		host->poll(host, 0);
}

static void
search_line(LineWalk *walk)
{
	const View *view = walk->view;
	CrestSearch search;
	int32_t layer = GREATER(walk->octant.extent.x0, 1);

	search.walk = walk;
	search.pages = 0;
	peak_cache_clear(search.peaks, KEPT_SIDE * KEPT_SIDE);
	walk->octant.home = octant_from_grid(&walk->octant, page_holding(view->x, view->y));
	while (layer <= walk->last_layer)
	{
		LineStretch pages[MOST_STRETCHES];
		MetricBounds bounds[MOST_STRETCHES];
		const LineStretch *page;
		int count = 0;

		for (; count < MOST_STRETCHES && layer <= walk->last_layer; layer = pages[count++].last + 1)
		{
			count_page(&search);
			cut_stretch(&search, &pages[count], layer, walk->last_layer, PAGE_SIDE, &bounds[count]);
		}
		while ((page = take_stretch(walk, pages, count)))
		{
			count_page(&search);
			search_page(&search, page, &bounds[page - pages]);
		}
	}
}

/* For a line with no target: the last layer that can have an obstacle in range, by bisection. */
static int32_t
last_layer_in_reach(LineWalk *walk)
{
	int32_t within = 0;
	int32_t beyond = walk->octant.extent.x1 + 1;

	while (beyond - within > 1)
	{
		int32_t middle = within + (beyond - within) / 2;

		if (walk->course->may_reach(walk, middle))
			within = middle;
		else
			beyond = middle;
	}
	return within;
}

/*
 * Follows the line to a target at (dx, dy), and returns the relief of the horizon there.  Without a
 * target, (dx, dy) only gives the direction, and only *crest has a meaning.
 */
static double
follow_line(const SightLines *lines, double dx, double dy, bool to_target, Crest *crest)
{
	StraightWalk straight;
	GeodesicWalk curved;
	bool geodesic = lines->view->model == MODEL_GEODESIC;
	LineWalk *walk = geodesic ? &curved.walk : &straight.walk;

	*walk = (LineWalk){.lines = lines, .view = lines->view, .to_target = to_target};
	walk->steepest = -INFINITY;
	walk->length = metric_distance(&lines->view->metric, dx, dy);
	if (geodesic)
		geodesic_walk_start(&curved, dx, dy);
	else
		straight_walk_start(&straight, dx, dy);
	if (!to_target && !cells_empty(lines->view->window))
		walk->last_layer = last_layer_in_reach(walk);
	search_line(walk);
	*crest = walk->crest;
	return crest->found ? walk->steepest * walk->whole_way : -INFINITY;
}

double
sight_line_to(const SightLines *lines, int32_t x, int32_t y, Crest *crest)
{
	return follow_line(lines, x - lines->view->x, y - lines->view->y, true, crest);
}

Crest
sight_line_towards(const SightLines *lines, double azimuth)
{
	double step[2];
	Crest crest;

	metric_direction(&lines->view->metric, azimuth, step);
	follow_line(lines, step[0], step[1], false, &crest);
	return crest;
}
