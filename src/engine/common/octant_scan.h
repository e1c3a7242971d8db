/*
 * octant_scan.h
 *		Reading and reporting one octant as if it were the only one.
 *
 * Every algorithm has to mirror the grid, stop at the window's edge, apply the earth's curve, and
 * report only once the cells that two octants share.  An OctantScan does that for all of them but
 * the default, whose vector code has its own way (horizon/horizon_reader.h).
 *
 * Every box here has x for layers and y for offsets.  Pages and blocks keep their places on the
 * grid, so the first of each starts at or before the observer.  A block's arrays are indexed by
 * BLOCK_SIDE * layer + offset, and its masks have a row for each layer.
 */
#ifndef VIEWSHED_OCTANT_SCAN_H
#define VIEWSHED_OCTANT_SCAN_H

#include "engine/common/octant.h"
#include "engine/common/sweep.h"

/* About this many cells are worked on between two calls of the host's poll(). */
#define SCAN_POLL_INTERVAL 16384

typedef struct OctantScan
{
	Sweep *sweep;
	Octant octant;
	double done;  /* the share of the octant to report as done at the next poll */
	int64_t work; /* cells worked on since the last poll */
} OctantScan;

/* A copy of a block's elevations as its page stores them, which takes the least room in a spool. */
typedef struct StoredBlock
{
	int32_t layer; /* of its first cell */
	int32_t offset;
	uint64_t size; /* bytes in use, from the start of the struct */
	union
	{
		float narrow[BLOCK_CELLS];
		double wide[BLOCK_CELLS];
	} cells;
} StoredBlock;

#define STORED_BLOCK_HEADER offsetof(StoredBlock, cells)

static inline OctantScan
scan_of(Sweep *sweep, int number)
{
	return (OctantScan){.sweep = sweep, .octant = octant_of(sweep->view, number)};
}

/* Counts work that has been done, and lets the host check for interrupts when that is due. */
static inline void
scan_work(OctantScan *scan, int64_t cells)
{
	scan->work += cells;
	if (scan->work >= SCAN_POLL_INTERVAL)
	{
		scan->work = 0;
		scan->sweep->host->poll(scan->sweep->host, scan->done);
	}
}

/* Keeps the statistic of the largest horizon up to date. */
static inline void
scan_note_horizon(OctantScan *scan, int64_t size)
{
	scan->sweep->largest_horizon = GREATER(scan->sweep->largest_horizon, size);
}

/* The smallest box around those cells of a box that are in the octant and in the window. */
static inline CellBox
scan_clip(const OctantScan *scan, CellBox box)
{
	box = cells_intersect(box, scan->octant.extent);
	return (CellBox){GREATER(box.x0, box.y0), box.y0, box.x1, LESSER(box.y1, box.x1)};
}

/* For reports of progress: the octant's number of cells, and the share of them before a layer. */
extern double scan_area(const OctantScan *scan);
extern double scan_share(const OctantScan *scan, int32_t layer);

/* May a box within one page hold terrain that a sight line in range passes?  It reads no page. */
extern bool scan_needs(OctantScan *scan, CellBox box);

/*
 * A "band" is the pages that have the same layers, from the first that is needed to the last.  This
 * moves *band on to the next band that has any such page, or returns false.  For the first call,
 * take *band from scan_before_bands().
 */
extern bool scan_next_band(OctantScan *scan, CellBox *band);

static inline CellBox
scan_before_bands(const OctantScan *scan)
{
	return cells_shift(scan->octant.home, -PAGE_SIDE, 0);
}

/* Says that this octant is done with a page.  A page that a later octant needs is kept. */
extern void scan_release(const OctantScan *scan, CellBox page);

/*
 * Copies a block out of its page.  Returns false instead if it is void or no sight line needs it.
 */
extern bool scan_fetch(OctantScan *scan, CellBox block, StoredBlock *stored);

/*
 * Works out the relief of each cell of a block, and its distance in metres unless "distances" is
 * NULL. The relief is NaN for voids, and outside the octant and the window.
 */
extern void scan_project(const OctantScan *scan, const StoredBlock *stored, double *reliefs,
						 double *distances);

/* Calls sweep_report() for those of a block's cells that this octant owns. */
extern void scan_report(OctantScan *scan, CellBox block, const BlockMask *cells,
						const double *horizons);

#endif
