/*
 * values.c
 *		Applying a terrain's rules to single values, to bounds and to pages.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "assertions.h"
#include "terrain/values/values.h"

static inline double
scale(double stored, double factor, double offset)
{
	double value = stored * factor + offset;

	/* Algorithms need values within the range of floats.  In this order a NaN stays a NaN. */
	return LESSER(FLT_MAX, GREATER(-FLT_MAX, value));
}

bool
values_are_scaled(const ValueRules *rules)
{
	return rules->in_metres && (rules->factor != 1 || rules->offset != 0);
}

bool
values_are_levelled(const ValueRules *rules)
{
	return !isnan(rules->void_elevation);
}

bool
values_need_doubles(const ValueRules *rules)
{
	return values_are_scaled(rules) ||
		   (values_are_levelled(rules) && ((float) rules->void_elevation != rules->void_elevation ||
										   (float) rules->sea_level != rules->sea_level));
}

double
values_elevation(const ValueRules *rules, double stored)
{
	return rules->in_metres ? scale(stored, rules->factor, rules->offset) : stored;
}

float
values_bound(const ValueRules *rules, float peak)
{
	if (!rules->in_metres || isinf(peak))
		return peak;
	return float_at_least(Max(values_elevation(rules, peak), rules->sea_level));
}

float
values_void_bound(const ValueRules *rules)
{
	return values_are_levelled(rules) ? float_at_least(rules->void_elevation) : -INFINITY;
}

void
values_scale(const ValueRules *rules, ElevationPage *page)
{
	double factor = rules->factor;
	double offset = rules->offset;

	if (!values_are_scaled(rules))
		return;
	ASSERT(page->wide);
	for (int i = 0; i < PAGE_CELLS; i++)
		page->storage[i] = scale(page->storage[i], factor, offset);
}

/* The loop is written out for each type of cell, so that the compiler can vectorise it. */
#define LEVEL_CELLS(Cell)                                                                          \
	{                                                                                              \
		typedef Cell Value;                                                                        \
		Value *cells = elevation_page_cell(page, 0);                                               \
		Value filling = (Value) rules->void_elevation;                                             \
		Value sea = (Value) rules->sea_level;                                                      \
                                                                                                   \
		for (int i = 0; i < PAGE_CELLS; i++)                                                       \
			cells[i] = isnan(cells[i]) ? filling : GREATER(cells[i], sea);                         \
	}

void
values_level(const ValueRules *rules, ElevationPage *page)
{
	if (!values_are_levelled(rules))
		return;
	ASSERT(rules->in_metres && rules->void_elevation >= rules->sea_level);
	if (page->wide)
		LEVEL_CELLS(double)
	else
		LEVEL_CELLS(float)
}

void
values_raise_blocks(CellBox box, float peak, float peaks[PAGE_BLOCKS])
{
	ASSERT(cells_empty(box) || (page_start(box.x0) == page_start(box.x1 - 1) &&
								page_start(box.y0) == page_start(box.y1 - 1)));
	for (int32 y = block_start(box.y0); y < box.y1; y += BLOCK_SIDE)
		for (int32 x = block_start(box.x0); x < box.x1; x += BLOCK_SIDE)
			peaks[block_in_page(x, y)] = Max(peaks[block_in_page(x, y)], peak);
}

void
values_mask(const ElevationPage *page, PageMask *mask)
{
	for (int y = 0; y < PAGE_SIDE; y++)
		for (int x = 0; x < PAGE_SIDE; x += BLOCK_SIDE)
		{
			uint32 bits = 0;

			for (int i = 0; i < BLOCK_SIDE; i++)
				bits |= (uint32) !isnan(elevation_in_page(page, cell_in_page(x, y) + i)) << i;
			mask->blocks[block_in_page(x, y)].rows[y % BLOCK_SIDE] = (uint16) bits;
		}
}
