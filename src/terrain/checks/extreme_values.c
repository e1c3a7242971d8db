/*
 * extreme_values.c
 *		Looking for a gap next to an extreme value, and judging it.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "terrain/checks/extreme_values.h"

/* These are in metres, and just beyond the Challenger Deep, the Dead Sea's shore, and Everest. */
#define DEEPEST_SEA 11100
#define DEEPEST_LAND 450
#define HIGHEST_LAND 9000

/* A gap of so many metres is suspect even next to a value that does not look like a marker. */
#define ENORMOUS_GAP 1000

/* A page needs so many cells for ExtremeValue.repeated, and so many values for .varied. */
#define LEAST_REPEATS 4
#define LEAST_VARIETY 8

/*
 * A first scan takes every seventh cell of every seventh row, which nearly always closes the gap.
 */
#define SAMPLE_STRIDE 7

/* Is this one of the NODATA values in wide use, which need no further sign? */
static bool
is_customary(double value)
{
	static const double customary[] = {-999999, -99999, -32768, -32767, -9999, 32767, 65535};

	for (size_t i = 0; i < lengthof(customary); i++)
		if (value == customary[i])
			return true;

	/* No planet is so high, even in millimetres.  This covers the limits of the 32-bit types. */
	return fabs(value) > 1e9;
}

/* Is the magnitude one less than a power of ten or of two, as that of -99, 255 or 999 is? */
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

/* Returns how many metres wide the gap next to a value has to be to make it suspect. */
static double
telling_gap(ValueEnd end, double stored, double least_gap)
{
	return looks_like_marker(end, stored) ? least_gap : Max(least_gap, ENORMOUS_GAP);
}

double
extremity_of(ValueEnd end, ValueScale scale, double stored)
{
	double elevation = stored * scale.factor + scale.offset;

	return end == END_LOW ? -elevation : elevation;
}

/* Adds a value to the "count" different ones seen so far, if it is new.  Returns the new count. */
static int
note_variety(double seen[LEAST_VARIETY], int count, double value)
{
	for (int i = 0; i < count; i++)
		if (seen[i] == value)
			return count;
	seen[count] = value;
	return count + 1;
}

/*
 * Fills in all that the cells of a box show about an extreme, taking every "stride"th cell each
 * way.  It stops after the first row that closes the gap, since the rest then does not matter.
 */
static void
scan_cells(ValueEnd end, ValueScale scale, const ElevationPage *page, CellBox box, float value,
		   int stride, ExtremeValue *extreme)
{
	double near = extreme->extremity - telling_gap(end, value, scale.least_gap);
	double rounding = page->wide ? fabsf(value) * 2 * FLT_EPSILON : 0;
	double seen[LEAST_VARIETY];
	int variety = 0;
	int repeats = 0;

	for (int32 y = box.y0; y < box.y1 && extreme->next_extremity <= near; y += stride)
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
				extreme->next_extremity =
					Max(extreme->next_extremity, extremity_of(end, scale, cell));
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
	ExtremeValue extreme = {value, extremity_of(end, scale, value), -INFINITY, false, false};

	scan_cells(end, scale, page, box, value, SAMPLE_STRIDE, &extreme);
	if (extreme_stands_apart(end, &extreme, scale.least_gap))
		scan_cells(end, scale, page, box, value, 1, &extreme);
	return extreme;
}

void
extreme_merge(ExtremeValue *known, ExtremeValue other)
{
	ExtremeValue first = other.extremity > known->extremity ? other : *known;
	ExtremeValue second = other.extremity > known->extremity ? *known : other;

	if (first.extremity == second.extremity)
	{
		first.repeated |= second.repeated;
		first.varied |= second.varied;
	}
	first.next_extremity =
		Max(first.next_extremity,
			first.extremity == second.extremity ? second.next_extremity : second.extremity);
	*known = first;
}

bool
extreme_stands_apart(ValueEnd end, const ExtremeValue *extreme, double least_gap)
{
	return extreme->extremity - extreme->next_extremity >=
		   telling_gap(end, extreme->stored, least_gap);
}

ValueDiagnosis
extreme_judge(ValueEnd end, const ExtremeValue *extreme, double least_gap, bool on_earth)
{
	bool unearthly = on_earth && extreme->extremity > (end == END_LOW ? DEEPEST_SEA : HIGHEST_LAND);
	double last_land = end == END_LOW ? DEEPEST_LAND : HIGHEST_LAND;

	/*
	 * A value beyond all land, whose next value is on land, is neither a sea bed nor a wrong unit.
	 */
	bool off_land =
		on_earth && extreme->extremity > last_land && extreme->next_extremity <= last_land;
	int signs = extreme->repeated + extreme->varied + off_land + (off_land && unearthly) +
				(extreme->varied && fills_its_digits(extreme->stored));

	/* A gap alone might be made-up terrain, so two more signs are required with it. */
	if (is_customary(extreme->stored) || (signs >= 2 && isfinite(extreme->next_extremity) &&
										  extreme_stands_apart(end, extreme, least_gap)))
		return LOOKS_LIKE_NODATA;
	return unearthly ? LOOKS_UNEARTHLY : LOOKS_LIKE_TERRAIN;
}
