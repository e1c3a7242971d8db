/*
 * sites.c
 *		Reading and checking the members of a geometry, or the rows of ST_Observer and ST_Target.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "geometry/simple_wkb.h"
#include "scene/sites.h"
#include "server/compat.h"
#include "server/messages.h"

/* A sum of any number of such weights stays far from the NODATA of its raster. */
#define GREATEST_WEIGHT 1e24

struct SiteReader
{
	const Sites *sites;
	int32 position;
	const uint8 *member; /* where the next member of a geometry starts */

	ArrayIterator elements;
	MemoryContext element_context;
	TupleDesc columns;
	Datum *values; /* the fields of the row in hand */
	bool *nulls;
};

char *
sites_name(const Sites *sites, int64 id)
{
	return sites->positions > 1 || sites->array ? psprintf("%s %lld", sites->noun, (long long) id)
												: pstrdup(sites->noun);
}

/* Gives the site the geometry that begins at "start".  Returns false if it is empty. */
static bool
take_geometry(const Sites *sites, const uint8 *start, const bytea *within, Site *site)
{
	WkbWalk walk = wkb_walk(start, (const uint8 *) within + VARSIZE(within) - start);
	int64 paths = 0;
	WkbPath path;

	while (wkb_next_path(&walk, &path))
	{
		site->is_point = paths == 0 && path.kind == PATH_POINT;
		if (paths++ == 0)
			site->first = wkb_vertex(&path, 0);
	}
	if (walk.fault != WKB_SOUND)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s is not made of points, lines and polygons", sites_name(sites, site->id)),
				errhint("ST_Dump and ST_CurveToLine give its parts as such."));
	site->wkb = start;
	site->wkb_size = walk.bytes.next - start;
	return paths > 0;
}

static bool
read_member(SiteReader *reader, Site *site)
{
	bool found;

	site->srid = reader->sites->srid;
	found = take_geometry(reader->sites, reader->member, reader->sites->wkb, site);
	reader->member += site->wkb_size;
	return found;
}

/* Returns NULL if the row has no such field, or if the field is NULL. */
static const Datum *
field(const SiteReader *reader, const char *name, Oid type)
{
	for (int i = 0; i < reader->columns->natts; i++)
	{
		const FormData_pg_attribute *column = TupleDescAttr(reader->columns, i);

		if (!reader->nulls[i] && column->atttypid == type &&
			strcmp(NameStr(column->attname), name) == 0)
			return &reader->values[i];
	}
	return NULL;
}

static bool
number_field(const void *reader, const char *name, double *number)
{
	const Datum *value = field(reader, name, FLOAT8OID);

	if (value)
		*number = DatumGetFloat8(*value);
	return value != NULL;
}

static double
checked_field(const SiteReader *reader, const char *name, double absent, double least, double most)
{
	double number;

	return number_field(reader, name, &number) ? limits_check_number(name, number, least, most)
											   : absent;
}

typedef struct SiteInHand
{
	const Sites *sites;
	const Site *site;
} SiteInHand;

static void
name_in_context(void *argument)
{
	const SiteInHand *hand = argument;

	errcontext("%s", sites_name(hand->sites, hand->site->id));
}

static void
read_fields(const SiteReader *reader, Site *site)
{
	SiteInHand hand = {reader->sites, site};
	ErrorContextCallback context = {error_context_stack, name_in_context, &hand};
	bool observes = reader->sites->role == SITE_OBSERVER;

	error_context_stack = &context;
	site->elevation = checked_field(reader, "elevation", NAN, -GREATEST_LENGTH, GREATEST_LENGTH);
	site->height =
		checked_field(reader, "height", observes && isnan(site->elevation) ? DEFAULT_EYE_HEIGHT : 0,
					  0, GREATEST_LENGTH);
	site->weight = checked_field(reader, "weight", 1, -GREATEST_WEIGHT, GREATEST_WEIGHT);
	if (observes)
		site->limits = limits_read(number_field, reader, site->limits.max_distance);
	error_context_stack = context.previous;
}

static bool
read_row(SiteReader *reader, HeapTupleHeader row, Site *site)
{
	Postgis *postgis = reader->sites->postgis;
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(row), .t_data = row};
	const Datum *geometry;
	const Datum *id;
	bytea *wkb;

	heap_deform_tuple(&tuple, reader->columns, reader->values, reader->nulls);
	geometry = field(reader, "geom", postgis->geometry_type);
	id = field(reader, "id", INT8OID);
	if (geometry == NULL)
		return false;
	if (id)
		site->id = DatumGetInt64(*id);
	wkb = simple_wkb_of(postgis, *geometry, &site->srid);
	if (!take_geometry(reader->sites, (const uint8 *) VARDATA(wkb), wkb, site))
		return false;
	read_fields(reader, site);
	return true;
}

static bool
read_element(SiteReader *reader, Site *site)
{
	MemoryContext caller;
	Datum element;
	bool is_null;
	bool found;

	MemoryContextReset(reader->element_context);
	caller = MemoryContextSwitchTo(reader->element_context);
	found = array_iterate(reader->elements, &element, &is_null) && !is_null &&
			read_row(reader, DatumGetHeapTupleHeader(element), site);
	MemoryContextSwitchTo(caller);
	return found;
}

SiteReader *
sites_open(const Sites *sites)
{
	SiteReader *reader = palloc0(sizeof(SiteReader));

	reader->sites = sites;
	if (sites->array == NULL)
	{
		wkb_members(VARDATA(sites->wkb), VARSIZE(sites->wkb) - VARHDRSZ, &reader->member);
		return reader;
	}
	reader->elements = array_create_iterator(sites->array, 0, NULL);
	reader->element_context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed site", ALLOCSET_DEFAULT_SIZES);
	reader->columns = lookup_rowtype_tupdesc_copy(ARR_ELEMTYPE(sites->array), -1);
	reader->values = palloc(reader->columns->natts * sizeof(Datum));
	reader->nulls = palloc(reader->columns->natts * sizeof(bool));
	return reader;
}

bool
sites_next(SiteReader *reader, Site *site)
{
	while (reader->position < reader->sites->positions)
	{
		CHECK_FOR_INTERRUPTS();
		*site = reader->sites->defaults;
		site->id = site->position = ++reader->position;
		if (reader->elements ? read_element(reader, site) : read_member(reader, site))
			return true;
	}
	return false;
}

void
sites_close(SiteReader *reader)
{
	if (reader->element_context)
		MemoryContextDelete(reader->element_context);
	pfree(reader);
}

static void
report_unused_z(const Sites *sites, const Site *site)
{
	if (sites->role == SITE_TARGET)
		report_once(
			NULL, NOTICE, errmsg("the Z coordinate of %s is ignored", sites_name(sites, site->id)),
			errhint(
				"To use it, write ST_Target(geom, elevation => ST_Z(geom)) for ST_Intervisibility, or give it as a height. ST_Force2D drops it."));
	else
		report_once(
			NULL, NOTICE, errmsg("the Z coordinate of %s is ignored", sites_name(sites, site->id)),
			errhint("To use it, write %s. ST_Force2D drops it.",
					sites->array
						? "ST_Observer(geom, elevation => ST_Z(geom)), or height => ST_Z(geom)"
						: "observer_z => 'elevation' or observer_z => 'height'"));
}

static void
check_vertex(const Sites *sites, const Site *site, WkbPoint vertex)
{
	double z = vertex.z;

	if (!isfinite(vertex.xy[0]) || !isfinite(vertex.xy[1]))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s has a coordinate that is not finite", sites_name(sites, site->id)),
				errhint("Check the expression that makes the point."));
	if (sites->z == OBSERVER_Z_IGNORE)
	{
		/* Shapefiles pad with a Z of 0, and a row with an elevation has said what it means. */
		if (z != 0 && !isnan(z) && isnan(site->elevation) && z != site->height)
			report_unused_z(sites, site);
		return;
	}
	if (!vertex.has_z)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("observer_z is set, but %s has no Z coordinate", sites_name(sites, site->id)),
			errhint("Make the point with ST_PointZ, or use observer_height."));
	if (!(fabs(z) <= GREATEST_LENGTH) || (z < 0 && sites->z == OBSERVER_Z_HEIGHT))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the Z coordinate of %s, %g, is out of range for observer_z",
					   sites_name(sites, site->id), z),
				errhint("Z is in metres and finite; a height is not negative."));
}

static void
check_site(const Sites *sites, const Site *site)
{
	WkbWalk walk = wkb_walk(site->wkb, site->wkb_size);
	double polygon_z = 0;
	WkbPath path;

	while (wkb_next_path(&walk, &path))
		for (uint32 i = 0; i < path.count; i++)
		{
			WkbPoint vertex = wkb_vertex(&path, i);

			CHECK_FOR_INTERRUPTS();
			check_vertex(sites, site, vertex);
			if (path.kind == PATH_SHELL && i == 0)
				polygon_z = vertex.z;
			if (path.kind >= PATH_SHELL && sites->z != OBSERVER_Z_IGNORE && vertex.z != polygon_z)
				ereport(
					ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("observer_z is set, but %s is a polygon that is not level",
						   sites_name(sites, site->id)),
					errhint(
						"Give all its vertices one Z with ST_Force3D(ST_Force2D(geom), z), or look from its ST_Boundary."));
		}
}

static void
check_and_count(Sites *sites)
{
	SiteReader *reader = sites_open(sites);
	Site site;

	while (sites_next(reader, &site))
	{
		check_site(sites, &site);
		sites->count++;
		sites->shapes += !site.is_point;
		sites->most_weight = Max(sites->most_weight, fabs(site.weight));
		sites->least_weight = Min(sites->least_weight, site.weight);
	}
	sites_close(reader);
}

void
sites_from_geometry(Sites *sites, Datum geometry)
{
	/* PostGIS leaves several times a geometry's size behind. */
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed scratch", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	bytea *wkb = simple_wkb_of(sites->postgis, geometry, &sites->srid);
	const uint8 *first;

	MemoryContextSwitchTo(caller);
	sites->wkb = DatumGetByteaPCopy(PointerGetDatum(wkb));
	MemoryContextDelete(scratch);
	sites->positions =
		(int32) wkb_members(VARDATA(sites->wkb), VARSIZE(sites->wkb) - VARHDRSZ, &first);
	check_and_count(sites);
}

void
sites_from_array(Sites *sites, Datum array)
{
	sites->array = DatumGetArrayTypeP(array);
	sites->positions = ArrayGetNItems(ARR_NDIM(sites->array), ARR_DIMS(sites->array));
	check_and_count(sites);
}

void
sites_require_points(const Sites *sites, const char *what)
{
	if (sites->shapes > 0)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("for %s, the %s must be a POINT or MULTIPOINT", what, sites->noun),
			errhint(
				"ST_Viewshed, ST_ViewshedPolygon, ST_IsVisible and ST_Intervisibility take lines and polygons. ST_PointOnSurface gives one point of either."));
}

void
sites_require_one_point(const Sites *sites, const char *what)
{
	sites_require_points(sites, what);
	if (sites->count > 1)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s takes one %s, not %d", what, sites->noun, sites->count),
				errhint("Call it for each point, as ST_Dump gives them."));
}
