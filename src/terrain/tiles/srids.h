/*
 * srids.h
 *		Which SRIDs the rows of a relation have.
 *
 * A spatial index finds what lies in range only among the rows of one SRID, since the range has to
 * be given in their coordinates.  A row of another SRID would be missed without a word, and only a
 * pass over all rows can show that there is none.
 *
 * That pass would take longer than a small call does, so it is avoided in two ways.  The planner
 * leaves it out where constraints prove the SRID, through views and partitions too.  Otherwise its
 * answer is kept in the session for as long as the same rows would be seen, which read_state.h
 * tells.
 */
#ifndef VIEWSHED_SRIDS_H
#define VIEWSHED_SRIDS_H

#include "server/relations/relation.h"

/* Says how to get the SRIDs of a relation of tiles or of screens. */
typedef struct SridColumn
{
	const DemRelation *relation;
	const char *srid_of; /* an SQL expression for the SRID of a row */
	const char *summary; /* the quoted summary column, which has the SRID too, or NULL */
} SridColumn;

/*
 * Returns the SRIDs that were last found if they still hold, and otherwise NIL.  It runs no query.
 */
extern List *srids_recall(const SridColumn *column);

/* Returns all the SRIDs in rising order.  "known" is a list of some of them to extend, or NIL. */
extern List *srids_find(const SridColumn *column, List *known);

#endif
