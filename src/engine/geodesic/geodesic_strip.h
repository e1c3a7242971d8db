/*
 * geodesic_strip.h
 *		Sweeping one wedge of directions through a "strip": the layers of one block.
 */
#ifndef VIEWSHED_GEODESIC_STRIP_H
#define VIEWSHED_GEODESIC_STRIP_H

#include "engine/common/peak_cache.h"
#include "engine/geodesic/geodesic_layer.h"

/* Rounding may put a cell on either side of the diagonal, so octants overlap by this much in t. */
#define DIAGONAL_OVERLAP 1e-9

/* A wedge keeps the peaks of this many pages along its layers, and along its offsets. */
#define KEPT_PAGES_DEEP 2
#define KEPT_PAGES_WIDE 4

/* The state of the sweep through one wedge of one band. */
typedef struct Wedge
{
	PointRun run;
	Sweep *sweep;
	Chart chart;
	WedgeEnvelope envelope;
	MetricBounds bounds; /* over the cells of the wedge in this band */
	PagePeaks peaks[KEPT_PAGES_DEEP * KEPT_PAGES_WIDE];

	/*
	 * The strip in hand.  "stored" holds one run, and its first row is the layer before the strip.
	 * The results count from the strip's first block.
	 */
	_Alignas(64) double stored[1 + BLOCK_SIDE][RUN_ROOM];
	double horizons[BLOCK_SIDE][RUN_BLOCKS * BLOCK_SIDE];
	BlockMask found[RUN_BLOCKS];
} Wedge;

/*
 * The box of layers and offsets that holds both ends of every grid edge which the directions from
 * "start" to "end" cross on their way through some layers.
 */
extern CellBox wedge_cells(const Chart *chart, double start, double end, int32_t first_layer,
						   int32_t last_layer);

/*
 * Is it certain that nothing in a box can be seen or raise the horizon?  This takes the box's peak,
 * bounds on "far" and on d^2 over the box and its rim, and the horizon's least height there.
 */
extern bool wedge_hides(const Wedge *wedge, float peak, Span far, Span squared, double floor);

/*
 * Sweeps a strip, and reports its cells if "reporting".  Returns false, and reports nothing, if the
 * wedge is too wide for its memory.
 */
extern bool wedge_sweep_strip(Wedge *wedge, int32_t first_layer, int32_t last_layer,
							  bool reporting);

#endif
