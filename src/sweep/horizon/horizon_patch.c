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
 * The horizon is the higher of the envelope and the edges just reached.  A near
 * edge that the square's far edges cover can never decide anything beyond them,
 * so it is not merged; nor is a far edge that the near ones shade.  The first
 * holds all over a slope that faces the observer and the second behind it, so
 * the envelope is touched only at the crest.
 */
#include <math.h>

#include "sweep/horizon/horizon_patch.h"

/* What the block's cells came to, a row for each layer. */
typedef struct PatchResult
{
	BlockMask cells;
	double horizons[BLOCK_CELLS];
} PatchResult;

/*
 * A sight line along the axis or the diagonal meets grid points alone.  Copying
 * them over their neighbours outside the octant lets the general case say so.
 */
static void
close_octant(Patch *patch)
{
	for (int row = 0; row <= BLOCK_SIDE; row++)
	{
		double *h = patch->rows[row].h;
		int32_t layer = patch->layer - 1 + row;
		int32_t diagonal = PATCH_FIRST + layer - patch->offset;

		if (layer == 0)
			for (int i = PATCH_RIM; i < PATCH_WIDTH; i++)
				h[i] = NAN;
		if (patch->offset <= 0)
			h[PATCH_RIM - patch->offset] = h[PATCH_FIRST - patch->offset];
		if (diagonal >= PATCH_RIM && diagonal + 1 < PATCH_WIDTH)
			h[diagonal + 1] = h[diagonal];
	}
}

static inline void
raise_between(Envelope *envelope, double t0, double h0, double t1, double h1)
{
	envelope_raise(envelope, &(Line){t0, h0, (h1 - h0) / (t1 - t0)}, t1);
}

static void
merge_edges(Envelope *envelope, const PatchRow *row, uint32_t layer_edges, uint32_t radial_edges)
{
	const PatchRow *near = row - 1;

	while (layer_edges)
	{
		int i = PATCH_RIM + take_lowest_bit(&layer_edges);

		if (isnan(near->h[i + 1]))
			envelope_raise(envelope, &(Line){near->t[i], near->h[i], 0}, just_after(near->t[i]));
		else
			raise_between(envelope, near->t[i], near->h[i], near->t[i + 1], near->h[i + 1]);
	}
	while (radial_edges)
	{
		int i = PATCH_RIM + take_lowest_bit(&radial_edges);

		if (!isnan(row->h[i]) && row->t[i] < near->t[i])
			raise_between(envelope, row->t[i], row->h[i], near->t[i], near->h[i]);
	}
}

static void
merge_axis_point(Envelope *envelope, double h)
{
	if (!isnan(h))
		envelope_raise(envelope, &(Line){0, h, 0}, just_after(0));
}

static uint32_t
decide_unsure(const Sector *sector, const PatchRow *row, int32_t layer, uint32_t unsure)
{
	double lift = (sector->sweep->view->target_height - CLEARANCE) / layer;
	uint32_t seen = 0;

	while (unsure)
	{
		int bit = take_lowest_bit(&unsure);
		int i = PATCH_FIRST + bit;

		seen |= (uint32_t) (row->h[i] + lift > envelope_at(&sector->envelope, row->t[i])) << bit;
	}
	return seen;
}

/* Finds the horizon at each valid target, and returns which those are. */
static uint32_t
find_horizons(const Sector *sector, const PatchRow *row, int32_t layer, uint32_t targets,
			  double *horizons)
{
	const PatchRow *near = row - 1;
	uint32_t valid = 0;

	while (targets)
	{
		int bit = take_lowest_bit(&targets);
		int i = PATCH_FIRST + bit;
		double near_edge = near->h[i] * (1 - row->t[i]) + near->h[i - 1] * row->t[i];
		double merged = envelope_at(&sector->envelope, row->t[i]);

		horizons[bit] = GREATER(near_edge, merged) * layer;
		valid |= (uint32_t) !isnan(row->h[i]) << bit;
	}
	return valid;
}

void
horizon_sweep_patch(Sector *sector)
{
	const View *view = sector->sweep->view;
	Envelope *envelope = &sector->envelope;
	Patch *patch = &sector->patch;
	CellBox block = cells_square(patch->layer, patch->offset, BLOCK_SIDE);
	CellBox box = cells_intersect(block, sector->octant.extent);
	uint32_t off_axis = bit_span(1 - patch->offset, BLOCK_SIDE);
	uint32_t owned = sector->octant.owns_axis ? UINT16_MAX : off_axis;
	uint32_t any = 0;
	bool wants_horizons = sweep_wants_horizons(sector->sweep);
	bool skips_hidden =
		sweep_may_skip_hidden(sector->sweep, octant_to_grid(&sector->octant, block));
	PatchResult result;

	kernels->project(view, &sector->octant, patch);
	if (patch->offset <= 0 || patch->offset + BLOCK_SIDE >= patch->layer)
		close_octant(patch);
	kernels->place_row(&envelope->bounds, GREATER(box.x0 - 1, 1), patch->offset,
					   &patch->rows[box.x0 - patch->layer]);
	result.cells = (BlockMask){{0}};

	for (int32_t layer = box.x0; layer < box.x1; layer++)
	{
		int index = layer - patch->layer;
		PatchRow *row = &patch->rows[1 + index];
		RowWork work = kernels->classify_row(&envelope->bounds, view, layer, patch->offset, row);
		uint32_t inside =
			bit_span(box.y0 - patch->offset, LESSER(box.y1, layer + 1) - patch->offset);
		uint32_t targets = sector->reporting ? inside & owned & work.in_sector : 0;

		/* Targets come first: a radial edge starts at one of them. */
		if (skips_hidden && work.unsure & targets)
			targets &= work.seen | decide_unsure(sector, row, layer, work.unsure & targets);
		else if (skips_hidden)
			targets &= work.seen;
		if (wants_horizons)
			targets = find_horizons(sector, row, layer, targets,
									&result.horizons[(size_t) index * BLOCK_SIDE]);
		result.cells.rows[index] = (uint16_t) targets;
		any |= targets;

		/* The cells beside the axis may be in a later block, or off the window. */
		if (inside & ~off_axis)
			merge_axis_point(envelope, row->h[PATCH_FIRST - patch->offset]);
		inside &= off_axis;
		row->shaded &= inside;
		if ((work.layer_edges | work.radial_edges) & inside)
			merge_edges(envelope, row, work.layer_edges & inside, work.radial_edges & inside);
	}
	if (any)
		octant_report(sector->sweep, &sector->octant, block, result.cells,
					  wants_horizons ? result.horizons : NULL);
}
