/*
 * kernels.h
 *		The hot loops, in one version for each instruction set.
 *
 * All versions do the same IEEE operations in the same order, so the choice
 * changes no result.
 */
#ifndef VIEWSHED_KERNELS_H
#define VIEWSHED_KERNELS_H

#include <string.h>

#include "engine/common/octant.h"
#include "engine/common/pixels.h"
#include "engine/kernels/geodesic_data.h"
#include "engine/kernels/patch_data.h"
#include "simd/dispatch.h"

/* What a pass over a page's cells finds, beside the peaks. */
typedef struct PageFacts
{
	int32_t valid_cells;
	float lowest;
	float highest;
} PageFacts;

typedef struct Kernels
{
	/* Pixels to a page's floats or doubles; with "merge", the highest valid value stays. */
	void (*convert)(const PixelFormat *format, const void *pixels, size_t count, bool wide,
					bool merge, void *cells);

	PageFacts (*find_peaks)(ElevationPage *page);

	/* Copies a block, given its first cell and its steps in layer and offset, into cells as wide.
	 */
	void (*load_block)(const ElevationPage *page, int first, int layer_step, int offset_step,
					   StoredPatch *stored);

	/* Turns a patch's stored elevations into exact heights, relief / layer. */
	void (*project)(const View *view, const Octant *octant, const Patch *patch,
					ExactHeights *heights);

	/* Makes the patch's estimate, apart from its errors.  Targets stand on "bases". */
	void (*estimate)(const PatchFrame *frame, const StoredPatch *bases, Patch *patch);

	/*
	 * Compares the block's layers from "first" to before "end" with those before them and
	 * with the slots.  Finds the targets and the edges that may show, and returns whether
	 * there are any.
	 */
	bool (*classify)(const HorizonBounds *bounds, const View *view, int first, int end,
					 Patch *patch);

	/*
	 * For some of those layers in turn: finds the doubtful targets hidden, seen or close,
	 * and raises the bounds to the edges.  Returns a bit for each layer with a close target.
	 */
	uint32_t (*sweep_layers)(const HorizonBounds *bounds, int first, int end, Patch *patch);

	/* After that, puts those of their edges that still show on the backlog. */
	void (*keep_edges)(const HorizonBounds *bounds, Backlog *backlog, Patch *patch);

	/* Widens the bounds of a slot to take in a part of the line through (t, h). */
	void (*enclose_line)(const HorizonBounds *bounds, int32_t slot, Span part, double t, double h,
						 double slope);

	/* Brings floors and ceilings up to date, for a bit set of slots from the first on. */
	void (*sum_up_slots)(const HorizonBounds *bounds, int32_t first, uint64_t slots);

	/* Drops the edges that have sunk below the lower bounds. */
	void (*thin_backlog)(const HorizonBounds *bounds, Backlog *backlog);

	float (*least)(const float *values, int32_t count);

	/*
	 * For each block, the stored elevation up to which nothing in it shows or raises the
	 * horizon.  Returns a bit for each block that, with its rim, may be higher.
	 */
	uint32_t (*find_hidden_levels)(const HorizonBounds *bounds, const View *view,
								   const BlockStrip *strip, double levels[PAGE_SIDE_BLOCKS]);

	/* Places a layer of a geodesic run.  Takes stored elevations, in whole vectors around it. */
	void (*project_run)(const PointRun *run, int32_t layer, const double *stored, RunLayer *points);
	void (*classify_run)(const PointRun *run, const RunLayer *near, const RunLayer *points,
						 RunFacts facts[RUN_WORDS]);
} Kernels;

extern const Kernels portable_kernels;
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;

/* The version for the instruction set in use. */
static inline const Kernels *
kernels(void)
{
	static const Kernels *const versions[] = {SIMD_VERSIONS(kernels)};

	return versions[simd_level];
}

#endif
