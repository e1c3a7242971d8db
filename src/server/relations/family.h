/*
 * family.h
 *		All the relations that a query on one of them reads: its partitions and
 *		children, and those that its view or its row security policies name.
 *
 * What a function reads cannot be known beforehand, so that is left out.
 */
#ifndef VIEWSHED_FAMILY_H
#define VIEWSHED_FAMILY_H

#include "nodes/pg_list.h"

/* What the rows depend on, from the least to the most. */
typedef enum Dependence
{
	DEPENDS_ON_SNAPSHOT,
	DEPENDS_ON_SESSION, /* through stable functions or foreign servers */
	DEPENDS_ON_ANYTHING /* through volatile functions */
} Dependence;

/* The lists are of OIDs. */
typedef struct Family
{
	List *roots; /* those that were asked for */
	List *members;
	List *parents; /* the members whose children are read, if they have any */
	List *expanded;
	bool has_foreign;
	bool has_temporary;
	Dependence dependence;
} Family;

/* Locks the members for the rest of the transaction, as a SELECT would. */
extern Family family_lock(List *roots);

#endif
