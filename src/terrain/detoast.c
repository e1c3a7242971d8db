/*
 * detoast.c
 *		Fetching and decompressing a raster.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "fmgr.h"

#include "compat.h"
#include "terrain/detoast.h"

struct varlena *
detoast_raster(struct varlena *datum)
{
	datum = detoast_attr(datum);
	return (uintptr_t) datum % sizeof(double) == 0 ? datum : pg_detoast_datum_copy(datum);
}
