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

#define MOST_PARAMETERS 25

typedef struct ReadQuery
{
	const char *sql;
	int count; /* of parameters, none of which is NULL */
	Oid types[MOST_PARAMETERS];
	Datum values[MOST_PARAMETERS];
} ReadQuery;

/* Runs in a context that is reset after each row.  Returns false to stop the query. */
typedef bool (*RowVisitor)(TupleTableSlot *row, void *argument);

extern void query_each_row(const ReadQuery *query, RowVisitor visit, void *argument);

/*
 * A kept plan is compiled anew for each run, which takes far longer than a small
 * call.  So each query turns the JIT off; one that runs several may do so once.
 */
extern int query_suspend_jit(void);
extern void query_resume_jit(int level);

#endif
