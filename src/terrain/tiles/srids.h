/*
 * srids.h
 *		Which SRIDs the rows of a relation have.
 *
 * An index finds what lies in range only among rows of a known SRID, and only a pass
 * over all rows can show that there is no other.  The planner leaves that pass out
 * where constraints prove as much, through views and partitions too.  Otherwise its
 * answer is kept for as long as the same rows would be seen.
 */
#ifndef VIEWSHED_SRIDS_H
#define VIEWSHED_SRIDS_H

#include "server/relations/relation.h"

typedef struct SridColumn
{
	const DemRelation *relation;
	Dependence dependence;
	const char *srid_of; /* SQL for a row's */
	const char *summary; /* a column that has it too and is quicker to read, quoted; or NULL */
} SridColumn;

/* NIL if they have to be found. */
extern List *srids_recall(const SridColumn *column);

/* Adds the others to those that are known, if any. */
extern List *srids_find(const SridColumn *column, List *known);

#endif
