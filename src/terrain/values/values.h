/*
 * values.h
 *		From stored values to elevations: scale, offset, voids and the sea.
 *
 * Nothing is rounded that a double would keep.
 */
#ifndef VIEWSHED_VALUES_H
#define VIEWSHED_VALUES_H

#include "engine/common/elevations.h"
#include "engine/common/pixels.h"

typedef struct ValueRules
{
	double nodata; /* a stored value; NaN for none */
	double factor; /* to metres */
	double offset;
	bool in_metres;		   /* if not, pages keep the stored unit, and what follows is unset */
	double void_elevation; /* NaN for none; not below the sea */
	double sea_level;	   /* -infinity for none */
} ValueRules;

/* In the unit of the pages. */
extern double values_elevation(const ValueRules *rules, double stored);

/* Bounds the ground whose stored values are at most so high, leaving voids aside. */
extern float values_bound(const ValueRules *rules, float peak);

/* Bounds what a void becomes: -infinity if it stays one. */
extern float values_void_bound(const ValueRules *rules);

extern bool values_are_scaled(const ValueRules *rules);
extern bool values_are_levelled(const ValueRules *rules);

/* Would floats round what they make of a page?  Then it has to be wide. */
extern bool values_need_doubles(const ValueRules *rules);

/* The first applies the factor and offset, and the second fills voids and raises the sea. */
extern void values_scale(const ValueRules *rules, ElevationPage *page);
extern void values_level(const ValueRules *rules, ElevationPage *page);

/* Raises the peaks of the blocks under a box, which lies in their page. */
extern void values_raise_blocks(CellBox box, float peak, float peaks[PAGE_BLOCKS]);

/* The valid cells of a page. */
extern void values_mask(const ElevationPage *page, PageMask *mask);

#endif
