/*
 * terrain_buffer.h
 *		A box of terrain laid out in one piece, for rays to walk over.
 */
#ifndef VIEWSHED_TERRAIN_BUFFER_H
#define VIEWSHED_TERRAIN_BUFFER_H

#include "engine/common/sweep.h"
#include "engine/parallel_rays/box_reader.h"

typedef struct TerrainBuffer
{
	SweepHost *host;
	int32_t side;  /* of the largest box that it takes */
	bool raised;   /* does it hold the ground too, apart from what blocks? */
	float *memory; /* NULL until it is used */
	CellBox box;   /* empty until then */
	HeightArrays arrays;
	bool residuals_set[2];
} TerrainBuffer;

extern size_t terrain_buffer_memory(int32_t side, bool raised);
extern void terrain_buffer_free(TerrainBuffer *buffer);

static inline bool
terrain_buffer_holds(const TerrainBuffer *buffer, CellBox box)
{
	return cells_count(cells_intersect(buffer->box, box)) == cells_count(box);
}

extern void terrain_buffer_load(TerrainBuffer *buffer, const BoxReader *reader, CellBox box);

/* For the observers of a zone.  If they have rests, it has to have them too. */
extern HeightArrays terrain_buffer_arrays(TerrainBuffer *buffer, const Zone *zone,
										  bool observers_have_residuals);

#endif
