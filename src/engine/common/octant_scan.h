/*
 * octant_scan.h
 *		Reading and reporting one octant as if it were the only one.
 *
 * Every box here has x for layers and y for offsets.  Pages and blocks keep
 * their places on the grid, so the first of each starts at or before the
 * observer.  A block's arrays are indexed by BLOCK_SIDE * layer + offset, and
 * its masks have a row for each layer.  Mirroring, the window's edge, curvature
 * and the cells that two octants share are dealt with here, for all but the default.
 */
#ifndef VIEWSHED_OCTANT_SCAN_H
#define VIEWSHED_OCTANT_SCAN_H

#include "engine/common/octant.h"
#include "engine/common/sweep.h"

/* About this many cells are worked on between polls. */
#define SCAN_POLL_INTERVAL 16384

typedef struct OctantScan
{
	Sweep *sweep;
	Octant octant;
	double done;  /* the share to tell the host at the next poll */
	int64_t work; /* since the last poll */
} OctantScan;

/* A copy of a block as its page stores it, which is the smallest form for a list. */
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

static inline void
scan_note_horizon(OctantScan *scan, int64_t size)
{
	scan->sweep->largest_horizon = GREATER(scan->sweep->largest_horizon, size);
}

/* The least box around the cells of this one that are in the octant and the window. */
static inline CellBox
scan_clip(const OctantScan *scan, CellBox box)
{
	box = cells_intersect(box, scan->octant.extent);
	return (CellBox){GREATER(box.x0, box.y0), box.y0, box.x1, LESSER(box.y1, box.x1)};
}

/* For progress: how many cells the octant has, and the share of them before a layer. */
extern double scan_area(const OctantScan *scan);
extern double scan_share(const OctantScan *scan, int32_t layer);

/* May a box within one page hold a cell that matters?  Reads nothing. */
extern bool scan_needs(OctantScan *scan, CellBox box);

/*
 * A band is one column of pages, from the first that is needed to the last.
 * Moves on to the next band that has any; start with scan_before_bands().
 */
extern bool scan_next_band(OctantScan *scan, CellBox *band);

static inline CellBox
scan_before_bands(const OctantScan *scan)
{
	return cells_shift(scan->octant.home, -PAGE_SIDE, 0);
}

/* Says that this octant is done with a page; one that another shares is kept. */
extern void scan_release(const OctantScan *scan, CellBox page);

/* Copies a block out of its page, unless it is void or not needed. */
extern bool scan_fetch(OctantScan *scan, CellBox block, StoredBlock *stored);

/* Relief is NaN outside the octant and the window.  "distances" may be NULL. */
extern void scan_project(const OctantScan *scan, const StoredBlock *stored, double *reliefs,
						 double *distances);

/* As sweep_report(), for a block of this octant. */
extern void scan_report(OctantScan *scan, CellBox block, const BlockMask *cells,
						const double *horizons);

#endif
