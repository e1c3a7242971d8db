/*
 * horizon_dac_tile.h
 *		Divide and conquer over the layers of one tile of a band.
 */
#ifndef VIEWSHED_HORIZON_DAC_TILE_H
#define VIEWSHED_HORIZON_DAC_TILE_H

#include "engine/common/octant_scan.h"
#include "engine/horizon/horizon_dac_stack.h"

#define TILE_LAYERS PAGE_SIDE
#define TILE_OFFSETS 64

/* Seen from the eye, a tile is at most about as wide as its two sides together. */
#define TILE_FLOORS (TILE_LAYERS + TILE_OFFSETS + 8)

typedef struct DacTile
{
	OctantScan *scan;
	CellBox box;

	/* Voids are NaN. Index 0 is the layer and the offset before the box, where edges end. */
	double reliefs[1 + TILE_LAYERS][1 + TILE_OFFSETS];

	/* The results: a bit for each cell to report, and its horizon unless "horizons" is NULL. */
	uint64_t cells[TILE_LAYERS];
	double (*horizons)[TILE_OFFSETS];

	/* The "floors": how low the horizon before the tile gets around each of some directions. */
	double floor_scale; /* floors for each unit of t */
	int32_t first_floor;
	double floors[TILE_FLOORS];
} DacTile;

/* The range of t in which the edges of a tile lie. */
extern Span dac_tile_span(CellBox box);

/*
 * Fills in the tile's results, and merges the tile into the horizon.  The stack must hold just one
 * horizon: that of all terrain before the tile, over at least the tile's span.
 */
extern void dac_tile_sweep(DacTile *tile, PieceStack *stack);

#endif
