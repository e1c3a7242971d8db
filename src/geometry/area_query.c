/*
 * area_query.c
 *		The condition that suits a table, a view or a foreign server.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "geometry/area_query.h"
#include "geometry/longitudes.h"

AreaQuery
area_query(Postgis *postgis, const DemRelation *relation, const char *columns, const char *geometry)
{
	return (AreaQuery){postgis,
					   psprintf("SELECT %s FROM %s", columns, relation->quoted_name),
					   psprintf("%s OPERATOR(%s.&&)", geometry, postgis->quoted_schema),
					   false,
					   false,
					   relation->kind == RELKIND_VIEW,
					   relation->dependence.on_foreign && relation_is_remote(relation)};
}

/*
 * A geography's bounding box is one in space.  That of a rectangle in degrees is spanned by its
 * corners, and by the places where its sides meet the equator or a multiple of 90 degrees east.
 */
static Datum
enclose_on_sphere(Postgis *postgis, Rectangle area)
{
	double west = fmax(area.corners[0][0], -720);
	double east = fmin(area.corners[1][0], west + 360);
	double south = fmin(fmax(area.corners[0][1], -90), 90);
	double north = fmin(fmax(area.corners[1][1], -90), 90);
	double places[7 * 3][2];
	int count = 0;

	for (int i = 0; i < 7; i++)
		for (int j = 0; j < 3; j++, count++)
		{
			double longitude = i == 0 ? west : fmin(90 * (ceil(west / 90) + i - 1), east);

			places[count][0] = longitude + longitude_shift(longitude, 0, 360);
			places[count][1] = j == 0 ? south : j == 1 ? north : fmin(fmax(south, 0), north);
		}
	return postgis_multipoint(postgis, 0, places, count);
}

/* Only bounding boxes are compared, so two corners will do. */
static Datum
enclose_areas(const AreaQuery *rows, const Rectangle *areas, int count)
{
	Rectangle all = areas[0];

	for (int i = 1; i < count; i++)
		for (int axis = 0; axis < 2; axis++)
		{
			all.corners[0][axis] = Min(all.corners[0][axis], areas[i].corners[0][axis]);
			all.corners[1][axis] = Max(all.corners[1][axis], areas[i].corners[1][axis]);
		}
	if (rows->is_geography)
		return enclose_on_sphere(rows->postgis, all);
	return postgis_multipoint(rows->postgis, 0, all.corners, 2);
}

static Datum
areas_to_array(const AreaQuery *rows, Rectangles areas)
{
	Datum *geometries = palloc(areas.count * sizeof(Datum));

	for (int i = 0; i < areas.count; i++)
		geometries[i] = enclose_areas(rows, &areas.items[i], 1);
	return PointerGetDatum(construct_array(geometries, areas.count, rows->postgis->geometry_type,
										   -1, false, TYPALIGN_DOUBLE));
}

/*
 * An array tests all areas on one hull, but postgres_fdw does not send arrays of
 * geometries.  So a foreign server gets a few areas one by one, and a view, which
 * may hide one but may also compute its rows for each test, gets their bounds.
 * An array also has many rows fetched in the order of the table, rather than of the index.
 */
static int
count_single_areas(const AreaQuery *rows, Rectangles areas)
{
	if (rows->remote)
		return Min(areas.count, MOST_PARAMETERS - 1);
	return (areas.count == 1 && !rows->has_many_rows) || rows->is_view ? Min(areas.count, 1) : 0;
}

static ReadQuery
query_for_areas(const AreaQuery *rows, Rectangles areas)
{
	Oid geometry_type = rows->postgis->geometry_type;
	int singles = count_single_areas(rows, areas);
	const char *cast =
		rows->is_geography ? psprintf("::%s.geography", rows->postgis->quoted_schema) : "";
	ReadQuery query = {0};
	StringInfoData sql;

	initStringInfo(&sql);
	appendStringInfoString(&sql, rows->all_rows);
	for (int i = 0; i < singles; i++)
	{
		int first = i * areas.count / singles;
		int end = (i + 1) * areas.count / singles;

		appendStringInfo(&sql, "%s%s $%d%s%s", i ? " OR " : " WHERE (", rows->overlaps, i + 1, cast,
						 i + 1 == singles ? ")" : "");
		query.types[query.count] = geometry_type;
		query.values[query.count++] = enclose_areas(rows, areas.items + first, end - first);
	}
	if (areas.count > singles)
	{
		appendStringInfo(&sql, " %s %s ANY ($%d%s%s)", singles ? "AND" : "WHERE", rows->overlaps,
						 singles + 1, cast, cast[0] ? "[]" : "");
		query.types[query.count] = get_array_type(geometry_type);
		query.values[query.count++] = areas_to_array(rows, areas);
	}
	query.sql = sql.data;
	return query;
}

void
area_query_run(const AreaQuery *query, Rectangles areas, RowVisitor visit, void *argument)
{
	ReadQuery read = query_for_areas(query, areas);

	query_each_row(&read, visit, argument);
}
