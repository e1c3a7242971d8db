/*
 * changes.h
 *		Whether a snapshot still shows relations as they were when it was taken.
 *
 * A snapshot hides later rows, but names, partitions, views and files are always
 * those of the present.  After TRUNCATE or a rewrite, a table therefore looks
 * empty to it; and a gap in a DEM is no error, but ground that blocks nothing.
 * The catalogs, read under the snapshot, tell when that has happened.
 */
#ifndef VIEWSHED_CHANGES_H
#define VIEWSHED_CHANGES_H

#include "utils/snapshot.h"

#include "server/relations/family.h"

/* These are in order, from the least harmful to the worst. */
typedef enum ChangeKind
{
	CHANGE_NONE,
	CHANGE_OTHER_ROWS,	/* the snapshot would see rows that were not the relation's then */
	CHANGE_LOST_ROWS,	/* the snapshot would see an empty table */
	CHANGE_NEW_RELATION /* the relation that was named did not exist yet */
} ChangeKind;

typedef struct Change
{
	ChangeKind kind;
	Oid relation;
} Change;

/* Finds the worst change.  It reads no rows of the family unless the catalogs have changed. */
extern Change changes_since(Snapshot snapshot, const Family *family);

#endif
