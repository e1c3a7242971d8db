/*
 * horizon_reader.h
 *		Reading one page and the rim of its neighbours, in an octant's order and only on demand.
 *
 * The patches along a page's two near sides need a layer or an offset from three neighbouring
 * pages, but only one page can be held at a time.  So a reader copies what it needs of them.  It
 * fetches each thing only when first asked, because a page whose blocks all turn out to be hidden
 * must not be read.
 *
 * Here "l" counts layers and "j" offsets from the page's first, in blocks or cells as stated.
 */
#ifndef VIEWSHED_HORIZON_READER_H
#define VIEWSHED_HORIZON_READER_H

#include "engine/horizon/horizon_sector.h"

/*
 * The "sides": the page, and its three neighbours towards the observer.  Each step back is a bit.
 */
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
	int first_cell;	 /* the index in the page of its least layer and offset */
	int layer_step;	 /* from there to the next layer */
	int offset_step; /* and to the next offset */

	/*
	 * These are fetched for each side on first use.  The arrays are in octant order, with index 0
	 * for the neighbours.  A peak is +infinity until it is fetched.
	 */
	bool have_peaks[4];
	float peaks[1 + PAGE_SIDE_BLOCKS][1 + PAGE_SIDE_BLOCKS];
	bool have_rim[4];
	double layer_rim[1 + PAGE_SIDE];			   /* the layer before the page */
	double offset_rim[RIM_OFFSETS][1 + PAGE_SIDE]; /* the offsets before it, the nearer first */
	bool have_cells;
} PatchReader;

/* Starts a reader on the page that holds a box of layers and offsets.  It reads nothing yet. */
extern void reader_start(PatchReader *reader, Sector *sector, CellBox box);

extern void reader_fetch_peaks(PatchReader *reader, int side);

/* The peak of a block, counted in blocks from the page's first; -1 is in a neighbour. */
static inline float
reader_peak(PatchReader *reader, int l, int j)
{
	int side = (l < 0 ? LAYER_BACK : 0) | (j < 0 ? OFFSET_BACK : 0);

	if (!reader->have_peaks[side])
		reader_fetch_peaks(reader, side);
	return reader->peaks[l + 1][j + 1];
}

/* The page's own cells, or NULL if all are void.  Valid until a rim or another page is fetched. */
extern const ElevationPage *reader_fetch_cells(PatchReader *reader);

/*
 * These two take a block's first cell, counted in cells from the page's first.  The first fetches
 * what the block's rim needs of the neighbouring pages, and must come before the functions below.
 * The second returns the rim's highest cell; if "page" is NULL, only of the neighbours' part.
 */
extern void reader_fetch_rims(PatchReader *reader, int l, int j);
extern double reader_highest_in_rim(const PatchReader *reader, const ElevationPage *page, int l,
									int j);

/* Copies a block and its rim into the tops of the sector's patch. */
extern void reader_load_patch(PatchReader *reader, const ElevationPage *page, int l, int j);

/*
 * Returns what the patch's targets stand on.  That is its ground, loaded here, if the ground
 * differs from the tops and the patch has to decide visibility itself.  Otherwise it is the tops.
 */
extern const StoredPatch *reader_load_bases(const PatchReader *reader, int l, int j);

/* Keeps the page's last layer for the next band, if there is room; see horizon_rims.h. */
extern void reader_keep_rim(PatchReader *reader);

#endif
