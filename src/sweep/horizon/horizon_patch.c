/*
 * horizon_patch.c
 *		Sweeping the cells of one block.
 *
 * Each cell is the far corner of a grid square, and sight lines enter that
 * square over its two near edges:
 *
 *		before ------- cell			the layer edge runs from corner to before,
 *		  |			    |			the radial edge from beside to corner
 *		corner ------ beside
 *
 * The horizon is the higher of what was merged and the edges just reached.  A near
 * edge that the square's far edges cover can never decide anything beyond them,
 * so it is not merged; nor is a far edge that the near ones shade.  The first
 * holds all over a slope that faces the observer and the second behind it, so
 * the horizon is touched only at the crest.
 */
#include <math.h>

#include "sweep/horizon/horizon_patch.h"

/* With more exact heights to find in a block, looking through the backlog for each costs more. */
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
	Patch *patch = &sector->patch;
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

/*
 * A sight line along the axis or the diagonal meets grid points alone.  Copying
 * them over their neighbours outside the octant lets the general case say so.
 */
static void
close_octant(Patch *patch)
{
	for (int row = 0; row < PATCH_ROWS; row++)
	{
		double *h = patch->tops.rows[row];
		int32_t layer = patch->layer - 1 + row;
		int32_t diagonal = PATCH_FIRST + layer - patch->offset;

		if (layer == 0)
			for (int i = PATCH_OUTER_RIM; i < PATCH_WIDTH; i++)
				h[i] = NAN;
		if (patch->offset <= 1)
			h[PATCH_RIM - patch->offset] = h[PATCH_FIRST - patch->offset];
		if (diagonal >= PATCH_RIM && diagonal + 1 < PATCH_WIDTH)
			h[diagonal + 1] = h[diagonal];
	}
}

static inline int32_t
sliver_of(const Sector *sector, int index, int bit)
{
	const HorizonBounds *bounds = &sector->horizon.bounds;
	double scale = sliver_scale(bounds, sector->patch.per_layer[1 + index]);

	return (int32_t) ((sector->patch.offset + bit) * scale) - bounds->first_slot * SLOT_SLIVERS;
}

/* Adds to what is seen in a layer those close targets that are above the exact horizon. */
static inline void
decide_close(Sector *sector, const Heights *bases, int index)
{
	Patch *patch = &sector->patch;

	for (uint32_t close = patch->close.rows[index]; close;)
	{
		int bit = take_lowest_bit(&close);
		double t = (double) (patch->offset + bit) / (patch->layer + index);
		double target =
			bases->rows[1 + index][PATCH_FIRST + bit] +
			(sector->sweep->view->target_height - CLEARANCE) * patch->per_layer[1 + index];
		double horizon = horizon_at(&sector->horizon, patch->edges_before[index], t,
									sliver_of(sector, index, bit), target);

		patch->seen.rows[index] |= (target > horizon) << bit;
	}
}

/* Finds the horizon at each valid target, and returns which those are. */
static uint32_t
find_horizons(const Sector *sector, int index, uint32_t targets, double *horizons)
{
	const Patch *patch = &sector->patch;
	const Horizon *horizon = &sector->horizon;
	const double *near = &patch->tops.rows[index][PATCH_FIRST];
	double layer = patch->layer + index;
	uint32_t valid = 0;

	while (targets)
	{
		int bit = take_lowest_bit(&targets);
		double t = (patch->offset + bit) / layer;
		double near_edge = near[bit] * (1 - t) + near[bit - 1] * t;
		double merged = horizon->backlog.count == 0
							? envelope_at(&horizon->envelope, t)
							: horizon_at(horizon, INT32_MAX, t, sliver_of(sector, index, bit), NAN);

		horizons[bit] = GREATER(near_edge, merged) * layer;
		valid |= (uint32_t) !isnan(patch->tops.rows[1 + index][PATCH_FIRST + bit]) << bit;
	}
	return valid;
}

/* Would the backlog be looked through too often while this patch is swept? */
static bool
needs_settled_horizon(const Sector *sector)
{
	int count = 0;

	/* Slivers as wide as a cell get no lower bounds from new edges. */
	if (sliver_scale(&sector->horizon.bounds, sector->patch.per_layer[BLOCK_SIDE]) < 2)
		return true;
	if (!sweep_measures_hidden_cells(sector->sweep) || block_mask_is_empty(&sector->patch.targets))
		return false;
	for (int i = 0; i < BLOCK_SIDE; i++)
		count += __builtin_popcount(sector->patch.targets.rows[i]);
	return count > MOST_LOOK_UPS;
}

/* The kernel cannot run on if the envelope has to be read or changed between two layers. */
static void
sweep_layer(Sector *sector, const Heights *bases, int index, bool settles)
{
	Horizon *horizon = &sector->horizon;
	Patch *patch = &sector->patch;

	kernels->sweep_layers(&horizon->bounds, &horizon->backlog, index, index + 1, patch);
	decide_close(sector, bases, index);

	/* The cells beside the axis may be in a later block, or off the window. */
	if (patch->inside.rows[index] & bit_span(-patch->offset, 1 - patch->offset))
		horizon_raise_axis(horizon, patch->tops.rows[1 + index][PATCH_FIRST - patch->offset]);
	if (settles)
		horizon_settle(horizon);
}

void
horizon_sweep_patch(Sector *sector, const Heights *bases)
{
	Horizon *horizon = &sector->horizon;
	Patch *patch = &sector->patch;
	CellBox block = cells_square(patch->layer, patch->offset, BLOCK_SIDE);
	int first = GREATER(sector->octant.extent.x0 - block.x0, 0);
	int end = LESSER(sector->octant.extent.x1 - block.x0, BLOCK_SIDE);
	bool measures = sweep_measures_hidden_cells(sector->sweep);
	bool settles = needs_settled_horizon(sector);
	bool by_layer;
	BlockMask measured = {{0}};
	double horizons[BLOCK_SIDE][BLOCK_SIDE];

	if (measures)
	{
		measured = patch->targets;
		patch->targets = (BlockMask){{0}};
	}
	if (patch->offset <= 1 || patch->offset + BLOCK_SIDE >= patch->layer)
		close_octant(patch);
	by_layer = settles || patch->offset <= 0 || !block_mask_is_empty(&measured);
	if (!kernels->classify(&horizon->bounds, sector->sweep->view, first, end, bases, patch) &&
		!by_layer)
		return;
	patch->seen = (BlockMask){{0}};
	patch->behind_edges = 0;
	horizon_make_room(horizon);
	if (settles)
		horizon_settle(horizon);

	if (by_layer)
		for (int index = first; index < end; index++)
		{
			measured.rows[index] =
				find_horizons(sector, index, measured.rows[index], horizons[index]);
			sweep_layer(sector, bases, index, settles);
		}
	else
	{
		kernels->sweep_layers(&horizon->bounds, &horizon->backlog, first, end, patch);
		for (int index = first; index < end; index++)
			decide_close(sector, bases, index);
	}
	if (!horizon->envelope.overflowed && !block_mask_is_empty(measures ? &measured : &patch->seen))
		octant_report(sector->sweep, &sector->octant, block, measures ? measured : patch->seen,
					  measures ? horizons[0] : NULL);
}
