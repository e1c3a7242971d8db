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

#include "sweep/common/octant.h"
#include "sweep/common/sweep.h"

/* About this many cells are worked on between polls. */
#define PART_POLL_INTERVAL 16384

typedef struct Part
{
	Sweep *sweep;
	Octant octant;
	CellBox home; /* the observer's page */
	double done;  /* the share to tell the host at the next poll */
	int64_t work; /* since the last poll */
} Part;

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

extern Part part_of(Sweep *sweep, int number);

static inline void
part_work(Part *part, int64_t cells)
{
	part->work += cells;
	if (part->work >= PART_POLL_INTERVAL)
	{
		part->work = 0;
		part->sweep->host->poll(part->sweep->host, part->done);
	}
}

static inline void
part_note_horizon(Part *part, int64_t size)
{
	part->sweep->largest_horizon = GREATER(part->sweep->largest_horizon, size);
}

/* The page or block, by its side, that holds a cell. */
static inline CellBox
part_square(const Part *part, int32_t layer, int32_t offset, int32_t side)
{
	return cells_square(part->home.x0 + ((layer - part->home.x0) & -side),
						part->home.y0 + ((offset - part->home.y0) & -side), side);
}

/* The least box around the cells of this one that are in the octant and the window. */
static inline CellBox
part_clip(const Part *part, CellBox box)
{
	box = cells_intersect(box, part->octant.extent);
	return (CellBox){GREATER(box.x0, box.y0), box.y0, box.x1, LESSER(box.y1, box.x1)};
}

/* For progress: how many cells the octant has, and the share of them before a layer. */
extern double part_area(const Part *part);
extern double part_share(const Part *part, int32_t layer);

/* May a box within one page hold a cell that matters?  Reads nothing. */
extern bool part_needs(Part *part, CellBox box);

/*
 * A band is one column of pages, from the first that is needed to the last.
 * Moves on to the next band that has any; start with part_before_bands().
 */
extern bool part_next_band(Part *part, CellBox *band);

static inline CellBox
part_before_bands(const Part *part)
{
	return cells_shift(part->home, -PAGE_SIDE, 0);
}

/* Says that this octant is done with a page; one that another shares is kept. */
extern void part_release(const Part *part, CellBox page);

/* Copies a block out of its page, unless it is void or not needed. */
extern bool part_fetch(Part *part, CellBox block, StoredBlock *stored);

/* Relief is NaN outside the octant and the window.  "distances" may be NULL. */
extern void part_project(const Part *part, const StoredBlock *stored, double *reliefs,
						 double *distances);

/* As sweep_report(), for a block of this octant. */
extern void part_report(Part *part, CellBox block, const BlockMask *cells, const double *horizons);

#endif
