/*
 * snapshot.h
 *		The snapshot under which a call reads its terrain.
 *
 * A SELECT locks its tables and then takes its snapshot.  A call learns of its
 * tables when it runs, and so may wait for a lock with a snapshot in hand that
 * is of no use afterwards; changes.h says why.  There are three defences:
 *
 * 1. A constant name is locked when the statement is planned (api/planner.c).
 * 2. If the plan was a kept one, the call moves on to a newer snapshot, provided
 *    that the rest of the statement cannot tell the two apart.
 * 3. Otherwise the call fails with SQLSTATE 40001.
 */
#ifndef VIEWSHED_SNAPSHOT_H
#define VIEWSHED_SNAPSHOT_H

#include "lib/stringinfo.h"

#include "server/relations/family.h"

/* Appends bytes that are equal only if the active snapshot shows the same rows. */
extern void snapshot_describe(StringInfo description);

/* A count that grows whenever any relation is altered, which no snapshot hides. */
extern uint64 snapshot_alterations(void);

/* The second defence.  If it returns true, the caller has to pop the active snapshot. */
extern bool snapshot_catch_up(List *relations);

/* The third. */
extern void snapshot_require_valid(const Family *family);

/* The same, afterwards, for every table that has been read: also by a function that a view calls.
 */
extern void snapshot_require_valid_for_all(void);

#endif
