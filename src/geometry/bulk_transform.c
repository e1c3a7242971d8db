/*
 * bulk_transform.c
 *		A cache of cubics, and PROJ itself where none holds.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geometry/bulk_transform.h"
#include "geometry/cubic.h"

#define SQUARE_METRES 8000
#define TOLERANCE 1e-7 /* cells */

/* Squares share a slot if they lie a multiple of so many apart. */
#define SIDE_SLOTS 32

typedef struct FittedSquare
{
	bool known;		  /* the slot has been filled */
	bool holds;		  /* the cubic is within the tolerance */
	double number[2]; /* the column and row of the square */
	Cubic cubic;
} FittedSquare;

struct BulkTransform
{
	Reprojection reprojection;
	double per_side; /* squares for each unit; a power of two */
	double tolerance;
	FittedSquare squares[FLEXIBLE_ARRAY_MEMBER];
};

BulkTransform *
bulk_transform_create(const Crs *from, const Grid *to)
{
	Reprojection reprojection =
		reprojection_open(from->postgis, from->srid, to->srid, to->full_circle);
	size_t slots = reprojection_changes_nothing(&reprojection) ? 0 : SIDE_SLOTS * SIDE_SLOTS;
	BulkTransform *transform =
		palloc0(offsetof(BulkTransform, squares) + slots * sizeof(FittedSquare));
	double metres = crs_unit_in_metres(from);

	transform->reprojection = reprojection;
	transform->per_side = exp2(round(log2(metres / SQUARE_METRES)));
	transform->tolerance = TOLERANCE * sqrt(fabs(grid_cell_area(&to->place)));
	return transform;
}

/* Returns false, and leaves the place as it is, if no cubic holds there. */
static bool
look_up(BulkTransform *transform, double place[2])
{
	double x = place[0] * transform->per_side;
	double y = place[1] * transform->per_side;
	double number[2] = {floor(x), floor(y)};
	FittedSquare *square;

	if (!(fabs(x) + fabs(y) < PG_INT32_MAX / 2.0))
		return false;
	square = &transform->squares[((int32) number[1] & (SIDE_SLOTS - 1)) * SIDE_SLOTS +
								 ((int32) number[0] & (SIDE_SLOTS - 1))];
	if (!square->known || square->number[0] != number[0] || square->number[1] != number[1])
	{
		double side = 1 / transform->per_side;

		*square = (FittedSquare){true,
								 false,
								 {number[0], number[1]},
								 cubic_over(number[0] * side, number[1] * side, side)};
		reprojection_apply(&transform->reprojection, square->cubic.places, CUBIC_PLACES);
		square->holds = cubic_holds(&square->cubic, transform->tolerance);
	}
	if (square->holds)
		cubic_at(&square->cubic, x - number[0], y - number[1], place);
	return square->holds;
}

void
bulk_transform_apply(BulkTransform *transform, double (*places)[2], size_t count)
{
	if (reprojection_changes_nothing(&transform->reprojection))
		return;
	for (size_t i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (!look_up(transform, places[i]))
			reprojection_apply(&transform->reprojection, &places[i], 1);
	}
}
