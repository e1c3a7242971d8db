/*
 * places.c
 *		Checking, transforming and locating points.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "compat.h"
#include "run/places.h"

/* A point this many cells from a cell's edge is on it, whatever the rounding. */
#define EDGE_TOLERANCE 1e-6

static void
require_well_formed(bool well_formed)
{
	if (!well_formed)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("PostGIS returned a geometry that cannot be read"));
}

static WkbReader
open_geometry(Postgis *postgis, Datum geometry)
{
	bytea *wkb = postgis_to_wkb(postgis, geometry);
	WkbReader reader;

	require_well_formed(wkb_open(&reader, VARDATA(wkb), VARSIZE(wkb) - VARHDRSZ));
	return reader;
}

bool
places_next(PlaceReader *reader, Place *place)
{
	memset(place, 0, sizeof(*place));
	while (reader->given.left > 0)
	{
		WkbPoint transformed = {0};

		CHECK_FOR_INTERRUPTS();
		require_well_formed(wkb_next_point(&reader->given, &place->given) &&
							wkb_next_point(&reader->transformed, &transformed));
		place->index = ++reader->index;
		memcpy(place->world, transformed.xy, sizeof(place->world));
		if (!isnan(place->given.xy[0]) || !isnan(place->given.xy[1]))
			return true;
	}
	return false;
}

Places
places_from_geometry(Postgis *postgis, Datum geometry, const char *role)
{
	Places places = {role, geometry, open_geometry(postgis, geometry), 0, {0, 0}};
	PlaceReader reader = {places.given, places.given, 0};
	Place place;

	if (places.given.type != WKB_POINT && places.given.type != WKB_MULTIPOINT &&
		!postgis_is_empty(postgis, geometry))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s must be a POINT or MULTIPOINT, not a %s", role,
					   wkb_type_name(places.given.type)),
				errhint("ST_Points gives a geometry's vertices, and ST_PointOnSurface one point."));
	while (places_next(&reader, &place))
	{
		if (!isfinite(place.world[0]) || !isfinite(place.world[1]))
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("%s has a coordinate that is not finite", places_name(&places, &place)),
					errhint("Check the expression that makes the point."));
		if (places.count++ == 0)
			memcpy(places.first, place.world, sizeof(places.first));
	}
	return places;
}

char *
places_name(const Places *places, const Place *place)
{
	return places->given.left > 1 ? psprintf("%s %d", places->role, place->index)
								  : pstrdup(places->role);
}

/* PostGIS does not say which point it could not transform. */
static NEVER_RETURNS void
refuse_untransformable(const Places *places, Postgis *postgis, int32 srid, char *failure)
{
	PlaceReader reader = {places->given, places->given, 0};
	Place place;
	char *own_failure = NULL;

	while (own_failure == NULL && places_next(&reader, &place))
		postgis_transform(postgis, postgis_point(postgis, places->given.srid, place.given.xy), srid,
						  NULL, NULL, &own_failure);
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s at (%.12g, %.12g) cannot be transformed from SRID %d to the DEM's SRID %d",
				   places_name(places, &place), place.given.xy[0], place.given.xy[1],
				   places->given.srid, srid),
			errdetail_internal("%s", failure),
			errhint("Check the point's SRID, and that its coordinates are not swapped: x "
					"(longitude) comes first."));
}

PlaceReader
places_open(const Places *places, Postgis *postgis, int32 srid)
{
	PlaceReader reader = {places->given, places->given, 0};
	char *failure = NULL;
	Datum transformed;

	if (places->given.srid == 0 || places->given.srid == srid)
		return reader;
	if (srid == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s has SRID %d, but the DEM has none", places->role, places->given.srid),
				errhint("Give the DEM its SRID with UpdateRasterSRID or ST_SetSRID, or pass a "
						"point in SRID 0."));
	transformed = postgis_transform(postgis, places->geometry, srid, NULL, NULL, &failure);
	if (failure)
		refuse_untransformable(places, postgis, srid, failure);
	reader.transformed = open_geometry(postgis, transformed);
	return reader;
}

void
place_locate(Place *place, const Grid *grid, int32 near_column, const Catalog *catalog)
{
	double xy[2];
	int on_edge = 0;

	grid_from_world_near(grid, place->world, near_column, xy);
	for (int axis = 0; axis < 2; axis++)
	{
		place->cell[axis] = (int32) floor(xy[axis] + EDGE_TOLERANCE);
		on_edge |= (xy[axis] - place->cell[axis] < EDGE_TOLERANCE) << axis;
	}
	for (int back = 0; catalog && on_edge && back < 4; back++)
	{
		int32 x = place->cell[0] - (back & 1);
		int32 y = place->cell[1] - (back >> 1);

		if ((back & on_edge) == back && catalog_covers(catalog, x, y))
		{
			place->cell[0] = x;
			place->cell[1] = y;
			return;
		}
	}
}
