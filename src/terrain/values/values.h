/*
 * values.h
 *		From stored values to elevations: scale, offset, voids and the sea.
 *
 * ST_Terrain's options change what a stored value means.  They are applied once, as a page is
 * made, so that no algorithm has to know of them.  The same rules are applied to the bounds that a
 * summary gives, which must never end up below the cells.
 *
 * Pages hold floats where that loses nothing, and are "wide", with doubles, where it would round.
 */
#ifndef VIEWSHED_VALUES_H
#define VIEWSHED_VALUES_H

#include "engine/common/elevations.h"
#include "engine/common/pixels.h"

typedef struct ValueRules
{
	double nodata; /* a stored value that is void besides the band's own, or NaN */
	double factor; /* the metres for each stored unit */
	double offset; /* in metres, added after the factor */

	/*
	 * Pages are converted to metres.  If this is false, they keep the stored unit and algorithms
	 * apply the factor.  There is then no offset, no sea, and nothing that fills voids.
	 */
	bool in_metres;
	double void_elevation; /* what voids become, never below the sea; NaN if they stay void */
	double sea_level;	   /* lower ground is raised to this; -infinity if there is no sea */
} ValueRules;

/* Applies the factor and offset to a stored value, if pages are in metres. */
extern double values_elevation(const ValueRules *rules, double stored);

/* Turns an upper bound on stored values into one on the cells made of them, apart from voids. */
extern float values_bound(const ValueRules *rules, float peak);

/* Returns an upper bound on what a void becomes, which is -infinity if it stays void. */
extern float values_void_bound(const ValueRules *rules);

/* Does values_scale() change anything, and does values_level()? */
extern bool values_are_scaled(const ValueRules *rules);
extern bool values_are_levelled(const ValueRules *rules);

/* Would floats round what the rules make of a page?  Then the page has to be wide. */
extern bool values_need_doubles(const ValueRules *rules);

/* Applies the factor and offset to all cells of a page. */
extern void values_scale(const ValueRules *rules, ElevationPage *page);

/* Fills the voids of a page, and raises what lies below the sea to its level. */
extern void values_level(const ValueRules *rules, ElevationPage *page);

/* Raises to "peak" the peaks of all blocks that a box touches.  The box lies within one page. */
extern void values_raise_blocks(CellBox box, float peak, float peaks[PAGE_BLOCKS]);

/* Sets the mask to the cells of a page that are not void. */
extern void values_mask(const ElevationPage *page, PageMask *mask);

#endif
