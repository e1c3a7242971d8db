/*
 * sorter.c
 *		Keys and records as values of bytea.
 *
 * Each value is the key with its highest byte first, and then the record.  So the order of bytea
 * is that of the keys.
 */
#include "postgres.h"

#include "catalog/pg_operator_d.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "port/pg_bswap.h"

#include "assertions.h"
#include "server/compat.h"
#include "server/spill/sorter.h"

/*
 * Returns the kilobytes to allow a sort of values of this size, so that it keeps within "memory".
 */
static int
sort_allowance(size_t value_size UNUSED, size_t memory)
{
	/* The sort counts only the bytes that it asks for, but its context may take twice as many. */
	size_t counted = memory / 2;

#if PG_VERSION_NUM >= 170000
	/* These versions count only the entry for each value, and not the value that it points to. */
	counted = counted / (sizeof(SortTuple) + MAXALIGN(value_size)) * sizeof(SortTuple);
#endif
	return (int) (counted / 1024);
}

Sorter
sorter_begin(size_t record_size, size_t memory)
{
	size_t size = VARHDRSZ + sizeof(uint64) + record_size;
	Sorter sorter = {.record_size = record_size, .item = palloc(size)};

	sorter.sort = tuplesort_begin_datum(BYTEAOID, ByteaLessOperator, InvalidOid, false,
										sort_allowance(size, memory), NULL, TUPLESORT_NONE);
	SET_VARSIZE(sorter.item, size);
	return sorter;
}

void
sorter_add(Sorter *sorter, uint64 key, const void *record)
{
	ASSERT(!sorter->sorted);
	key = pg_hton64(key);
	memcpy(VARDATA(sorter->item), &key, sizeof(key));
	memcpy(VARDATA(sorter->item) + sizeof(key), record, sorter->record_size);
	tuplesort_putdatum(sorter->sort, PointerGetDatum(sorter->item), false);
}

bool
sorter_next(Sorter *sorter, uint64 *key, void *record)
{
	Datum value;
	bool is_null;

	CHECK_FOR_INTERRUPTS();
	if (!sorter->sorted)
		tuplesort_performsort(sorter->sort);
	sorter->sorted = true;
	if (!tuplesort_get_copy(sorter->sort, &value, &is_null))
	{
		tuplesort_end(sorter->sort);
		pfree(sorter->item);
		return false;
	}
	memcpy(key, VARDATA(DatumGetPointer(value)), sizeof(*key));
	*key = pg_ntoh64(*key);
	memcpy(record, VARDATA(DatumGetPointer(value)) + sizeof(*key), sorter->record_size);
	pfree(DatumGetPointer(value));
	return true;
}
