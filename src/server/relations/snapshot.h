/*
 * snapshot.h
 *		Refusing to read a relation under a snapshot that cannot show it truly.
 *
 * A SELECT locks its tables and then takes its snapshot.  A call learns of its tables only when
 * it runs, so it may wait for a lock with a snapshot in hand that is of no use afterwards;
 * changes.h says why.  api/planner.c avoids that where it can, by locking a constant name when
 * the statement is planned.  Otherwise the call fails here, rather than give a wrong answer.
 */
#ifndef VIEWSHED_SNAPSHOT_H
#define VIEWSHED_SNAPSHOT_H

#include "server/relations/family.h"

/*
 * The active snapshot has to be the call's own copy.  If the statement itself has created the
 * relation, as a function in the call's arguments may, that copy is moved on to show its rows.
 */
extern void snapshot_require_valid(Family *family);

#endif
