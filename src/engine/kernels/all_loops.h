/*
 * all_loops.h
 *		The table of kernels, compiled once for each instruction set.
 *
 * The including file defines KERNEL_TABLE, the storage class KERNEL, the vector types
 * Lanes of LANES doubles and Floats of twice as many floats, and on each:
 *
 *		lanes_least, lanes_most		a < b ? a : b, and its reverse
 *		lanes_above, lanes_at_least	a bit for each lane; clear where either is NaN
 *
 * and the same named floats_...  Further:
 *
 *		rows_in_use					a bit for each of BLOCK_SIDE rows that is not zero
 *		lanes_gather				table[place] for places rounded down
 *		lanes_truncate				stores them rounded towards zero
 *		floats_if_above				a > b ? then : otherwise
 *		floats_look_up				table[place] for places below the number of lanes
 *		floats_reversed				the lanes from last to first
 *		floats_of_lanes				two Lanes, rounded
 *		floats_zip_low, _high		the first, or the second, halves of two, lane by lane in turn
 *		floats_lowest, _highest		of all lanes, none of which is NaN
 */
#include <float.h>
#include <math.h>

#define FLOAT_LANES (LANES + LANES)

typedef int32_t Ints __attribute__((vector_size(sizeof(Floats))));

KERNEL inline Lanes
lanes_load(const double *values)
{
	Lanes lanes;

	memcpy(&lanes, values, sizeof(lanes));
	return lanes;
}

KERNEL inline void
lanes_store(double *values, Lanes lanes)
{
	memcpy(values, &lanes, sizeof(lanes));
}

KERNEL inline Lanes
lanes_of(double value)
{
	return value - (Lanes){0};
}

KERNEL inline Lanes
lanes_size(Lanes values)
{
	return lanes_most(-values, values);
}

KERNEL inline Floats
floats_load(const float *values)
{
	Floats floats;

	memcpy(&floats, values, sizeof(floats));
	return floats;
}

KERNEL inline void
floats_store(float *values, Floats floats)
{
	memcpy(values, &floats, sizeof(floats));
}

KERNEL inline Floats
floats_of(float value)
{
	return value - (Floats){0};
}

KERNEL inline Floats
floats_size(Floats values)
{
	return (Floats) ((Ints) values & INT32_MAX);
}

/* Puts the bits for the floats from "bit" on into a row's mask, the first ones first. */
KERNEL inline void
put_bits(uint16_t *mask, uint32_t bits, int bit)
{
	/* Only little-endian processors have eight lanes. */
	if (FLOAT_LANES == 8)
		((uint8_t *) mask)[bit / 8] = (uint8_t) bits;
	else
		*mask = (uint16_t) ((bit > 0 ? *mask : 0) | bits << bit);
}

static const double patch_offsets[PATCH_WIDTH] = {-8, -7, -6, -5, -4, -3, -2, -1, 0,  1,  2,  3,
												  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15};
static const float float_counts[BLOCK_SIDE] = {0, 1, 2,	 3,	 4,	 5,	 6,	 7,
											   8, 9, 10, 11, 12, 13, 14, 15};

#include "engine/kernels/bounds_loops.h"
#include "engine/kernels/edge_loops.h"

/* These build on those. */
#include "engine/kernels/classify_loops.h"
#include "engine/kernels/layer_loops.h"

#include "engine/kernels/estimate_loops.h"
#include "engine/kernels/geodesic_loops.h"
#include "engine/kernels/page_loops.h"
#include "engine/kernels/patch_loops.h"

const Kernels KERNEL_TABLE = {
	.convert = convert,
	.find_peaks = find_peaks,
	.load_block = load_block,
	.project = project,
	.estimate = estimate,
	.classify = classify,
	.sweep_layers = sweep_layers,
	.keep_edges = keep_edges,
	.enclose_line = enclose_line,
	.sum_up_slots = sum_up_slots,
	.thin_backlog = thin_backlog,
	.least = least,
	.find_hidden_levels = find_hidden_levels,
	.project_run = project_run,
	.classify_run = classify_run,
};
