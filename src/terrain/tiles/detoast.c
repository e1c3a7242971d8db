/*
 * detoast.c
 *		The server's detoasting, with our own pglz decoder.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "access/toast_compression.h"
#include "catalog/pg_class.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "utils/lsyscache.h"

#include "formats/pglz.h"
#include "server/compat.h"
#include "terrain/tiles/detoast.h"
#include "terrain/tiles/source.h"

void
answer_interrupts(void)
{
	CHECK_FOR_INTERRUPTS();
}

static bool
lock_is_held(const LOCKTAG *tag, LOCKMODE mode)
{
#if PG_VERSION_NUM >= 170000
	return LockHeldByMe(tag, mode, false);
#else
	return LockHeldByMe(tag, mode);
#endif
}

static struct varlena *
expand_pglz(struct varlena *compressed)
{
	size_t size = VARDATA_COMPRESSED_GET_EXTSIZE(compressed);
	struct varlena *raster = palloc(VARHDRSZ + size);

	SET_VARSIZE(raster, VARHDRSZ + size);
	if (!pglz_expand((char *) compressed + VARHDRSZ_COMPRESSED,
					 VARSIZE(compressed) - VARHDRSZ_COMPRESSED, VARDATA(raster), size,
					 answer_interrupts))
		source_check_raster("Its compressed data is corrupt.");
	return raster;
}

struct varlena *
detoast_raster(struct varlena *datum)
{
	struct varlena *fetched = detoast_external_attr(datum);
	bool is_pglz = VARATT_IS_COMPRESSED(fetched) &&
				   VARDATA_COMPRESSED_GET_COMPRESS_METHOD(fetched) == TOAST_PGLZ_COMPRESSION_ID;
	struct varlena *raster = is_pglz ? expand_pglz(fetched) : detoast_attr(fetched);

	if (fetched != datum && fetched != raster)
		pfree(fetched);

	/* Pixels are read in place, and a value within a row may not be aligned for doubles. */
	return (uintptr_t) raster % sizeof(double) == 0 ? raster : pg_detoast_datum_copy(raster);
}

/* Returns the TOAST table that a value is stored in, or InvalidOid if it is in none. */
static Oid
toast_table_of(const struct varlena *datum)
{
	struct varatt_external pointer;

	if (!VARATT_IS_EXTERNAL_ONDISK(datum))
		return InvalidOid;
	VARATT_EXTERNAL_GET_POINTER(pointer, datum);
	return pointer.va_toastrelid;
}

bool
detoast_needs_leader(const struct varlena *datum)
{
	Oid oid = toast_table_of(datum);

	return OidIsValid(oid) && get_rel_persistence(oid) == RELPERSISTENCE_TEMP;
}

bool
detoast_needs_session(const struct varlena *datum)
{
	Oid oid = toast_table_of(datum);
	LOCKTAG table;

	if (!OidIsValid(oid))
		return false;
	SET_LOCKTAG_RELATION(table, MyDatabaseId, oid);

	/* Any command that gives a table or its index new files holds one of these locks to the end. */
	for (LOCKMODE mode = ShareUpdateExclusiveLock; mode <= AccessExclusiveLock; mode++)
		if (lock_is_held(&table, mode))
			return true;
	return false;
}
