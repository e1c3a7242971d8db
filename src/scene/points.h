/*
 * points.h
 *		The points of an observer or target argument, and the cells that hold them.
 */
#ifndef VIEWSHED_POINTS_H
#define VIEWSHED_POINTS_H

#include "terrain/catalog.h"

typedef struct Places
{
	const char *role; /* the argument's name */
	WkbReader given;
	int32 count; /* of the points that are not empty */
	double first[2];
} Places;

typedef struct Place
{
	int32 index;	 /* from 1 */
	WkbPoint given;	 /* in the argument's SRID */
	double world[2]; /* in the DEM's */
	int32 cell[2];
} Place;

#define PLACE_BATCH 64

/* Transforms a batch at a time, so that memory does not grow with the points. */
typedef struct PlaceReader
{
	const Places *places;
	Postgis *postgis;
	Transformation transformation; /* between equal SRIDs if there is none */
	WkbReader given;
	int32 index;
	int count; /* in the batch */
	int next;
	Place batch[PLACE_BATCH];
} PlaceReader;

extern Places places_from_geometry(Postgis *postgis, Datum geometry, const char *role);

/* "observer", or "observer 3" if there are several. */
extern char *places_name(const Places *places, const Place *place);

/* Reads the points that are not empty, in the DEM's SRID. */
extern PlaceReader places_open(const Places *places, Postgis *postgis, int32 srid);
extern bool places_next(PlaceReader *reader, Place *place);

/*
 * Finds the cell; longitudes go the way round that is nearest to a column.  With
 * a catalog, a point on the far edge of the tiles moves into the cell before it.
 */
extern void place_locate(Place *place, const Grid *grid, int32 near_column, const Catalog *catalog);

#endif
