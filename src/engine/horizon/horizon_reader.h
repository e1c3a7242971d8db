/*
 * horizon_reader.h
 *		Reading one page and the rim of its neighbours, in an octant's order and only on demand.
 */
#ifndef VIEWSHED_HORIZON_READER_H
#define VIEWSHED_HORIZON_READER_H

#include "engine/horizon/horizon_sector.h"

/* The page and its three neighbours towards the observer: a bit for each step back. */
#define OWN 0
#define LAYER_BACK 1
#define OFFSET_BACK 2
#define BOTH_BACK 3

typedef struct PatchReader
{
	Sector *sector;
	Elevations *elevations;
	CellBox grid;	 /* the page's cells */
	CellBox page;	 /* and their layers and offsets */
	int first_cell;	 /* the place in the page of its least layer and offset */
	int layer_step;	 /* from there to the next layer */
	int offset_step; /* and to the next offset */

	/* Fetched on first use, in octant order, index 0 for the neighbours.  Peaks start infinite. */
	bool have_peaks[4];
	float peaks[1 + PAGE_SIDE_BLOCKS][1 + PAGE_SIDE_BLOCKS];
	bool have_rim[4];
	double layer_rim[1 + PAGE_SIDE];			   /* the layer before the page */
	double offset_rim[RIM_OFFSETS][1 + PAGE_SIDE]; /* and the two offsets, the nearer first */
	bool have_cells;
} PatchReader;

/* For the page that holds a box of layers and offsets. */
extern void reader_start(PatchReader *reader, Sector *sector, CellBox box);

extern void reader_fetch_peaks(PatchReader *reader, int side);

/* The peak of a block, counted from the page's first; -1 is in a neighbour. */
static inline float
reader_peak(PatchReader *reader, int l, int j)
{
	int side = (l < 0 ? LAYER_BACK : 0) | (j < 0 ? OFFSET_BACK : 0);

	if (!reader->have_peaks[side])
		reader_fetch_peaks(reader, side);
	return reader->peaks[l + 1][j + 1];
}

/* Valid until a rim or another page is fetched; NULL if all void. */
extern const ElevationPage *reader_fetch_cells(PatchReader *reader);

/*
 * These take a block's first cell, counted from the page's.  The first fetches what the
 * others need of the neighbours.  Without the page, the second sees only that.
 */
extern void reader_fetch_rims(PatchReader *reader, int l, int j);
extern double reader_highest_in_rim(const PatchReader *reader, const ElevationPage *page, int l,
									int j);

/* Loads the tops of the sector's patch. */
extern void reader_load_patch(PatchReader *reader, const ElevationPage *page, int l, int j);

/* What the patch's targets stand on, as far as their visibility depends on it. */
extern const StoredPatch *reader_load_bases(const PatchReader *reader, int l, int j);

/* Keeps the page's last layer for the next band, if there is room. */
extern void reader_keep_rim(PatchReader *reader);

#endif
