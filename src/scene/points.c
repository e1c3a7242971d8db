/*
 * points.c
 *		Checking, transforming and locating points.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "compat.h"
#include "format/shape_cells.h"
#include "scene/points.h"

static NEVER_RETURNS void
refuse_untransformable(const PlaceReader *reader, const Place *place, const char *failure)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s at (%.12g, %.12g) cannot be transformed from SRID %d to the DEM's SRID %d",
				   places_name(reader->places, place), place->given.xy[0], place->given.xy[1],
				   reader->transformation.from_srid, reader->transformation.to_srid),
			errdetail_internal("%s", failure),
			errhint("Check the point's SRID, and that its coordinates are not swapped: x "
					"(longitude) comes first."));
}

static void
transform_batch(PlaceReader *reader)
{
	double world[PLACE_BATCH][2];
	bool failed;

	for (int i = 0; i < reader->count; i++)
		memcpy(world[i], reader->batch[i].world, sizeof(world[i]));
	failed = postgis_transform(reader->postgis, &reader->transformation, world, reader->count);
	for (int i = 0; i < reader->count; i++)
	{
		/* PostGIS does not say which point it could not transform. */
		const char *failure =
			failed ? postgis_transform(reader->postgis, &reader->transformation, &world[i], 1)
				   : NULL;

		if (failure)
			refuse_untransformable(reader, &reader->batch[i], failure);
		memcpy(reader->batch[i].world, world[i], sizeof(world[i]));
	}
}

static void
read_batch(PlaceReader *reader)
{
	reader->count = reader->next = 0;
	while (reader->count < PLACE_BATCH && reader->given.left > 0)
	{
		WkbPoint point = postgis_next_point(&reader->given);

		CHECK_FOR_INTERRUPTS();
		reader->index++;
		if (!isnan(point.xy[0]) || !isnan(point.xy[1]))
			reader->batch[reader->count++] =
				(Place){reader->index, point, {point.xy[0], point.xy[1]}, {0, 0}};
	}
	if (reader->count > 0 && reader->transformation.from_srid != reader->transformation.to_srid)
		transform_batch(reader);
}

bool
places_next(PlaceReader *reader, Place *place)
{
	if (reader->next == reader->count)
		read_batch(reader);
	if (reader->count > 0)
		*place = reader->batch[reader->next++];
	return reader->count > 0;
}

Places
places_from_geometry(Postgis *postgis, Datum geometry, const char *role)
{
	Places places = {role, postgis_open_wkb(postgis, geometry), 0, {0, 0}};
	PlaceReader reader = places_open(&places, postgis, places.given.srid);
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

PlaceReader
places_open(const Places *places, Postgis *postgis, int32 srid)
{
	PlaceReader reader = {.places = places, .postgis = postgis, .given = places->given};

	if (places->given.srid == 0 || places->given.srid == srid)
		return reader;
	if (srid == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s has SRID %d, but the DEM has none", places->role, places->given.srid),
				errhint("Give the DEM its SRID with UpdateRasterSRID or ST_SetSRID, or pass a "
						"point in SRID 0."));
	reader.transformation = (Transformation){places->given.srid, srid, NULL, NULL};
	postgis_prepare_transform(postgis, &reader.transformation);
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
