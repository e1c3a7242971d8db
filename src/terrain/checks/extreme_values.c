/*
 * extreme_values.c
 *		Looking for a gap next to an extreme value, and judging it.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "terrain/checks/extreme_values.h"

/* In metres: just beyond the Challenger Deep, the shore of the Dead Sea, and Everest. */
#define DEEPEST_SEA 11100
#define DEEPEST_LAND 450
#define HIGHEST_LAND 9000

/* So wide a gap gives away any value. */
#define ENORMOUS_GAP 1000

#define LEAST_REPEATS 4
#define LEAST_VARIETY 8

/* Nearly always, every seventh cell of every seventh row shows that there is no gap. */
#define SAMPLE_STRIDE 7

static bool
is_customary(double value)
{
	static const double customary[] = {-999999, -99999, -32768, -32767, -9999, 32767, 65535};

	for (size_t i = 0; i < lengthof(customary); i++)
		if (value == customary[i])
			return true;

	/* No planet is so high, even in millimetres; this takes in the limits of 32 bits. */
	return fabs(value) > 1e9;
}

/* Such as -99, 255 or 999. */
static bool
fills_its_digits(double stored)
{
	double next = round(fabs(stored) + 1);

	return fabs(fabs(stored) + 1 - next) < 1e-3 && next >= 100 &&
		   (next == exp2(round(log2(next))) || next == pow(10, round(log10(next))));
}

static bool
looks_like_marker(ValueEnd end, double stored)
{
	return end == END_LOW ? stored <= 0 : stored > 0 && fills_its_digits(stored);
}

static double
telling_gap(ValueEnd end, double stored, double least_gap)
{
	return looks_like_marker(end, stored) ? least_gap : Max(least_gap, ENORMOUS_GAP);
}

double
extreme_depth(ValueEnd end, ValueScale scale, double stored)
{
	double elevation = stored * scale.factor + scale.offset;

	return end == END_LOW ? -elevation : elevation;
}

/* Returns how many different values it has seen, up to LEAST_VARIETY. */
static int
note_variety(double seen[LEAST_VARIETY], int count, double value)
{
	for (int i = 0; i < count; i++)
		if (seen[i] == value)
			return count;
	seen[count] = value;
	return count + 1;
}

/* Stops at the first value that closes the gap. */
static void
scan_cells(ValueEnd end, ValueScale scale, const ElevationPage *page, CellBox box, float value,
		   int stride, ExtremeValue *extreme)
{
	double near = extreme->depth - telling_gap(end, value, scale.least_gap);
	double rounding = page->wide ? fabsf(value) * 2 * FLT_EPSILON : 0;
	double seen[LEAST_VARIETY];
	int variety = 0;
	int repeats = 0;

	for (int32 y = box.y0; y < box.y1 && extreme->next_depth <= near; y += stride)
		for (int32 x = box.x0; x < box.x1; x += stride)
		{
			double cell = elevation_in_page(page, cell_in_page(x, y));

			if (fabs(cell - value) <= rounding)
			{
				extreme->stored = cell;
				repeats++;
			}
			else if (!isnan(cell))
			{
				extreme->next_depth = Max(extreme->next_depth, extreme_depth(end, scale, cell));
				variety = variety < LEAST_VARIETY ? note_variety(seen, variety, cell) : variety;
			}
		}
	extreme->repeated = repeats >= LEAST_REPEATS;
	extreme->varied = variety >= LEAST_VARIETY;
}

ExtremeValue
extreme_of_cells(ValueEnd end, ValueScale scale, const ElevationPage *page, CellBox box,
				 float value)
{
	ExtremeValue extreme = {value, extreme_depth(end, scale, value), -INFINITY, false, false};

	scan_cells(end, scale, page, box, value, SAMPLE_STRIDE, &extreme);
	if (extreme_stands_apart(end, &extreme, scale.least_gap))
		scan_cells(end, scale, page, box, value, 1, &extreme);
	return extreme;
}

void
extreme_merge(ExtremeValue *known, ExtremeValue other)
{
	ExtremeValue first = other.depth > known->depth ? other : *known;
	ExtremeValue second = other.depth > known->depth ? *known : other;

	if (first.depth == second.depth)
	{
		first.repeated |= second.repeated;
		first.varied |= second.varied;
	}
	first.next_depth =
		Max(first.next_depth, first.depth == second.depth ? second.next_depth : second.depth);
	*known = first;
}

bool
extreme_stands_apart(ValueEnd end, const ExtremeValue *extreme, double least_gap)
{
	return extreme->depth - extreme->next_depth >= telling_gap(end, extreme->stored, least_gap);
}

ValueDiagnosis
extreme_judge(ValueEnd end, const ExtremeValue *extreme, double least_gap, bool on_earth)
{
	bool unearthly = on_earth && extreme->depth > (end == END_LOW ? DEEPEST_SEA : HIGHEST_LAND);
	double last_land = end == END_LOW ? DEEPEST_LAND : HIGHEST_LAND;

	/* With nothing between it and the land, it is no sea bed and no wrong scale. */
	bool off_land = on_earth && extreme->depth > last_land && extreme->next_depth <= last_land;
	int signs = extreme->repeated + extreme->varied + off_land + (off_land && unearthly) +
				(extreme->varied && fills_its_digits(extreme->stored));

	if (is_customary(extreme->stored) || (signs >= 2 && isfinite(extreme->next_depth) &&
										  extreme_stands_apart(end, extreme, least_gap)))
		return LOOKS_LIKE_NODATA;
	return unearthly ? LOOKS_UNEARTHLY : LOOKS_LIKE_TERRAIN;
}
