/*
 * walker.c
 *		Deciding which legs of a ray have to be walked, and from which cells.
 */
#include <math.h>
#include <string.h>

#include "engine/parallel_rays/walker.h"

/* The squares of a leg's strides overhang the cells that the leg passes by less than this. */
#define RIM (STRIDE_SQUARE / 2 + 1)
#define DISTANT_SIDE (ZONE_SIDE + LEG_LAYERS + MOST_LANES)
#define DISTANT_BLOCKS (DISTANT_SIDE / BLOCK_SIDE + 2)

#define ALIGNMENT 64
#define OWN_MEMORY (sizeof(ZoneWalker) + ALIGNMENT)

/*
 * A long stretch is bounded by a chain of boxes this deep, which hugs the ray better than one box.
 */
#define LINK_LAYERS PAGE_SIDE
#define LINKS_BETWEEN_POLLS 1024

size_t
walker_least_memory(bool with_ground)
{
	return OWN_MEMORY + terrain_buffer_memory(DISTANT_SIDE, with_ground);
}

static int32_t
side_around(int32_t margin)
{
	return ZONE_SIDE + 2 * margin;
}

ZoneWalker *
walker_create(SweepHost *host, size_t memory, Elevations *elevations, CellBox bounds, int32_t wrap,
			  bool with_ground, int32_t margin)
{
	char *block = host->alloc(host, OWN_MEMORY);
	ZoneWalker *walker = (ZoneWalker *) (block + -(uintptr_t) block % ALIGNMENT);

	memset(walker, 0, sizeof(*walker));
	walker->host = host;
	walker->memory = block;
	walker->reader.elevations = elevations;
	walker->reader.bounds = bounds;
	walker->reader.wrap = wrap;

	margin = margin > 0 ? block_start(margin + RIM + BLOCK_SIDE) : 0;
	while (margin > 0 && walker_least_memory(with_ground) +
								 terrain_buffer_memory(side_around(margin), with_ground) >
							 memory)
		margin -= BLOCK_SIDE;
	walker->around_margin = margin;
	walker->around =
		(TerrainBuffer){.host = host, .side = side_around(margin), .raised = with_ground};
	walker->distant = (TerrainBuffer){.host = host, .side = DISTANT_SIDE, .raised = with_ground};
	return walker;
}

void
walker_free(ZoneWalker *walker)
{
	terrain_buffer_free(&walker->around);
	terrain_buffer_free(&walker->distant);
	walker->host->free(walker->host, walker->memory);
}

static CellBox
box_of_mask(const ZoneMask *mask)
{
	CellBox box = {0};

	for (int row = 0; row < ZONE_SIDE; row++)
		for (int word = 0; word < ZONE_SIDE / 64; word++)
		{
			uint64_t bits = mask->rows[row][word];

			if (bits)
				box =
					cells_enclose(box, (CellBox){64 * word + __builtin_ctzll(bits), row,
												 64 * word + 64 - __builtin_clzll(bits), row + 1});
		}
	return box;
}

static CellBox
in_grid(const ZoneWalker *walker, CellBox box)
{
	return cells_shift(box, walker->zone->box.x0, walker->zone->box.y0);
}

/* Sets the observers' ground, which is NaN for the cells that are not wanted. */
static void
read_ground(ZoneWalker *walker, const ZoneMask *wanted)
{
	ZoneObservers *observers = &walker->observers;
	CellBox box = walker->cells;
	int first = box.y0 * ZONE_SIDE + box.x0;
	size_t rows_size = sizeof(float) * (box.y1 - box.y0) * ZONE_SIDE;

	memset(observers->ground + (first - box.x0), 0xFF, rows_size);
	memset(observers->ground_residual + (first - box.x0), 0, rows_size);
	walker->has_residuals =
		box_reader_copy(
			&walker->reader, walker->reader.elevations->ground, in_grid(walker, box),
			(SplitHeights){observers->ground + first, observers->ground_residual + first},
			ZONE_SIDE) > 0;
	for (int row = box.y0; row < box.y1; row++)
		for (int word = 0; word < ZONE_SIDE / 64; word++)
			for (uint64_t left_out = ~wanted->rows[row][word]; left_out; left_out &= left_out - 1)
				observers->ground[row * ZONE_SIDE + 64 * word + __builtin_ctzll(left_out)] = NAN;
}

/* Lists the bundles in which any cell has ground. */
static void
list_bundles(ZoneWalker *walker)
{
	int lanes = ray_kernels()->lanes;
	CellBox box = walker->cells;

	walker->all.count = 0;
	for (int row = box.y0; row < box.y1; row++)
		for (int column = box.x0 & -lanes; column < box.x1; column += lanes)
		{
			int cell = row * ZONE_SIDE + column;
			int lane = 0;

			while (lane < lanes && isnan(walker->observers.ground[cell + lane]))
				lane++;
			if (lane < lanes)
				walker->all.cells[walker->all.count++] = (uint16_t) cell;
		}
}

/* The box around the cells of some bundles, counted from the zone's corner. */
static CellBox
box_of_bundles(const Bundles *bundles)
{
	int least = ZONE_SIDE;
	int most = 0;

	for (int i = 0; i < bundles->count; i++)
	{
		least = LESSER(least, bundles->cells[i] % ZONE_SIDE);
		most = GREATER(most, bundles->cells[i] % ZONE_SIDE);
	}
	ASSERT(bundles->count > 0);
	return (CellBox){least, bundles->cells[0] / ZONE_SIDE, most + ray_kernels()->lanes,
					 bundles->cells[bundles->count - 1] / ZONE_SIDE + 1};
}

bool
walker_enter(ZoneWalker *walker, const Zone *zone, const ZoneMask *wanted)
{
	CellBox around;

	ASSERT(zone->box.x1 - zone->box.x0 <= ZONE_SIDE && zone->box.y1 - zone->box.y0 <= ZONE_SIDE);
	walker->zone = zone;
	walker->cells = box_of_mask(wanted);
	if (cells_empty(walker->cells))
		return false;
	read_ground(walker, wanted);
	list_bundles(walker);
	if (walker->all.count == 0)
		return false;

	/* A buffer that still has half the margin is kept, which lets small zones share one. */
	around = in_grid(walker, box_of_bundles(&walker->all));
	if (walker->around_margin > 0 &&
		!terrain_buffer_holds(&walker->around, cells_grow(around, walker->around_margin / 2)))
		terrain_buffer_load(&walker->around, &walker->reader,
							cells_grow(around, walker->around_margin));
	return true;
}

/* For each block of the zone, finds the highest peak that its cells' rays pass in a leg. */
static void
find_leg_peaks(ZoneWalker *walker, const ParallelRay *ray, int32_t first, int32_t last,
			   float peaks[ZONE_SIDE_BLOCKS][ZONE_SIDE_BLOCKS])
{
	CellBox blocks = {block_start(walker->cells.x0), block_start(walker->cells.y0),
					  block_start(walker->cells.x1 - 1) + BLOCK_SIDE,
					  block_start(walker->cells.y1 - 1) + BLOCK_SIDE};
	CellBox passed = ray_cells_passed(ray, in_grid(walker, blocks), first, last);
	CellBox corner = in_grid(walker, cells_square(blocks.x0, blocks.y0, BLOCK_SIDE));
	int columns = (blocks.x1 - blocks.x0) / BLOCK_SIDE;
	int rows = (blocks.y1 - blocks.y0) / BLOCK_SIDE;
	float under[DISTANT_BLOCKS][DISTANT_BLOCKS];
	uint32_t touched[DISTANT_BLOCKS] = {0};

	/*
	 * Mark the blocks that the rays from the zone's first block pass.  Every other block's rays
	 * pass the same pattern, moved along as far as that block is.
	 */
	for (int32_t layer = first; layer <= last; layer += STRIDE_LAYERS)
	{
		CellBox box = cells_shift(
			ray_cells_passed(ray, corner, layer, LESSER(layer + STRIDE_LAYERS - 1, last)),
			-block_start(passed.x0), -block_start(passed.y0));

		for (int y = box.y0 / BLOCK_SIDE; y <= (box.y1 - 1) / BLOCK_SIDE; y++)
			touched[y] |= bit_span(box.x0 / BLOCK_SIDE, (box.x1 - 1) / BLOCK_SIDE + 1);
	}
	box_reader_peaks(&walker->reader, passed, under[0], DISTANT_BLOCKS);
	for (int row = 0; row < rows; row++)
	{
		float *peak = &peaks[blocks.y0 / BLOCK_SIDE + row][blocks.x0 / BLOCK_SIDE];

		for (int column = 0; column < columns; column++)
			peak[column] = -INFINITY;
		for (int y = 0; y < DISTANT_BLOCKS; y++)
			for (uint32_t bits = touched[y]; bits;)
			{
				const float *from = &under[row + y][take_lowest_bit(&bits)];

				for (int column = 0; column < columns; column++)
					peak[column] = GREATER(from[column], peak[column]);
			}
	}
}

static void
walk_leg(ZoneWalker *walker, const ParallelRay *ray, int32_t first, int32_t last, RayGoal goal)
{
	const RayKernels *loops = ray_kernels();
	float peaks[ZONE_SIDE_BLOCKS][ZONE_SIDE_BLOCKS];
	TerrainBuffer *buffer = &walker->around;
	CellBox needed;
	HeightArrays arrays;

	walker->host->poll(walker->host, walker->done);
	find_leg_peaks(walker, ray, first, last, peaks);
	loops->choose(&walker->observers, &walker->all, ray_bound(ray, first, last), peaks[0],
				  &walker->chosen);
	if (walker->chosen.count == 0)
		return;

	needed = cells_grow(
		ray_cells_passed(ray, in_grid(walker, box_of_bundles(&walker->chosen)), first, last), RIM);
	if (!terrain_buffer_holds(buffer, needed))
		buffer = &walker->distant;
	if (!terrain_buffer_holds(buffer, needed))
		terrain_buffer_load(buffer, &walker->reader, needed);
	arrays = terrain_buffer_arrays(buffer, walker->zone, walker->has_residuals);
	ray_plan_leg(ray, first, last, arrays.row_size, &walker->leg);
	loops->walk(&walker->observers, &walker->chosen, &arrays, &walker->leg, goal);
}

/* The highest top of the pages that the observers' rays pass between two layers. */
static float
top_of_stretch(ZoneWalker *walker, const ParallelRay *ray, int32_t first, int32_t last)
{
	CellBox cells = in_grid(walker, walker->cells);
	float top = -INFINITY;

	for (int32_t link = 0; first <= last && top < INFINITY; first += LINK_LAYERS)
	{
		CellBox passed = ray_cells_passed(ray, cells, first, LESSER(first + LINK_LAYERS - 1, last));

		if (++link % LINKS_BETWEEN_POLLS == 0)
			walker->host->poll(walker->host, walker->done);
		top = fmaxf(top, box_reader_top(&walker->reader, passed));
	}
	return top;
}

static bool
may_matter(ZoneWalker *walker, const ParallelRay *ray, int32_t first, int32_t last)
{
	float top = top_of_stretch(walker, ray, first, last);

	return top > -INFINITY && ray_kernels()->any_may_meet(&walker->observers, &walker->all,
														  ray_bound(ray, first, last), top);
}

void
walker_follow(ZoneWalker *walker, const ParallelRay *ray, RayGoal goal)
{
	int32_t length = LEG_LAYERS;

	/* The stretch doubles whenever one is skipped, and halves when one cannot be, down to a leg. */
	for (int32_t first = 1; first <= ray->last_layer;)
	{
		int32_t last = LESSER(first + length - 1, ray->last_layer);

		if (!may_matter(walker, ray, first, last))
			length *= 2;
		else if (length > LEG_LAYERS)
		{
			length /= 2;
			continue;
		}
		else
			walk_leg(walker, ray, first, last, goal);
		first = last + 1;
	}
}
