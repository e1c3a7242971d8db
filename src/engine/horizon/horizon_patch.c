/*
 * horizon_patch.c
 *		Sweeping the cells of one block.
 *
 * Each cell is the far corner of a grid square, and sight lines enter that square over its two near
 * edges.  With layers growing to the right and offsets upwards:
 *
 *		before ------- cell			the layer edge runs from corner to before,
 *		  |			    |			the radial edge from beside to corner
 *		corner ------ beside
 *
 * The horizon at a cell is the higher of the horizon so far and the edge just before the cell.  A
 * near edge that the square's far edges cover can never decide anything beyond them, so it need not
 * raise the horizon.  Nor need a far edge that the near ones shade.  The first holds all over a
 * slope that faces the observer, and the second all over one that faces away.  So the horizon is
 * touched only along crests.
 *
 * A patch goes through these steps, each of which leaves less for the next:
 *
 * 1.  The kernel classify() finds the crests, and rules out most targets.
 * 2.  decide_unsure() tries, in doubles, the targets that nearly graze the edge before them.
 * 3.  The kernel sweep_layers() takes the rest past the horizon's bounds, and raises those.
 * 4.  decide_close() tries, in doubles, the targets that lie between the bounds.
 * 5.  The kernel keep_edges() puts the crests that are still on top on the backlog.
 */
#include <math.h>

#include "engine/horizon/horizon_exact.h"
#include "engine/horizon/horizon_heights.h"
#include "engine/horizon/horizon_patch.h"

/*
 * If a block needs the exact horizon at more cells than this, merging the backlog into the envelope
 * first costs less than searching it for each cell.
 */
#define MOST_LOOK_UPS 24

/* The first offset of a layer whose direction is not before t. */
static int32_t
first_offset_from(double t, int32_t layer)
{
	int32_t offset = (int32_t) (t * layer);

	return offset + ((double) offset / layer < t);
}

/* The cells of a block that are in the window and the octant. */
static inline BlockMask
cells_inside(const Octant *octant, CellBox block)
{
	CellBox box = cells_intersect(block, octant->extent);
	BlockMask inside;

	memset(&inside, 0xFF, sizeof(inside));
	if (cells_count(box) == BLOCK_CELLS && block.y1 <= block.x0)
		return inside;
	for (int32_t layer = block.x0; layer < block.x1; layer++)
		inside.rows[layer - block.x0] =
			layer >= box.x0 && layer < box.x1
				? bit_span(box.y0 - block.y0, LESSER(box.y1, layer + 1) - block.y0)
				: 0;
	return inside;
}

void
horizon_place_patch(Sector *sector, CellBox block)
{
	const Envelope *envelope = &sector->horizon.envelope;
	Patch *patch = sector->patch;
	bool on_axis = block.y0 <= 0 && !sector->octant.owns_axis;

	patch->layer = block.x0;
	patch->offset = block.y0;
	patch->targets = patch->inside = cells_inside(&sector->octant, block);
	if (answered_has(&sector->answered, block) || answered_has(&sector->handed_over, block))
		patch->targets = (BlockMask){{0}};
	if (on_axis || block.y0 <= envelope->start * block.x1 || block.y1 >= envelope->end * block.x0)
		for (int32_t layer = GREATER(block.x0, 1); layer < block.x1; layer++)
			patch->targets.rows[layer - block.x0] &=
				bit_span(GREATER(first_offset_from(envelope->start, layer), on_axis) - block.y0,
						 first_offset_from(envelope->end, layer) - block.y0);
	if (sector->sweep->filter)
		octant_keep_wanted(sector->sweep, &sector->octant, block, &patch->targets);
}

/* The direction of one of the block's cells, in slivers from the horizon's first. */
static inline double
place_of(const Sector *sector, int index, int bit)
{
	const HorizonBounds *bounds = &sector->horizon.bounds;
	double scale = sliver_scale(bounds, sector->patch->per_layer[1 + index]);

	return (sector->patch->offset + bit) * scale - bounds->first_slot * SLOT_SLIVERS;
}

static inline double
exact_height(const Sector *sector, int row, int bit)
{
	return horizon_project(&sector->horizon, stored_at(&sector->patch->tops, row, bit),
						   sector->patch->layer - 1 + row, sector->patch->offset + bit);
}

/* Removes from patch->seen those unsure targets of a layer that the edge just before them hides. */
static void
decide_unsure(Sector *sector, const StoredPatch *bases, int index)
{
	Patch *patch = sector->patch;
	double layer = patch->layer + index;

	for (uint32_t unsure = patch->unsure.rows[index]; unsure;)
	{
		int bit = take_lowest_bit(&unsure);
		double offset = patch->offset + bit;
		double near_edge = exact_height(sector, index, bit) * (layer - offset) +
						   exact_height(sector, index, bit - 1) * offset;
		double target = horizon_project_target(&sector->horizon, stored_at(bases, 1 + index, bit),
											   patch->layer + index, patch->offset + bit);

		if (near_edge >= target * layer)
			patch->seen.rows[index] &= ~(1 << bit);
	}
}

/* Adds to patch->seen those close targets of a layer that are above the exact horizon. */
static inline void
decide_close(Sector *sector, const StoredPatch *bases, int index)
{
	Patch *patch = sector->patch;

	for (uint32_t close = patch->close.rows[index]; close;)
	{
		int bit = take_lowest_bit(&close);
		float estimate = patch->estimate.targets[index][bit];
		CloseTarget target = {patch->layer + index,
							  patch->offset + bit,
							  place_of(sector, index, bit),
							  stored_at(bases, 1 + index, bit),
							  {estimate - patch->estimate.error, estimate + patch->estimate.error}};

		if (!horizon_hides(&sector->horizon, patch, &target))
			patch->seen.rows[index] |= 1 << bit;
	}
}

/*
 * Finds the relief of the horizon at each target of a layer.  Returns the targets that are not
 * void.
 */
static uint32_t
find_horizons(const Sector *sector, const ExactHeights *exact, int index, uint32_t targets,
			  double *horizons)
{
	const Patch *patch = sector->patch;
	const Horizon *horizon = &sector->horizon;
	const double *near = &exact->rows[index][PATCH_FIRST];
	double layer = patch->layer + index;
	uint32_t valid = 0;

	while (targets)
	{
		int bit = take_lowest_bit(&targets);
		double t = (patch->offset + bit) / layer;
		double near_edge = near[bit] * (1 - t) + near[bit - 1] * t;
		double merged =
			horizon->backlog.count == 0
				? envelope_at(&horizon->envelope, t)
				: horizon_at(horizon,
							 &(HorizonProbe){t, (int32_t) place_of(sector, index, bit), NAN, NAN});

		horizons[bit] = GREATER(near_edge, merged) * layer;
		valid |= (uint32_t) !isnan(exact->rows[1 + index][PATCH_FIRST + bit]) << bit;
	}
	return valid;
}

/*
 * Should this patch's edges be merged into the envelope at once?  Otherwise the backlog would be
 * searched too often.
 */
static bool
needs_merged_backlog(const Sector *sector)
{
	int count = 0;

	/*
	 * An edge that spans hardly a sliver cannot raise a lower bound, so bounds would decide little.
	 */
	if (sliver_scale(&sector->horizon.bounds, sector->patch->per_layer[BLOCK_SIDE]) < 2)
		return true;
	if (!sweep_measures_hidden_cells(sector->sweep) || block_mask_is_empty(&sector->patch->targets))
		return false;
	for (int i = 0; i < BLOCK_SIDE; i++)
		count += __builtin_popcount(sector->patch->targets.rows[i]);
	return count > MOST_LOOK_UPS;
}

static void
sweep_layers(Sector *sector, const StoredPatch *bases, int first, int end)
{
	Horizon *horizon = &sector->horizon;
	Patch *patch = sector->patch;

	for (uint32_t rows = kernels()->sweep_layers(&horizon->bounds, first, end, patch); rows;)
		decide_close(sector, bases, take_lowest_bit(&rows));
	if (patch->edges.kept < patch->edges.raised)
		kernels()->keep_edges(&horizon->bounds, &horizon->backlog, patch);
}

/* Sweeps a single layer, for when the envelope has to be read or changed between two layers. */
static void
sweep_layer(Sector *sector, const StoredPatch *bases, int index, bool merges_at_once)
{
	Horizon *horizon = &sector->horizon;
	Patch *patch = sector->patch;

	sweep_layers(sector, bases, index, index + 1);

	/*
	 * A point on the axis is added by itself.  The edge from it may belong to a later block, or lie
	 * outside the window.
	 */
	if (patch->inside.rows[index] & bit_span(-patch->offset, 1 - patch->offset))
		horizon_raise_axis(horizon, exact_height(sector, 1 + index, -patch->offset));
	if (merges_at_once)
		horizon_merge_backlog(horizon);
}

void
horizon_sweep_patch(Sector *sector, const StoredPatch *bases)
{
	Horizon *horizon = &sector->horizon;
	Patch *patch = sector->patch;
	CellBox block = cells_square(patch->layer, patch->offset, BLOCK_SIDE);
	int first = GREATER(sector->octant.extent.x0 - block.x0, 0);
	int end = LESSER(sector->octant.extent.x1 - block.x0, BLOCK_SIDE);
	bool measures = sweep_measures_hidden_cells(sector->sweep);
	bool merges_at_once = needs_merged_backlog(sector);
	bool by_layer;
	BlockMask measured = {{0}};
	ExactHeights exact;
	double horizons[BLOCK_SIDE][BLOCK_SIDE];

	/* If hidden cells have values too, each target gets its horizon rather than a verdict. */
	if (measures)
	{
		measured = patch->targets;
		patch->targets = (BlockMask){{0}};
	}
	by_layer = merges_at_once || patch->offset <= 0 || !block_mask_is_empty(&measured);
	if (!kernels()->classify(&horizon->bounds, sector->sweep->view, first, end, patch) && !by_layer)
		return;
	for (uint32_t rows = patch->unsure_rows; rows;)
		decide_unsure(sector, bases, take_lowest_bit(&rows));
	ASSERT(first >= 0 && first < end && end <= BLOCK_SIDE);
	if (measures && !block_mask_is_empty(&measured))
		heights_project(sector, &exact);
	horizon_make_room(horizon);
	if (merges_at_once)
		horizon_merge_backlog(horizon);

	if (by_layer)
		for (int index = first; index < end; index++)
		{
			measured.rows[index] =
				find_horizons(sector, &exact, index, measured.rows[index], horizons[index]);
			sweep_layer(sector, bases, index, merges_at_once);
		}
	else
		sweep_layers(sector, bases, first, end);
	if (!horizon->envelope.overflowed && !block_mask_is_empty(measures ? &measured : &patch->seen))
		octant_report(sector->sweep, &sector->octant, block, measures ? measured : patch->seen,
					  measures ? horizons[0] : NULL);
}
