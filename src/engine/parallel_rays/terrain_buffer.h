/*
 * terrain_buffer.h
 *		A box of terrain laid out in one piece, for rays to walk over.
 */
#ifndef VIEWSHED_TERRAIN_BUFFER_H
#define VIEWSHED_TERRAIN_BUFFER_H

#include "engine/common/sweep.h"
#include "engine/parallel_rays/box_reader.h"

typedef struct Stage
{
	SweepHost *host;
	int32_t side;  /* of the largest box that it takes */
	bool raised;   /* does it hold the ground too, apart from what blocks? */
	float *memory; /* NULL until it is used */
	CellBox box;   /* empty until then */
	Relief relief;
	bool rests_set[2];
} Stage;

extern size_t stage_memory(int32_t side, bool raised);
extern void stage_free(Stage *stage);

static inline bool
stage_holds(const Stage *stage, CellBox box)
{
	return cells_count(cells_intersect(stage->box, box)) == cells_count(box);
}

extern void stage_load(Stage *stage, const Land *land, CellBox box);

/* For the observers of a zone.  If they have rests, it has to have them too. */
extern Relief stage_relief(Stage *stage, const Zone *zone, bool observers_precise);

#endif
