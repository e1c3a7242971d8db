/*
 * simple_wkb.c
 *		Calling ST_ForceSFS only where it is needed.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geometry/simple_wkb.h"
#include "server/compat.h"

bytea *
simple_wkb_of(Postgis *postgis, Datum geometry, int32 *srid)
{
	bytea *wkb = SendFunctionCall(&postgis->geometry_to_wkb, geometry);
	WkbWalk walk = wkb_walk(VARDATA(wkb), VARSIZE(wkb) - VARHDRSZ);
	WkbPath path;

	while (wkb_next_path(&walk, &path))
		CHECK_FOR_INTERRUPTS();
	*srid = walk.bytes.srid;
	if (walk.fault == WKB_SOUND)
		return wkb;
	geometry = OidFunctionCall1(
		find_function(postgis->schema, "st_forcesfs", 1, &postgis->geometry_type), geometry);
	return SendFunctionCall(&postgis->geometry_to_wkb, geometry);
}
