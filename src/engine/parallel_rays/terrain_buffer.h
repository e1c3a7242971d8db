/*
 * terrain_buffer.h
 *		A box of terrain copied into one array, for rays to walk over.
 *
 * The kernels find an obstacle by adding a constant to a cell's index, which works only if the
 * terrain is not cut into pages.  A buffer also holds the peaks by which strides are skipped.
 */
#ifndef VIEWSHED_TERRAIN_BUFFER_H
#define VIEWSHED_TERRAIN_BUFFER_H

#include "engine/common/sweep.h"
#include "engine/parallel_rays/box_reader.h"

typedef struct TerrainBuffer
{
	SweepHost *host;
	int32_t side;  /* the side of the largest box that it can hold */
	bool raised;   /* does it also hold the ground, because that is lower than the tops? */
	float *memory; /* NULL until the first load */
	CellBox box;   /* the cells that it holds */
	HeightArrays arrays;

	/* Have the residuals been written, of the tops and of the ground? */
	bool residuals_set[2];
} TerrainBuffer;

extern size_t terrain_buffer_memory(int32_t side, bool raised);
extern void terrain_buffer_free(TerrainBuffer *buffer);

static inline bool
terrain_buffer_holds(const TerrainBuffer *buffer, CellBox box)
{
	return cells_count(cells_intersect(buffer->box, box)) == cells_count(box);
}

/* Replaces the buffer's contents by a box of the terrain. */
extern void terrain_buffer_load(TerrainBuffer *buffer, const BoxReader *reader, CellBox box);

/*
 * Returns the buffer's arrays as the observers of a zone need them.  If the observers' ground has
 * residuals, the kernels read the buffer's too, so any that it lacks are set to zero here.
 */
extern HeightArrays terrain_buffer_arrays(TerrainBuffer *buffer, const Zone *zone,
										  bool observers_have_residuals);

#endif
