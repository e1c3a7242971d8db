/*
 * srids.h
 *		Which SRIDs the rows of a relation have.
 *
 * An index finds what lies in range only among rows of a known SRID, and only a pass
 * over all rows can show that there is no other.  The planner leaves that pass out
 * where constraints prove as much, through views and partitions too.  Otherwise its
 * answer is kept for as long as the same rows would be seen, as read_state.h tells.
 */
#ifndef VIEWSHED_SRIDS_H
#define VIEWSHED_SRIDS_H

#include "server/relations/relation.h"

typedef struct SridColumn
{
	const DemRelation *relation;
	const char *srid_of; /* an SQL expression for the SRID of a row */
	const char *summary; /* the quoted summary column, which has the SRID too, or NULL */
} SridColumn;

/* Returns the SRIDs that were last found, if they still hold, and otherwise NIL. */
extern List *srids_recall(const SridColumn *column);

/* Returns all the SRIDs, in order.  "known" is NIL, or a list of some of them. */
extern List *srids_find(const SridColumn *column, List *known);

#endif
