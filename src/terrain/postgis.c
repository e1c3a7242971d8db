/*
 * postgis.c
 *		Catalog lookups and calls.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "compat.h"
#include "format/wkb.h"
#include "terrain/postgis.h"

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
	Postgis *postgis = palloc(sizeof(Postgis));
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

bytea *
postgis_to_wkb(Postgis *postgis, Datum geometry)
{
	return SendFunctionCall(&postgis->geometry_to_wkb, geometry);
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

static Datum
call_transform(Oid function, Datum geometry, int32 srid, const char *from, const char *to)
{
	if (from == NULL)
		return OidFunctionCall2(function, geometry, Int32GetDatum(srid));
	return OidFunctionCall4(function, geometry, CStringGetTextDatum(from), CStringGetTextDatum(to),
							Int32GetDatum(srid));
}

Datum
postgis_transform(Postgis *postgis, Datum geometry, int32 srid, const char *from, const char *to,
				  char **failure)
{
	const Oid by_srid[] = {postgis->geometry_type, INT4OID};
	const Oid by_text[] = {postgis->geometry_type, TEXTOID, TEXTOID, INT4OID};
	Oid function = from ? find_function(postgis->schema, "postgis_transform_geometry", 4, by_text)
						: find_function(postgis->schema, "st_transform", 2, by_srid);
	MemoryContext caller = CurrentMemoryContext;
	int settings = NewGUCNestLevel();
	volatile Datum result = 0;

	/* PostGIS reads spatial_ref_sys with a query whose operators are unqualified. */
	set_config_option("search_path", "pg_catalog, pg_temp", PGC_USERSET, PGC_S_SESSION,
					  GUC_ACTION_SAVE, true, 0, false);

	/* No subtransaction: parallel mode forbids one, and the arithmetic holds no resources. */
	PG_TRY();
	{
		result = call_transform(function, geometry, srid, from, to);
	}
	PG_CATCH();
	{
		if (failure == NULL || geterrcode() != ERRCODE_INTERNAL_ERROR)
			PG_RE_THROW();
		MemoryContextSwitchTo(caller);
		*failure = CopyErrorData()->message;
		FlushErrorState();
	}
	PG_END_TRY();
	AtEOXact_GUC(true, settings);
	return result;
}

struct varlena *
postgis_load_outside_bands(Postgis *postgis, struct varlena *raster)
{
	const Oid to_wkb[] = {postgis->raster_type, BOOLOID};
	const Oid from_wkb[] = {BYTEAOID};
	Datum wkb = OidFunctionCall2(find_function(postgis->schema, "st_asbinary", 2, to_wkb),
								 PointerGetDatum(raster), BoolGetDatum(true));

	return PG_DETOAST_DATUM(
		OidFunctionCall1(find_function(postgis->schema, "st_rastfromwkb", 1, from_wkb), wkb));
}
