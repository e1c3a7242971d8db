/*
 * names.h
 *		The names of relations, and whether the caller may read what they stand for.
 */
#ifndef VIEWSHED_NAMES_H
#define VIEWSHED_NAMES_H

#include "access/attnum.h"
#include "nodes/primnodes.h"

/* Takes a name as SQL writes it.  Returns NULL if it is malformed. */
extern RangeVar *parse_relation_name(const char *name);

/* The name with its schema, quoted for SQL.  Returns NULL if the relation has been dropped. */
extern const char *qualified_relation_name(Oid relation);

extern bool may_read_column(Oid relation, AttrNumber column);

/*
 * Finds a table or view, and locks it for reading, if the caller may read any column of it.
 * Otherwise it locks nothing and returns InvalidOid, whatever is wrong with the name.
 */
extern Oid lock_if_readable(const char *name);

/* Is this a kind of relation that a query can read rows from? */
extern bool kind_has_rows(char relkind);

#endif
