/*
 * table.h
 *		The table of kernels, compiled once for each instruction set.
 *
 * The including file defines KERNEL_TABLE, the storage class KERNEL, the type
 * Lanes of LANES doubles, and on it:
 *
 *		lanes_least, lanes_most		a < b ? a : b, and its reverse
 *		lanes_above, lanes_at_least	a bit for each lane; clear where either is NaN
 *		lanes_look_up				table[place] for ascending places within LANES entries
 */
#include "sweep/kernels/page_loops.h"
#include "sweep/kernels/horizon_loops.h"

const Kernels KERNEL_TABLE = {
	.convert = convert,
	.find_peaks = find_peaks,
	.load_block = load_block,
	.project = project,
	.least = least,
	.place_row = place_row,
	.classify_row = classify_row,
};
