/*
 * centrifugal.c
 *		The algorithm 'centrifugal': Haverkort and Toma's io-centrifugal, which is approximate.
 *
 * A star-shaped region is grown around the observer by quadtree recursion, so that all that can
 * hide a cell is visited before it.  The horizon is an array of equal "slots" of directions, each
 * of which holds the steepest slope that has touched it.  That needs no sorting and no lists.  The
 * price is that a cell also hides the whole of the slots that it only partly covers.
 *
 * How much that hides must not depend on the window or on where pages begin.  So, unlike in the
 * paper, the number of slots follows from a cell's layer alone: the region grows in rings that end
 * at powers of two, and the slots double from ring to ring.  A slot is then at most a quarter of a
 * cell wide, which is too narrow for a cell to affect any that is nearer in layer or offset.  Hence
 * every order that puts those first gives the same result, and the recursion is free to follow the
 * pages.
 */
#include <math.h>

#include "engine/centrifugal/slot_tree.h"
#include "engine/common/octant_scan.h"

/* The paper has 32 slots round the circle for each layer of the grid. */
#define SLOTS_PER_LAYER (32 / OCTANTS)
#define FIRST_RING_LAYERS 1024

/*
 * The most slots that one page touches.  Seen from the eye it is as wide as its two sides together,
 * and in a ring's first layers each cell spans twice SLOTS_PER_LAYER.
 */
#define PAGE_SLOTS (2 * SLOTS_PER_LAYER * (2 * PAGE_SIDE + 4))
#define PAGE_SLOTS_MEMORY ((size_t) PAGE_SLOTS * sizeof(double))

/* Up to this many layers, memory is asked for as if the window were full of terrain. */
#define PLANNED_LAYERS 16384

typedef struct CentrifugalSweep
{
	OctantScan scan;
	bool rehearsing; /* this pass only finds out whether the slots will fit in memory */
	SlotTree slots;
	CellBox ring;
	int32_t resolution; /* slots over the octant, in this ring */
	int64_t cells_done;

	/* The page in hand, with a copy of the slots that it touches, from "first_slot" on. */
	MetricBounds bounds;
	bool has_peaks;
	float peaks[PAGE_BLOCKS];
	int32_t first_slot;
	double *page_slots;
} CentrifugalSweep;

typedef struct SlotRange
{
	int32_t first;
	int32_t end;
} SlotRange;

/* The bytes needed for a window of so many layers that is full of terrain. */
static size_t
memory_for(int32_t layers)
{
	int64_t ring = FIRST_RING_LAYERS;

	while (ring < layers)
		ring *= 2;
	return PAGE_SLOTS_MEMORY + slots_memory(SLOTS_PER_LAYER * ring);
}

static int32_t
view_layers(const View *view)
{
	CellBox reach = view_offsets(view, view->window);

	return GREATER(GREATER(-reach.x0, reach.x1 - 1), GREATER(-reach.y0, reach.y1 - 1));
}

/*
 * A window beyond PLANNED_LAYERS may be mostly empty.  Whether its slots fit is found out by a
 * rehearsal of the recursion, before any page is read.
 */
static size_t
centrifugal_least_memory(const View *view)
{
	return memory_for(LESSER(view_layers(view), PLANNED_LAYERS));
}

/* The slot at a position given in slots; the diagonal belongs to the last. */
static inline int32_t
slot_at(const CentrifugalSweep *growth, double position)
{
	return (int32_t) LESSER(GREATER(position, 0.0), growth->resolution - 1.0);
}

/* All the slots that the cells of a box touch, and one more on each side for rounding. */
static SlotRange
slots_under(const CentrifugalSweep *growth, CellBox box)
{
	return (SlotRange){slot_at(growth, (box.y0 - 0.5) / (box.x1 - 0.5) * growth->resolution - 1),
					   slot_at(growth, (box.y1 - 0.5) / (box.x0 - 0.5) * growth->resolution + 1) +
						   1};
}

/* Is a box that is nowhere higher than "peak" sure to show nothing and raise no slot? */
static bool
is_hidden(const CentrifugalSweep *growth, CellBox box, float peak)
{
	const View *view = growth->scan.sweep->view;
	CellBox steps = view_offsets(view, octant_to_grid(&growth->scan.octant, box));
	Span squared = metric_squared_span(&growth->bounds, steps);
	double relief = view_relief_bound(view, peak, squared) + view->target_height;
	double slope = relief / sqrt(relief > 0 ? GREATER(squared.least, 0.0) : squared.most);
	SlotRange range = slots_under(growth, box);

	if (!sweep_may_skip_hidden(growth->scan.sweep, octant_to_grid(&growth->scan.octant, box)))
		return false;
	for (int32_t slot = range.first; slot < range.end; slot++)
		if (!(slope <= growth->page_slots[slot - growth->first_slot]))
			return false;
	return true;
}

/*
 * May a block show or raise a slot?  Asking for peaks may read the page, so that waits for the
 * first block that a sight line needs.
 */
static bool
block_matters(CentrifugalSweep *growth, CellBox inside)
{
	Elevations *elevations = growth->scan.sweep->elevations;
	CellBox grid = octant_to_grid(&growth->scan.octant, inside);

	if (!growth->has_peaks)
	{
		if (!scan_needs(&growth->scan, inside))
			return false;
		elevations->peaks(elevations, grid.x0, grid.y0, growth->peaks);
		growth->has_peaks = true;
	}
	return !is_hidden(growth, inside, growth->peaks[block_in_page(grid.x0, grid.y0)]);
}

/* Decides those cells of a block that are inside a box, and raises the slots that each touches. */
static void
visit_block(CentrifugalSweep *growth, CellBox block, CellBox inside)
{
	double counted = growth->scan.sweep->counted_height;
	bool wants_horizons = sweep_wants_horizons(growth->scan.sweep);
	double *slots = growth->page_slots;
	int32_t base = growth->first_slot;
	StoredBlock stored;
	double reliefs[BLOCK_CELLS];
	double distances[BLOCK_CELLS];
	double horizons[BLOCK_CELLS];
	BlockMask cells = {{0}};

	if (!scan_fetch(&growth->scan, block, &stored))
		return;
	scan_project(&growth->scan, &stored, reliefs, distances);
	for (int32_t layer = inside.x0; layer < inside.x1; layer++)
	{
		double centre_scale = (double) growth->resolution / layer;
		double enter_scale = growth->resolution / (layer + 0.5);
		double leave_scale = growth->resolution / (layer - 0.5);
		uint32_t reported = 0;

		for (int32_t offset = inside.y0; offset < inside.y1; offset++)
		{
			int cell = (layer - block.x0) * BLOCK_SIDE + (offset - block.y0);
			double slope = reliefs[cell] / distances[cell];
			int32_t last = slot_at(growth, (offset + 0.5) * leave_scale) - base;

			if (isnan(slope))
				continue;
			horizons[cell] = slots[slot_at(growth, offset * centre_scale) - base] * distances[cell];
			reported |=
				(uint32_t) (wants_horizons | target_clears(reliefs[cell], counted, horizons[cell]))
				<< (offset - block.y0);
			for (int32_t i = slot_at(growth, (offset - 0.5) * enter_scale) - base; i <= last; i++)
				slots[i] = GREATER(slots[i], slope);
		}
		cells.rows[layer - block.x0] = reported;
	}
	scan_report(&growth->scan, block, &cells, wants_horizons ? horizons : NULL);
}

static CellBox
inside_ring(const CentrifugalSweep *growth, CellBox box)
{
	return scan_clip(&growth->scan, cells_intersect(box, growth->ring));
}

/* NOLINTBEGIN(misc-no-recursion): each level halves the square */
static void grow(CentrifugalSweep *growth, CellBox square);

/* The nearest quarter first and the farthest last; the other two cannot hide each other. */
static void
grow_quarters(CentrifugalSweep *growth, CellBox square)
{
	int32_t half = (square.x1 - square.x0) / 2;

	for (int quarter = 0; quarter < 4; quarter++)
		grow(growth,
			 cells_square(square.x0 + quarter / 2 * half, square.y0 + quarter % 2 * half, half));
}

static void
visit_page(CentrifugalSweep *growth, CellBox page, CellBox inside)
{
	Sweep *sweep = growth->scan.sweep;
	Elevations *elevations = sweep->elevations;
	CellBox grid = octant_to_grid(&growth->scan.octant, inside);
	SlotRange range = slots_under(growth, inside);

	ASSERT(range.end - range.first <= PAGE_SLOTS);
	if (!slots_load(&growth->slots, growth->resolution, range.first, range.end, growth->page_slots))
		sweep->host->lack_memory(sweep->host, memory_for(view_layers(sweep->view)));
	scan_work(&growth->scan, range.end - range.first);
	if (growth->rehearsing)
		return;
	growth->first_slot = range.first;
	growth->bounds = metric_bounds(&sweep->view->metric, view_offsets(sweep->view, grid));
	if (!is_hidden(growth, inside, elevations->top(elevations, grid.x0, grid.y0)))
	{
		growth->has_peaks = false;
		grow_quarters(growth, page);
		slots_store(&growth->slots, growth->resolution, range.first, range.end, growth->page_slots);
	}
	if (page.x1 <= growth->ring.x1)
		scan_release(&growth->scan, page);
	growth->cells_done += cells_count(inside);
	growth->scan.done = LESSER(1.0, (double) growth->cells_done / scan_area(&growth->scan));
}

/* Adds a square of the quadtree to the region, as far as it lies in the present ring. */
static void
grow(CentrifugalSweep *growth, CellBox square)
{
	CellBox inside = inside_ring(growth, square);
	int32_t side = square.x1 - square.x0;

	if (cells_empty(inside))
		return;
	if (side == PAGE_SIDE)
	{
		if (scan_needs(&growth->scan, inside))
			visit_page(growth, square, inside);
	}
	else if (side == BLOCK_SIDE)
	{
		if (block_matters(growth, inside))
			visit_block(growth, square, inside);
	}
	else
		grow_quarters(growth, square);
}
/* NOLINTEND(misc-no-recursion) */

static void
grow_rings(CentrifugalSweep *growth)
{
	OctantScan *scan = &growth->scan;
	SweepHost *host = scan->sweep->host;

	growth->slots = slots_begin(host, host->memory - PAGE_SLOTS_MEMORY);
	for (int32_t first = 1, last = FIRST_RING_LAYERS; first < scan->octant.extent.x1;
		 first = last + 1, last *= 2)
	{
		growth->ring = (CellBox){first, 0, last + 1, last + 1};
		growth->resolution = SLOTS_PER_LAYER * last;
		grow(growth, cells_square(scan->octant.home.x0, scan->octant.home.y0, 2 * last));
	}
	scan_note_horizon(scan, growth->slots.count);
	slots_end(&growth->slots);
}

static void
centrifugal_sweep_part(Sweep *sweep, int number)
{
	SweepHost *host = sweep->host;
	CentrifugalSweep growth = {.scan = scan_of(sweep, number)};

	growth.page_slots = host->alloc(host, PAGE_SLOTS_MEMORY);
	growth.rehearsing = memory_for(growth.scan.octant.extent.x1 - 1) > host->memory;
	if (growth.rehearsing)
		grow_rings(&growth);
	growth.rehearsing = false;
	grow_rings(&growth);
	host->free(host, growth.page_slots);
}

const Algorithm centrifugal_algorithm = {.name = "centrifugal",
										 .model_count = 1,
										 .models = {MODEL_CELLS},
										 .parts = OCTANTS,
										 .least_memory = centrifugal_least_memory,
										 .sweep_part = centrifugal_sweep_part};
