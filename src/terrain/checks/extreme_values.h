/*
 * extreme_values.h
 *		The lowest and the highest value that a call has met, and whether they look like terrain.
 *
 * Real ground has no gap in its elevations: between any two, some cell on the slope
 * has one in between.  An undeclared NODATA value leaves such a gap.  So do the walls
 * and pits of made-up terrain, so the value has to look like a marker too, or the gap
 * be enormous.
 */
#ifndef VIEWSHED_EXTREME_VALUES_H
#define VIEWSHED_EXTREME_VALUES_H

#include "engine/common/elevations.h"

typedef enum ValueEnd
{
	END_LOW,
	END_HIGH,
	END_COUNT
} ValueEnd;

/* What makes elevations of a tile's values. */
typedef struct ValueScale
{
	double factor;
	double offset;
	double least_gap; /* in metres: more than lies between neighbours in real terrain */
} ValueScale;

/* Depths are in metres, with the sign that makes the extreme the greatest. */
typedef struct ExtremeValue
{
	double stored;
	double depth;	   /* -infinity if there is no value */
	double next_depth; /* of another value: the nearest, or else one so near that it is no gap */
	bool repeated;
	bool varied; /* many different values lie around it */
} ExtremeValue;

#define NO_EXTREME ((ExtremeValue){0, -INFINITY, -INFINITY, false, false})

typedef enum ValueDiagnosis
{
	LOOKS_LIKE_TERRAIN,
	LOOKS_LIKE_NODATA,
	LOOKS_UNEARTHLY
} ValueDiagnosis;

extern double extreme_depth(ValueEnd end, ValueScale scale, double stored);

/* Examines some cells of a page, given their extreme as its peaks would round it. */
extern ExtremeValue extreme_of_cells(ValueEnd end, ValueScale scale, const ElevationPage *page,
									 CellBox box, float value);

/* In any order, and however often, merging gives the same diagnosis. */
extern void extreme_merge(ExtremeValue *known, ExtremeValue other);

/* Is there a gap, which more cells might close or confirm? */
extern bool extreme_stands_apart(ValueEnd end, const ExtremeValue *extreme, double least_gap);

extern ValueDiagnosis extreme_judge(ValueEnd end, const ExtremeValue *extreme, double least_gap,
									bool on_earth);

#endif
