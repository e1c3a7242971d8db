/*
 * postgis.c
 *		Looking up PostGIS's types and functions in the catalogs, and calling them.
 */
#include "postgres.h"

#include <math.h>

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "server/compat.h"
#include "server/postgis.h"

Oid
extension_schema(const char *extension)
{
	Relation catalog = table_open(ExtensionRelationId, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;
	Oid schema;

	ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
				CStringGetDatum(extension));
	scan = systable_beginscan(catalog, ExtensionNameIndexId, true, NULL, 1, &key);
	row = systable_getnext(scan);
	if (!HeapTupleIsValid(row))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("extension \"%s\" is not installed", extension));
	schema = ((Form_pg_extension) GETSTRUCT(row))->extnamespace;
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return schema;
}

Oid
find_function(Oid schema, const char *name, int argument_count, const Oid *types)
{
	oidvector *signature = buildoidvector(types, argument_count);
	Oid function = GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
								   PointerGetDatum(signature), ObjectIdGetDatum(schema));

	if (!OidIsValid(function))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg("function %s.%s does not exist", get_namespace_name(schema), name));
	pfree(signature);
	return function;
}

static Oid
find_type(Oid schema, const char *name)
{
	Oid type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum(name),
							   ObjectIdGetDatum(schema));

	if (!OidIsValid(type))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("type %s.%s does not exist", get_namespace_name(schema), name));
	return type;
}

Postgis *
postgis_find(void)
{
	Postgis *postgis = palloc0(sizeof(Postgis));
	Oid function;
	Oid parameter;
	bool variable_length;

	postgis->schema = extension_schema("postgis");
	postgis->quoted_schema = quote_identifier(get_namespace_name(postgis->schema));
	postgis->geometry_type = find_type(postgis->schema, "geometry");
	postgis->raster_type = find_type(postgis->schema, "raster");
	getTypeBinaryInputInfo(postgis->geometry_type, &function, &parameter);
	fmgr_info(function, &postgis->geometry_from_wkb);
	getTypeBinaryOutputInfo(postgis->geometry_type, &function, &variable_length);
	fmgr_info(function, &postgis->geometry_to_wkb);
	return postgis;
}

bool
postgis_is_empty(Postgis *postgis, Datum geometry)
{
	return DatumGetBool(OidFunctionCall1(
		find_function(postgis->schema, "st_isempty", 1, &postgis->geometry_type), geometry));
}

static void
require_well_formed(bool well_formed)
{
	if (!well_formed)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("PostGIS returned a geometry that cannot be read"));
}

/* PostGIS leaves several times a geometry's size behind in whatever context is current. */
static MemoryContext
enter_scratch(void)
{
	return MemoryContextSwitchTo(
		AllocSetContextCreate(CurrentMemoryContext, "viewshed scratch", ALLOCSET_DEFAULT_SIZES));
}

static void
leave_scratch(MemoryContext caller)
{
	MemoryContextDelete(MemoryContextSwitchTo(caller));
}

WkbReader
postgis_open_wkb(Postgis *postgis, Datum geometry)
{
	MemoryContext caller = enter_scratch();
	bytea *wkb = SendFunctionCall(&postgis->geometry_to_wkb, geometry);
	size_t size = VARSIZE(wkb) - VARHDRSZ;
	void *kept = memcpy(MemoryContextAlloc(caller, size), VARDATA(wkb), size);
	WkbReader reader;

	leave_scratch(caller);
	require_well_formed(wkb_open(&reader, kept, size));
	return reader;
}

WkbPoint
postgis_next_point(WkbReader *reader)
{
	WkbPoint point = {0};

	require_well_formed(wkb_next_point(reader, &point));
	return point;
}

Datum
postgis_from_wkb(Postgis *postgis, StringInfo wkb)
{
	return ReceiveFunctionCall(&postgis->geometry_from_wkb, wkb, postgis->geometry_type, -1);
}

void
postgis_start_wkb(StringInfo wkb, uint32 type, int32 srid)
{
	char header[WKB_MOST_HEADER_SIZE];

	appendBinaryStringInfo(wkb, header, (int) wkb_write_header(header, type, srid));
}

void
postgis_append_count(StringInfo wkb, size_t count)
{
	uint32 stored = (uint32) count;

	appendBinaryStringInfo(wkb, (const char *) &stored, sizeof(stored));
}

Datum
postgis_point(Postgis *postgis, int32 srid, const double xy[2])
{
	char bytes[WKB_MOST_HEADER_SIZE + 2 * sizeof(double) + 1] = {0};
	size_t header = wkb_write_header(bytes, WKB_POINT, srid);
	StringInfoData wkb = {bytes, (int) (header + 2 * sizeof(double)), sizeof(bytes), 0};

	memcpy(bytes + header, xy, 2 * sizeof(double));
	return postgis_from_wkb(postgis, &wkb);
}

Datum
postgis_multipoint(Postgis *postgis, int32 srid, double (*places)[2], int count)
{
	StringInfoData wkb;

	initStringInfo(&wkb);
	postgis_start_wkb(&wkb, WKB_MULTIPOINT, srid);
	postgis_append_count(&wkb, count);
	for (int i = 0; i < count; i++)
	{
		postgis_start_wkb(&wkb, WKB_POINT, 0);
		appendBinaryStringInfo(&wkb, (const char *) places[i], sizeof(places[i]));
	}
	return postgis_from_wkb(postgis, &wkb);
}

bool
postgis_bounds(Postgis *postgis, Datum geometry, int32 *srid, double bounds[2][2])
{
	Datum envelope = OidFunctionCall1(
		find_function(postgis->schema, "st_envelope", 1, &postgis->geometry_type), geometry);
	bytea *wkb = SendFunctionCall(&postgis->geometry_to_wkb, envelope);
	WkbWalk walk = wkb_walk(VARDATA(wkb), VARSIZE(wkb) - VARHDRSZ);
	WkbPath path;

	*srid = postgis_open_wkb(postgis, envelope).srid;
	if (!wkb_next_path(&walk, &path))
		return false;
	for (uint32 i = 0; i < path.count; i++)
	{
		WkbPoint corner = wkb_vertex(&path, i);

		for (int axis = 0; axis < 2; axis++)
		{
			bounds[0][axis] = i ? fmin(bounds[0][axis], corner.xy[axis]) : corner.xy[axis];
			bounds[1][axis] = i ? fmax(bounds[1][axis], corner.xy[axis]) : corner.xy[axis];
		}
	}
	return true;
}

bool
postgis_ring_intersects(Postgis *postgis, int32 srid, double (*corners)[2], int count,
						Datum geometry)
{
	const Oid types[] = {postgis->geometry_type, postgis->geometry_type};
	StringInfoData wkb;

	initStringInfo(&wkb);
	postgis_start_wkb(&wkb, WKB_POLYGON, srid);
	postgis_append_count(&wkb, 1);
	postgis_append_count(&wkb, count + 1);
	for (int i = 0; i <= count; i++)
		appendBinaryStringInfo(&wkb, (const char *) corners[i % count], sizeof(corners[0]));
	return DatumGetBool(OidFunctionCall2(find_function(postgis->schema, "st_intersects", 2, types),
										 postgis_from_wkb(postgis, &wkb), geometry));
}

void
postgis_point_on_surface(Postgis *postgis, const WkbPath *rings, size_t ring_count,
						 double (*vertices)[2], double xy[2])
{
	MemoryContext caller = enter_scratch();
	Oid function = find_function(postgis->schema, "st_pointonsurface", 1, &postgis->geometry_type);
	StringInfoData wkb;
	WkbReader reader;
	WkbPoint point;

	initStringInfo(&wkb);
	postgis_start_wkb(&wkb, WKB_POLYGON, 0);
	postgis_append_count(&wkb, ring_count);
	for (const WkbPath *ring = rings; ring < rings + ring_count; ring++)
	{
		postgis_append_count(&wkb, ring->count);
		for (uint32 i = 0; i < ring->count; i++, vertices++)
			appendBinaryStringInfo(&wkb, (const char *) *vertices, sizeof(*vertices));
	}
	reader = postgis_open_wkb(postgis, OidFunctionCall1(function, postgis_from_wkb(postgis, &wkb)));
	point = postgis_next_point(&reader);
	if (!isnan(point.xy[0]))
		memcpy(xy, point.xy, sizeof(point.xy));
	leave_scratch(caller);
}

static Oid
raster_from_wkb(const Postgis *postgis)
{
	return find_function(postgis->schema, "st_rastfromwkb", 1, (const Oid[]){BYTEAOID});
}

void
postgis_load_raster_library(const Postgis *postgis)
{
	FmgrInfo function;

	fmgr_info(raster_from_wkb(postgis), &function);
}

struct varlena *
postgis_load_outside_bands(Postgis *postgis, struct varlena *raster)
{
	const Oid to_wkb[] = {postgis->raster_type, BOOLOID};
	Datum wkb = OidFunctionCall2(find_function(postgis->schema, "st_asbinary", 2, to_wkb),
								 PointerGetDatum(raster), BoolGetDatum(true));

	return PG_DETOAST_DATUM(OidFunctionCall1(raster_from_wkb(postgis), wkb));
}
