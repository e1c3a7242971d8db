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

/* From the least to the worst. */
typedef enum ChangeKind
{
	CHANGE_NONE,
	CHANGE_OTHER_ROWS, /* the snapshot would see rows that were not the relation's then */
	CHANGE_LOST_ROWS   /* it would see an empty table */
} ChangeKind;

typedef struct Change
{
	ChangeKind kind;
	Oid relation;
} Change;

/* The worst.  It reads no table unless the catalogs have changed. */
extern Change changes_since(Snapshot snapshot, const Family *family);

/* Do two snapshots see the same rows in these locked relations?  It reads them all. */
extern bool changes_leave_rows(List *relations, Snapshot earlier, Snapshot later);

#endif
