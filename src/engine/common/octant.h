/*
 * octant.h
 *		The eight mirror images of the sector 0 <= offset <= layer.
 *
 * A cell's layer is its distance from the observer along the octant's major
 * axis, and its offset the distance along the other.  Seen from the observer it
 * lies in the direction offset / layer, which takes no root or arctangent.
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

	/* Taken in order, the neighbour on that side is done with the pages that both need. */
	bool last_at_axis;
	bool last_at_diagonal;

	/* The window on this side of the observer, x for layers and y for offsets. */
	CellBox extent;
	CellBox home; /* the observer's page, likewise */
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

/* Grid cells to layers (x) and offsets (y). */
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

/* The layers and offsets of the page or block, by its side, that holds a cell. */
static inline CellBox
octant_square(const Octant *octant, int32_t layer, int32_t offset, int32_t side)
{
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

/* Consecutive numbers are neighbours, so that they find shared pages still cached. */
static inline Octant
octant_of(const View *view, int number)
{
	Octant octant = {.x = view->x, .y = view->y};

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

/* The octant that is a part of a sweep, whichever way round that goes. */
static inline Octant
octant_of_part(const Sweep *sweep, int part)
{
	Octant in_turn = octant_of(sweep->view, part);
	Octant octant = sweep->reversed ? octant_of(sweep->view, OCTANTS - 1 - part) : in_turn;

	/* The axis at which a reversed sweep starts is where another process did. */
	octant.last_at_axis = in_turn.last_at_axis || (sweep->reversed && part == 0);
	octant.last_at_diagonal = in_turn.last_at_diagonal;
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

/* Narrows a block's mask, which has a row for each layer, to what the sweep's filter wants. */
extern void octant_keep_wanted(const Sweep *sweep, const Octant *octant, CellBox block,
							   BlockMask *cells);

/* As sweep_report(), for a block whose masks and horizons have a row for each layer. */
extern void octant_report(Sweep *sweep, const Octant *octant, CellBox block, BlockMask cells,
						  const double *horizons);

#endif
