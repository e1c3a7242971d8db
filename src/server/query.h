/*
 * query.h
 *		Running a read-only query row by row.
 *
 * Queries go through the executor under the caller's snapshot, so privileges, row security,
 * partitions and indexes all apply.  Planning would take longer than a small call does, so the
 * plans of the latest queries are kept for the session.  They are in the server's own cache of
 * plans, which makes them anew whenever anything that they depend on changes.
 */
#ifndef VIEWSHED_QUERY_H
#define VIEWSHED_QUERY_H

#include "executor/tuptable.h"
#include "nodes/plannodes.h"

#define MOST_PARAMETERS 25

typedef struct ReadQuery
{
	const char *sql;
	int count; /* of the parameters, none of which is NULL */
	Oid types[MOST_PARAMETERS];
	Datum values[MOST_PARAMETERS];
} ReadQuery;

/* A visitor runs in a context that is reset after each row.  It returns false to stop the query. */
typedef bool (*RowVisitor)(TupleTableSlot *row, void *argument);

extern void query_each_row(const ReadQuery *query, RowVisitor visit, void *argument);

/* A visitor runs in the caller's context, and has to copy whatever it keeps of either tree. */
typedef void (*PlanVisitor)(List *rewritten, const PlannedStmt *plan, void *argument);

/* Plans a query that has no parameters, which locks all its relations, but does not run it. */
extern void query_inspect_plan(const char *sql, PlanVisitor visit, void *argument);

/*
 * The JIT would compile a kept plan anew for each run, which takes far longer than a small call.
 * So each query turns it off.  A caller that runs several queries may do so once for all.
 */
extern int query_suspend_jit(void);
extern void query_resume_jit(int level);

#endif
