/*
 * all_loops.h
 *		All of the sweeps' kernels and their table, compiled once for each instruction set.
 *
 * The kernels are in headers, so that each of portable.c, avx2.c and avx512.c can compile them with
 * its own vector operations.  The including file has chosen one of the headers in simd/, and
 * defines KERNEL_TABLE as the name of its table.
 */
#include <float.h>
#include <math.h>

/*
 * Stores the result of comparing one vector of floats in a row's mask, from bit number "bit" on.  A
 * row's vectors must be stored in order.
 */
KERNEL inline void
put_bits(uint16_t *mask, uint32_t bits, int bit)
{
	/* Eight lanes fill one byte.  Only AVX2 has eight, so the byte order is little-endian. */
	if (FLOAT_LANES == 8)
		((uint8_t *) mask)[bit / 8] = (uint8_t) bits;
	else
		*mask = (uint16_t) ((bit > 0 ? *mask : 0) | bits << bit);
}

/* For each place in a row of ExactHeights, its offset from the block's first. */
static const double patch_offsets[PATCH_WIDTH] = {-8, -7, -6, -5, -4, -3, -2, -1, 0,  1,  2,  3,
												  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15};

#include "engine/kernels/bounds_loops.h"
#include "engine/kernels/edge_loops.h"

/* These two use functions of the two above. */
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
