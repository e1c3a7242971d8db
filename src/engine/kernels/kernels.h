/*
 * kernels.h
 *		The hot loops of the default sweep and of reading pixels, as a table of functions.
 *
 * There is a table for each instruction set, and kernels() returns the one in use; see
 * simd/dispatch.h.  Each entry does enough work at a call, a whole block or more, for the indirect
 * call not to matter.
 *
 * horizon/horizon_patch.c says in which order a block passes through these kernels, and
 * patch_data.h and horizon_data.h describe what they work on.
 */
#ifndef VIEWSHED_KERNELS_H
#define VIEWSHED_KERNELS_H

#include <string.h>

#include "engine/common/octant.h"
#include "engine/common/pixels.h"
#include "engine/kernels/geodesic_data.h"
#include "engine/kernels/patch_data.h"
#include "simd/dispatch.h"

/* What find_peaks() learns of a whole page, besides the peaks of its blocks. */
typedef struct PageFacts
{
	int32_t valid_cells;
	float lowest;
	float highest;
} PageFacts;

typedef struct Kernels
{
	/*
	 * Converts pixels to a page's cells, which are doubles if "wide" and otherwise floats.  NODATA
	 * becomes NaN. With "merge", each cell keeps the higher of its old and its new value.
	 */
	void (*convert)(const PixelFormat *format, const void *pixels, size_t count, bool wide,
					bool merge, void *cells);

	/* Sets page->peaks from the page's cells. */
	PageFacts (*find_peaks)(ElevationPage *page);

	/*
	 * Copies a block from a page into a patch.  "first" is the index of its first cell in the page,
	 * and the steps lead to the next layer and offset.  If the page is wide, "stored" must be too.
	 */
	void (*load_block)(const ElevationPage *page, int first, int layer_step, int offset_step,
					   StoredPatch *stored);

	/* Replaces the stored elevations in "heights" by their exact heights, relief / layer. */
	void (*project)(const View *view, const Octant *octant, const Patch *patch,
					ExactHeights *heights);

	/* Fills in patch->estimate, but for its errors.  "bases" is what the targets stand on. */
	void (*estimate)(const PatchFrame *frame, const StoredPatch *bases, Patch *patch);

	/*
	 * Compares the block's layers, from "first" to before "end", with the layer before each and
	 * with the bounds of the horizon's slots.  That leaves the targets that may be visible and the
	 * edges that may raise the horizon.  Returns whether there are any.
	 */
	bool (*classify)(const HorizonBounds *bounds, const View *view, int first, int end,
					 Patch *patch);

	/*
	 * Goes through some of those layers in order.  It compares each layer's remaining targets with
	 * the bounds of the slivers, and then raises those bounds to the layer's edges.  Returns a bit
	 * for each layer that has a target too close to the horizon for floats to decide.
	 */
	uint32_t (*sweep_layers)(const HorizonBounds *bounds, int first, int end, Patch *patch);

	/* After sweep_layers(), adds to the backlog those edges that later ones have not buried. */
	void (*keep_edges)(const HorizonBounds *bounds, Backlog *backlog, Patch *patch);

	/* Widens the bounds of a slot's slivers to enclose a part of the line through (t, h). */
	void (*enclose_line)(const HorizonBounds *bounds, int32_t slot, Span part, double t, double h,
						 double slope);

	/* Recomputes the floor and ceiling of slot first + i from its slivers, for each bit i set. */
	void (*sum_up_slots)(const HorizonBounds *bounds, int32_t first, uint64_t slots);

	/* Drops from the backlog the edges that the lower bounds have risen above. */
	void (*thin_backlog)(const HorizonBounds *bounds, Backlog *backlog);

	/* The least of some values.  It may read up to a vector beyond them. */
	float (*least)(const float *values, int32_t count);

	/*
	 * For each block of a strip, finds the stored elevation up to which nothing in the block can be
	 * seen or raise the horizon.  Returns a bit for each block that, with its rim, may be higher.
	 */
	uint32_t (*find_hidden_levels)(const HorizonBounds *bounds, const View *view,
								   const BlockStrip *strip, double levels[PAGE_SIDE_BLOCKS]);

	/*
	 * For the geodesic sweep: projects one layer of a run of points, given its stored elevations,
	 * which are read in whole vectors on both sides.  classify_run() then compares that layer with
	 * the one before.
	 */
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
