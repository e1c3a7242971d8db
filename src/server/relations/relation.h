/*
 * relation.h
 *		From a DEM's name to the relation and the columns that hold it.
 *
 * A call gets its DEM as text, so the parser has neither looked the name up nor locked the table.
 * This does both, and says what is wrong in terms of the call's arguments.
 *
 * It also finds the summary column.  A wrong summary would make a call skip terrain that matters,
 * so a column is never trusted for its name, but only if the server generates it from the raster
 * with our function.
 */
#ifndef VIEWSHED_RELATION_H
#define VIEWSHED_RELATION_H

#include "nodes/pg_list.h"
#include "storage/lockdefs.h"

#include "server/postgis.h"
#include "server/relations/read_state.h"

#define SUMMARY_FUNCTION "_viewshed_summary"

/* A relation that a call reads, with tiles or with screens. */
typedef struct DemRelation
{
	Oid oid;
	char kind;				   /* as in pg_class.relkind */
	const char *quoted_name;   /* qualified with its schema, ready for a query */
	const char *raster_column; /* NULL until relation_raster_column() has chosen it */
	RowDependence dependence;  /* set only if the relation was found for reading */
} DemRelation;

/* A stored generated column that holds the summary of one band of a raster column. */
typedef struct SummaryColumn
{
	const char *name;
	const char *raster_column;
	int32 band;
} SummaryColumn;

/*
 * Finds a relation by its name, and locks it for the rest of the transaction.  AccessShareLock
 * means that it is to be read.  Then all the relations behind it are locked too (see family.h),
 * and it is an error if the active snapshot cannot show their rows (see snapshot.h).
 */
extern DemRelation relation_find(const char *name, LOCKMODE lock);

/* Is the relation, or a partition or child of it, a foreign table? */
extern bool relation_is_remote(const DemRelation *relation);

/* Chooses and returns the raster column of that name, or the only one if the name is NULL. */
extern const char *relation_raster_column(DemRelation *relation, const Postgis *postgis,
										  const char *name);

/* Returns a list of the relation's own SummaryColumns, without looking at its children. */
extern List *relation_summary_columns(Oid oid, const Postgis *postgis);

/*
 * Returns the name of a column that summarises the band in every row, those of partitions and
 * children included, and that the user may read.  Returns NULL if there is none.
 */
extern const char *relation_trusted_summary(const DemRelation *relation, const Postgis *postgis,
											const char *raster_column, int32 band);

#endif
