/*
 * query.h
 *		Running a read-only query row by row, with its plan kept for the session.
 *
 * Queries go through the executor under the caller's snapshot, so privileges,
 * row security, partitions and indexes all apply.
 */
#ifndef VIEWSHED_QUERY_H
#define VIEWSHED_QUERY_H

#include "executor/tuptable.h"

/* Runs in a context that is reset after each row.  Returns false to stop the query. */
typedef bool (*RowVisitor)(TupleTableSlot *row, void *argument);

/* The query has one parameter, or none if the type is InvalidOid. */
extern void query_each_row(const char *sql, Oid parameter_type, Datum parameter, RowVisitor visit,
						   void *argument);

#endif
