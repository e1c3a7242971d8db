/*
 * exact_sum.h
 *		Sums that do not depend on the order of their terms, and so not on workers.
 */
#ifndef VIEWSHED_EXACT_SUM_H
#define VIEWSHED_EXACT_SUM_H

#include <math.h>

/* A sum is kept in two fixed-point parts, each with room for all the terms. */
typedef struct ExactSum
{
	int64 high;
	int64 low;
} ExactSum;

typedef struct SumScale
{
	double high_unit; /* powers of two */
	double low_unit;
} SumScale;

/*
 * The scale for up to "count" terms, none of which is larger than "largest".  Of a million terms,
 * each is kept to 82 bits below that.
 */
static inline SumScale
sum_scale(double largest, double count)
{
	int bits = 61 - ilogb(Max(count, 1));
	double high_unit = ldexp(1, ilogb(Max(largest, 1e-200)) + 1 - bits);

	return (SumScale){high_unit, ldexp(high_unit, -bits)};
}

static inline ExactSum
sum_term(SumScale scale, double value)
{
	double high = rint(value / scale.high_unit);

	return (ExactSum){(int64) high, (int64) ((value - high * scale.high_unit) / scale.low_unit)};
}

static inline void
sum_add(ExactSum *sum, ExactSum term)
{
	sum->high += term.high;
	sum->low += term.low;
}

/* Carrying first gives equal sums the same value, whatever their terms. */
static inline double
sum_value(SumScale scale, ExactSum sum)
{
	int64 base = (int64) (scale.high_unit / scale.low_unit);
	int64 low = ((sum.low + base / 2) & (base - 1)) - base / 2;
	int64 high = sum.high + (sum.low - low) / base;

	return (double) high * scale.high_unit + (double) low * scale.low_unit;
}

#endif
