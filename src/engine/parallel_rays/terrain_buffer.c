/*
 * terrain_buffer.c
 *		Copying terrain out of its pages.
 */
#include <math.h>
#include <string.h>

#include "engine/parallel_rays/terrain_buffer.h"

#define VECTOR_SIZE (MOST_LANES * sizeof(float))

/* Leaves room for vectors to overhang.  An odd number of them spreads rows over the cache. */
static int32_t
row_size_for(int32_t columns)
{
	return (((columns + MOST_LANES - 1) / MOST_LANES + 2) | 1) * MOST_LANES;
}

size_t
stage_memory(int32_t side, bool raised)
{
	return (size_t) row_size_for(side) * side * (raised ? 5 : 3) * sizeof(float) + VECTOR_SIZE;
}

void
stage_free(Stage *stage)
{
	if (stage->memory)
		stage->host->free(stage->host, stage->memory);
	stage->memory = NULL;
}

static void
lay_out(Stage *stage, CellBox box)
{
	Relief *relief = &stage->relief;
	size_t size;

	if (stage->memory == NULL)
		stage->memory = stage->host->alloc(stage->host, stage_memory(stage->side, stage->raised));
	stage->box = box;
	relief->row_size = row_size_for(box.x1 - box.x0);
	size = (size_t) relief->row_size * (box.y1 - box.y0);
	relief->peaks = stage->memory + -(uintptr_t) stage->memory % VECTOR_SIZE / sizeof(float);
	relief->tops = (SplitHeights){relief->peaks + size, relief->peaks + 2 * size};
	relief->ground = relief->tops;
	if (stage->raised)
		relief->ground = (SplitHeights){relief->peaks + 3 * size, relief->peaks + 4 * size};
}

void
stage_load(Stage *stage, const Land *land, CellBox box)
{
	Relief *relief = &stage->relief;
	float rests[2];

	/* Whole vectors, so that the peaks are found from nothing undefined. */
	box.x1 += (box.x0 - box.x1) & (MOST_LANES - 1);
	lay_out(stage, box);
	rests[0] = rests[1] = land_read(land, land->elevations, box, relief->tops, relief->row_size);
	if (stage->raised)
		rests[1] = land_read(land, land->elevations->ground, box, relief->ground, relief->row_size);
	relief->most_rest = fmaxf(rests[0], rests[1]);
	for (int i = 0; i < 2; i++)
		stage->rests_set[i] = rests[i] > 0;
	ray_kernels()->find_peaks(relief, box.x1 - box.x0, box.y1 - box.y0);
}

Relief
stage_relief(Stage *stage, const Zone *zone, bool observers_precise)
{
	Relief relief = stage->relief;

	relief.corner = ((int64_t) zone->box.y0 - stage->box.y0) * relief.row_size +
					((int64_t) zone->box.x0 - stage->box.x0);
	relief.precise = observers_precise || relief.most_rest > 0;
	for (int i = 0; relief.precise && i <= stage->raised; i++)
	{
		if (!stage->rests_set[i])
			memset(i ? relief.ground.rest : relief.tops.rest, 0,
				   sizeof(float) * relief.row_size * (stage->box.y1 - stage->box.y0));
		stage->rests_set[i] = true;
	}
	return relief;
}
