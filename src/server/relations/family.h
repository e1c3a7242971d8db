/*
 * family.h
 *		All the relations that a SELECT from one of them reads.
 *
 * Those are its partitions and children, and the tables behind its views and policies.  The
 * server's planner is asked for them, so they are just those that a plain query would lock.
 * What a function reads while it runs is not among them.
 */
#ifndef VIEWSHED_FAMILY_H
#define VIEWSHED_FAMILY_H

#include "server/relations/read_state.h"

/* The lists hold OIDs. */
typedef struct Family
{
	Oid root; /* the relation that was asked for */
	List *members;
	List *parents; /* the members whose children are read too, if they have any */
	bool has_temporary;
	RowDependence dependence;
} Family;

/* The root is locked already.  This locks the other members for the rest of the transaction. */
extern Family family_lock(Oid root);

#endif
