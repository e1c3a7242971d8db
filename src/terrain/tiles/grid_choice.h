/*
 * grid_choice.h
 *		Which tile gives a call its grid, whatever the order of the rows.
 *
 * A DEM's tiles may differ in cell size, alignment and SRID, yet a call works on one grid.  To take
 * the first row's would make results depend on the table's order, and on tiles that are far out of
 * range.  So the tile is chosen by where the call looks, and all ties are broken by the tiles'
 * values.
 */
#ifndef VIEWSHED_GRID_CHOICE_H
#define VIEWSHED_GRID_CHOICE_H

#include "geometry/crs.h"
#include "terrain/tiles/source.h"

typedef struct Anchors Anchors;

/* The places of a call's observers, in their order.  There is at least one. */
struct Anchors
{
	/* Gives the next place, or returns false after the last.  SRID 0 stands for the DEM's. */
	bool (*next)(Anchors *self, int32 *srid, double xy[2]);
};

typedef struct GridChoice
{
	RasterHeader tile;
	Crs crs;

	/* The first anchor, or the middle of the area.  It is NaN if there is neither. */
	int32 looks_at_srid;
	double looks_at[2];
} GridChoice;

/*
 * The finest tile under the first anchor that has one, or else the nearest to the first.
 * Without "resample" it may miss a finer tile of another SRID, which the call will refuse.
 */
extern GridChoice grid_choice_under(DemSource *source, Anchors *anchors, bool resample);

/* The finest tile in a geometry, or else the nearest to it.  If "area" is 0, the finest of all. */
extern GridChoice grid_choice_in(DemSource *source, Datum area);

#endif
