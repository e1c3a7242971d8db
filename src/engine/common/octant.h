/*
 * octant.h
 *		Treating each eighth of the circle around an observer as the same problem.
 *
 * By mirroring the grid, and swapping rows with columns, any of the eight "octants" becomes the
 * triangle 0 <= offset <= layer.  So an algorithm is written only for that triangle.
 *
 * A cell's "layer" is its distance in cells from the observer along the octant's main axis.  As in
 * Haverkort and Toma's paper, the layers of all octants make square rings around the observer.  A
 * cell's "offset" is its distance along the other axis.  Seen from the observer it lies in the
 * direction t = offset / layer, which takes no root or arctangent.  The octant runs from its
 * "axis", at t = 0, to its "diagonal", at t = 1.
 *
 * A CellBox of layers and offsets has x for the layers and y for the offsets.
 */
#ifndef VIEWSHED_OCTANT_H
#define VIEWSHED_OCTANT_H

#include "engine/common/sweep.h"

#define OCTANTS 8

typedef struct Octant
{
	int32_t x; /* the observer's cell */
	int32_t y;
	int32_t x_sign; /* 1 or -1: which way the octant extends */
	int32_t y_sign;
	bool steep; /* layers are rows rather than columns */

	/* Two octants share each axis and diagonal; one of them reports its cells. */
	bool owns_axis;
	bool owns_diagonal;

	/*
	 * Neighbouring octants both need the pages along their border.  These say whether, as octants
	 * are swept in order, this one is the last to need those along its axis and its diagonal.
	 */
	bool last_at_axis;
	bool last_at_diagonal;

	/* The part of the view's window on this side of the observer, in layers and offsets. */
	CellBox extent;
	CellBox home; /* the observer's page, in layers and offsets */
} Octant;

/* Mirrors the range [*first, *end) about 0 if the sign is negative. */
static inline void
octant_mirror(int32_t sign, int32_t *first, int32_t *end)
{
	int32_t old_first = *first;

	if (sign < 0)
	{
		*first = 1 - *end;
		*end = 1 - old_first;
	}
}

static inline CellBox
octant_transpose(const Octant *octant, CellBox box)
{
	return octant->steep ? (CellBox){box.y0, box.x0, box.y1, box.x1} : box;
}

/* Converts a box of grid cells to layers and offsets; octant_to_grid() is the reverse. */
static inline CellBox
octant_from_grid(const Octant *octant, CellBox box)
{
	box = cells_shift(box, -octant->x, -octant->y);
	octant_mirror(octant->x_sign, &box.x0, &box.x1);
	octant_mirror(octant->y_sign, &box.y0, &box.y1);
	return octant_transpose(octant, box);
}

static inline CellBox
octant_to_grid(const Octant *octant, CellBox box)
{
	box = octant_transpose(octant, box);
	octant_mirror(octant->x_sign, &box.x0, &box.x1);
	octant_mirror(octant->y_sign, &box.y0, &box.y1);
	return cells_shift(box, octant->x, octant->y);
}

/* The layers and offsets of the page or block that holds a cell.  "side" says which of the two. */
static inline CellBox
octant_square(const Octant *octant, int32_t layer, int32_t offset, int32_t side)
{
	ASSERT(side == BLOCK_SIDE || side == PAGE_SIDE);
	return cells_square(octant->home.x0 + ((layer - octant->home.x0) & -side),
						octant->home.y0 + ((offset - octant->home.y0) & -side), side);
}

/* Will a later octant need this page of layers and offsets? */
static inline bool
octant_passes_on(const Octant *octant, CellBox page)
{
	return page.x0 <= 1 || (page.y0 <= 0 && !octant->last_at_axis) ||
		   (page.y1 >= page.x0 && !octant->last_at_diagonal);
}

/* Octants with consecutive numbers are neighbours, so each finds the shared pages still cached. */
static inline Octant
octant_of(const View *view, int number)
{
	Octant octant = {.x = view->x, .y = view->y};

	ASSERT(number >= 0 && number < OCTANTS);
	octant.x_sign = number < 2 || number >= 6 ? 1 : -1;
	octant.y_sign = number < 4 ? 1 : -1;
	octant.steep = (number + 1) % 4 >= 2;
	octant.owns_axis = (octant.steep ? octant.x_sign : octant.y_sign) > 0;
	octant.owns_diagonal = !octant.steep;
	octant.last_at_axis = number == OCTANTS - 1 || (number % 2 == 0 && number > 0);
	octant.last_at_diagonal = number % 2 == 1;
	octant.extent = cells_intersect(octant_from_grid(&octant, view->window),
									(CellBox){1, 0, MAX_LAYERS + 1, MAX_LAYERS + 1});
	octant.home = octant_from_grid(&octant, page_holding(view->x, view->y));
	return octant;
}

/*
 * The directions, as offset / layer, that a slice of an octant covers.  Slices go round the
 * observer the way the octants do, so in every other octant they run towards the axis.
 */
static inline Span
octant_slice(const Octant *octant, Span slice)
{
	if (slice.most <= slice.least)
		return (Span){0, 1};
	ASSERT(slice.least >= 0 && slice.most <= 1);
	return octant->last_at_diagonal ? (Span){1 - slice.most, 1 - slice.least} : slice;
}

/* Narrows a block's mask to the cells that the sweep's filter wants.  Each row of it is a layer. */
extern void octant_keep_wanted(const Sweep *sweep, const Octant *octant, CellBox block,
							   BlockMask *cells);

/* Calls sweep_report() for a block whose mask and horizons have a row for each layer. */
extern void octant_report(Sweep *sweep, const Octant *octant, CellBox block, BlockMask cells,
						  const double *horizons);

#endif
