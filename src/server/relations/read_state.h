/*
 * read_state.h
 *		Telling whether a query would return the same rows as it did before.
 *
 * Whatever is kept from one call for another was worked out from rows, and holds only while the
 * same rows would be read.  That is decided by the snapshot, the role, the definitions of the
 * relations, and the values of any expressions such as current_setting('app.tenant') in their
 * views and policies.  All of these are written out in full, and compared byte for byte.  This
 * is the only test by which anything that came from rows is used again.
 */
#ifndef VIEWSHED_READ_STATE_H
#define VIEWSHED_READ_STATE_H

#include "lib/stringinfo.h"
#include "nodes/pg_list.h"

/* What the rows of a query depend on, besides the snapshot and the role.  It starts zeroed. */
typedef struct RowDependence
{
	List *expressions;	/* those that are stable, and that use no column */
	bool on_foreign;	/* foreign tables, which the snapshot says nothing of */
	bool is_unknowable; /* it calls a volatile function, or a stable one on a column */
} RowDependence;

/* The queries have been through the rewriter, so they include their views and policies. */
extern RowDependence dependence_of_queries(List *queries);

/* Adds to the first what the second depends on, as a copy in the current context. */
extern void dependence_add(RowDependence *sum, const RowDependence *other);

/* Appends bytes that are equal only if the rows are.  Returns false if that cannot be told. */
extern bool read_state_describe(const RowDependence *dependence, StringInfo state);

static inline bool
read_states_are_equal(const StringInfoData *a, const StringInfoData *b)
{
	return a->len == b->len && memcmp(a->data, b->data, a->len) == 0;
}

#endif
