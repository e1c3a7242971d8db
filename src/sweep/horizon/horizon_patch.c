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

BlockMask
horizon_block_targets(const Sector *sector, CellBox block)
{
	const Envelope *envelope = &sector->horizon.envelope;
	BlockMask targets = cells_inside(&sector->octant, block);
	bool on_axis = block.y0 <= 0 && !sector->octant.owns_axis;

	if (answered_has(&sector->answered, block) || answered_has(&sector->handed_over, block))
		return (BlockMask){{0}};
	if (on_axis || block.y0 <= envelope->start * block.x1 || block.y1 >= envelope->end * block.x0)
		for (int32_t layer = GREATER(block.x0, 1); layer < block.x1; layer++)
			targets.rows[layer - block.x0] &=
				bit_span(GREATER(first_offset_from(envelope->start, layer), on_axis) - block.y0,
						 first_offset_from(envelope->end, layer) - block.y0);
	if (sector->sweep->filter)
		octant_keep_wanted(sector->sweep, &sector->octant, block, &targets);
	return targets;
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
sliver_of(const HorizonBounds *bounds, double scale, int32_t offset)
{
	return (int32_t) (offset * scale) - bounds->first_slot * SLOT_SLIVERS;
}

/* Which of some targets in a row of the block are above the horizon. */
static inline uint32_t
find_visible(const Sector *sector, const Heights *bases, int index, uint32_t targets)
{
	const Patch *patch = &sector->patch;
	const HorizonBounds *bounds = &sector->horizon.bounds;
	double scale = sliver_scale(bounds, patch->per_layer[1 + index]);
	uint32_t seen = 0;
	uint32_t close = 0;

	while (targets)
	{
		int bit = take_lowest_bit(&targets);
		int32_t sliver = sliver_of(bounds, scale, patch->offset + bit);
		float target = patch->targets[index][bit];

		seen |= (uint32_t) (target > bounds->upper[sliver]) << bit;
		close |= (uint32_t) (target >= bounds->lower[sliver]) << bit;
	}
	for (close &= ~seen; close;)
	{
		int bit = take_lowest_bit(&close);
		int32_t offset = patch->offset + bit;
		double target =
			bases->rows[1 + index][PATCH_FIRST + bit] +
			(sector->sweep->view->target_height - CLEARANCE) * patch->per_layer[1 + index];

		seen |= (uint32_t) (target > horizon_at(&sector->horizon,
												(double) offset / (patch->layer + index),
												sliver_of(bounds, scale, offset), target))
				<< bit;
	}
	return seen;
}

/* Finds the horizon at each valid target, and returns which those are. */
static uint32_t
find_horizons(const Sector *sector, int index, uint32_t targets, double *horizons)
{
	const Patch *patch = &sector->patch;
	const Horizon *horizon = &sector->horizon;
	const double *near = &patch->tops.rows[index][PATCH_FIRST];
	double layer = patch->layer + index;
	double scale = sliver_scale(&horizon->bounds, patch->per_layer[1 + index]);
	uint32_t valid = 0;

	while (targets)
	{
		int bit = take_lowest_bit(&targets);
		int32_t offset = patch->offset + bit;
		double t = offset / layer;
		double near_edge = near[bit] * (1 - t) + near[bit - 1] * t;
		double merged =
			horizon->backlog.count == 0
				? envelope_at(&horizon->envelope, t)
				: horizon_at(horizon, t, sliver_of(&horizon->bounds, scale, offset), INFINITY);

		horizons[bit] = GREATER(near_edge, merged) * layer;
		valid |= (uint32_t) !isnan(patch->tops.rows[1 + index][PATCH_FIRST + bit]) << bit;
	}
	return valid;
}

/* Would the backlog be looked through too often while this patch is swept? */
static bool
needs_settled_horizon(const Sector *sector, const BlockMask *targets)
{
	int count = 0;

	/* Slivers as wide as a cell get no lower bounds from new edges. */
	if (sliver_scale(&sector->horizon.bounds, sector->patch.per_layer[BLOCK_SIDE]) < 2)
		return true;
	for (int i = 0; i < BLOCK_SIDE && sweep_measures_hidden_cells(sector->sweep); i++)
		count += __builtin_popcount(targets->rows[i]);
	return count > MOST_LOOK_UPS;
}

void
horizon_sweep_patch(Sector *sector, const BlockMask *targets, const Heights *bases)
{
	Horizon *horizon = &sector->horizon;
	Patch *patch = &sector->patch;
	CellBox block = cells_square(patch->layer, patch->offset, BLOCK_SIDE);
	CellBox box = cells_intersect(block, sector->octant.extent);
	BlockMask inside = cells_inside(&sector->octant, block);
	uint32_t axis = bit_span(-patch->offset, 1 - patch->offset);
	uint32_t with_length = (uint16_t) ~axis | ~bit_span(0, 2 - patch->offset) << RADIAL_EDGES;
	bool wants_horizons = sweep_measures_hidden_cells(sector->sweep);
	bool settles = needs_settled_horizon(sector, targets);
	uint32_t behind_edges = 0; /* the offsets that this patch's own edges may hide */
	int32_t first_edge;
	BlockMask cells = {{0}};
	double horizons[BLOCK_SIDE][BLOCK_SIDE];

	if (patch->offset <= 1 || patch->offset + BLOCK_SIDE >= patch->layer)
		close_octant(patch);
	kernels->classify(&horizon->bounds, sector->sweep->view, 1 + box.x0 - block.x0,
					  1 + box.x1 - block.x0, bases, patch);
	horizon_make_room(horizon);
	if (settles)
		horizon_settle(horizon);
	first_edge = horizon->backlog.count;

	for (int index = box.x0 - block.x0; index < box.x1 - block.x0; index++)
	{
		uint32_t hopeful = targets->rows[index] & patch->hopeful.rows[index];
		uint32_t doubtful = hopeful & (behind_edges | ~patch->clear.rows[index]);
		uint32_t edges = (patch->layer_edges.rows[index] & inside.rows[index]) |
						 (uint32_t) (patch->radial_edges.rows[index] & inside.rows[index])
							 << RADIAL_EDGES;

		/* Targets come first: a radial edge starts at one of them. */
		if (wants_horizons)
			cells.rows[index] = find_horizons(sector, index, targets->rows[index], horizons[index]);
		else
			cells.rows[index] =
				(hopeful & ~doubtful) | find_visible(sector, bases, index, doubtful);

		/* The cells beside the axis may be in a later block, or off the window. */
		if (inside.rows[index] & axis)
			horizon_raise_axis(horizon, patch->tops.rows[1 + index][PATCH_FIRST - patch->offset]);
		if (edges & with_length)
		{
			edges = kernels->raise_edges(&horizon->bounds, &horizon->backlog, patch, 1 + index,
										 edges & with_length);
			behind_edges |= edges | edges >> RADIAL_EDGES;
			if (settles)
			{
				horizon_sum_up(horizon, 0);
				horizon_settle(horizon);
			}
		}
		behind_edges |= behind_edges << 1 | axis;
	}
	horizon_sum_up(horizon, first_edge);
	if (!horizon->envelope.overflowed && !block_mask_is_empty(&cells))
		octant_report(sector->sweep, &sector->octant, block, cells,
					  wants_horizons ? horizons[0] : NULL);
}
