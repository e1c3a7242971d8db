/*
 * extreme_values.h
 *		The lowest and the highest value that a call has met, and whether they look like terrain.
 *
 * A NODATA value that is not declared is taken for a pit or a wall, and can be any number.  What
 * gives it away is a gap.  Real ground has none: between any two elevations, some cell on the
 * slope has one in between.  But the walls and pits of made-up terrain leave a gap too.  So the
 * value also has to look like a marker, such as -99 or 255, unless the gap is enormous.
 */
#ifndef VIEWSHED_EXTREME_VALUES_H
#define VIEWSHED_EXTREME_VALUES_H

#include "engine/common/elevations.h"

/* The two ends of a DEM's range of values. */
typedef enum ValueEnd
{
	END_LOW,
	END_HIGH,
	END_COUNT
} ValueEnd;

/* A stored value times the factor, plus the offset, is an elevation in metres. */
typedef struct ValueScale
{
	double factor;
	double offset;
	double least_gap; /* in metres; real terrain has no gap so wide at this size of cell */
} ValueScale;

/*
 * The most extreme value met at one end.  So that one piece of code serves both ends, values are
 * compared by their extremity: the elevation in metres at the high end, and minus that at the low.
 */
typedef struct ExtremeValue
{
	double stored;	  /* the value as the tile has it */
	double extremity; /* -infinity if no value has been met */

	/* That of the next value.  If one is so near that there is no gap, a nearer may be missed. */
	double next_extremity;

	bool repeated; /* several cells of one page have the value */
	bool varied;   /* such a page has many different values too, as real ground has */
} ExtremeValue;

#define NO_EXTREME ((ExtremeValue){0, -INFINITY, -INFINITY, false, false})

typedef enum ValueDiagnosis
{
	LOOKS_LIKE_TERRAIN,
	LOOKS_LIKE_NODATA,
	LOOKS_UNEARTHLY /* higher or lower than any ground on Earth, so perhaps in another unit */
} ValueDiagnosis;

/* Returns the extremity of a stored value. */
extern double extremity_of(ValueEnd end, ValueScale scale, double stored);

/* Describes the extreme of a box of cells.  "value" is that extreme, rounded up to a float. */
extern ExtremeValue extreme_of_cells(ValueEnd end, ValueScale scale, const ElevationPage *page,
									 CellBox box, float value);

/*
 * Adds what other cells showed.  Neither the order of merging nor repeating it changes the result.
 */
extern void extreme_merge(ExtremeValue *known, ExtremeValue other);

/* Is the gap next to the extreme wide enough to be suspect?  More cells might still close it. */
extern bool extreme_stands_apart(ValueEnd end, const ExtremeValue *extreme, double least_gap);

/* "on_earth" says whether the limits of Earth's relief apply. */
extern ValueDiagnosis extreme_judge(ValueEnd end, const ExtremeValue *extreme, double least_gap,
									bool on_earth);

#endif
