/*
 * terrain_buffer.c
 *		Laying out a buffer's arrays, and filling them from the terrain's pages.
 */
#include <math.h>
#include <string.h>

#include "engine/parallel_rays/terrain_buffer.h"

#define VECTOR_SIZE (MOST_LANES * sizeof(float))

/*
 * Rows have room for vectors to overhang.  An odd number of vectors in each keeps the rows from
 * competing for the same sets of the processor's cache.
 */
static int32_t
row_size_for(int32_t columns)
{
	return (((columns + MOST_LANES - 1) / MOST_LANES + 2) | 1) * MOST_LANES;
}

size_t
terrain_buffer_memory(int32_t side, bool raised)
{
	return (size_t) row_size_for(side) * side * (raised ? 5 : 3) * sizeof(float) + VECTOR_SIZE;
}

void
terrain_buffer_free(TerrainBuffer *buffer)
{
	if (buffer->memory)
		buffer->host->free(buffer->host, buffer->memory);
	buffer->memory = NULL;
}

static void
lay_out(TerrainBuffer *buffer, CellBox box)
{
	HeightArrays *arrays = &buffer->arrays;
	size_t size;

	if (buffer->memory == NULL)
		buffer->memory =
			buffer->host->alloc(buffer->host, terrain_buffer_memory(buffer->side, buffer->raised));
	ASSERT(row_size_for(box.x1 - box.x0) <= row_size_for(buffer->side) &&
		   box.y1 - box.y0 <= buffer->side);
	buffer->box = box;
	arrays->row_size = row_size_for(box.x1 - box.x0);
	size = (size_t) arrays->row_size * (box.y1 - box.y0);
	arrays->peaks = buffer->memory + -(uintptr_t) buffer->memory % VECTOR_SIZE / sizeof(float);
	arrays->tops = (SplitHeights){arrays->peaks + size, arrays->peaks + 2 * size};
	arrays->ground = arrays->tops;
	if (buffer->raised)
		arrays->ground = (SplitHeights){arrays->peaks + 3 * size, arrays->peaks + 4 * size};
}

void
terrain_buffer_load(TerrainBuffer *buffer, const BoxReader *reader, CellBox box)
{
	HeightArrays *arrays = &buffer->arrays;
	float residuals[2];

	/* Widen the box to whole vectors, so that no peak is found from undefined values. */
	box.x1 += (box.x0 - box.x1) & (MOST_LANES - 1);
	lay_out(buffer, box);
	residuals[0] = residuals[1] =
		box_reader_copy(reader, reader->elevations, box, arrays->tops, arrays->row_size);
	if (buffer->raised)
		residuals[1] = box_reader_copy(reader, reader->elevations->ground, box, arrays->ground,
									   arrays->row_size);
	arrays->most_residual = fmaxf(residuals[0], residuals[1]);
	for (int i = 0; i < 2; i++)
		buffer->residuals_set[i] = residuals[i] > 0;
	ray_kernels()->find_peaks(arrays, box.x1 - box.x0, box.y1 - box.y0);
}

HeightArrays
terrain_buffer_arrays(TerrainBuffer *buffer, const Zone *zone, bool observers_have_residuals)
{
	HeightArrays arrays = buffer->arrays;

	arrays.corner = ((int64_t) zone->box.y0 - buffer->box.y0) * arrays.row_size +
					((int64_t) zone->box.x0 - buffer->box.x0);
	arrays.has_residuals = observers_have_residuals || arrays.most_residual > 0;
	for (int i = 0; arrays.has_residuals && i <= buffer->raised; i++)
	{
		if (!buffer->residuals_set[i])
			memset(i ? arrays.ground.residual : arrays.tops.residual, 0,
				   sizeof(float) * arrays.row_size * (buffer->box.y1 - buffer->box.y0));
		buffer->residuals_set[i] = true;
	}
	return arrays;
}
