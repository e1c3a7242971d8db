/*
 * rows.h
 *		Rows that are made one at a time, from compact records.
 *
 * No stream reads terrain: between two fetches from a cursor, the session may
 * truncate or drop the DEM.
 */
#ifndef VIEWSHED_ROWS_H
#define VIEWSHED_ROWS_H

#include <math.h>

#include "scene/scene.h"

#define MOST_COLUMNS 7

typedef struct RowStream RowStream;

/* Makes the next row's values in the current context; false after the last. */
typedef bool (*RowMaker)(RowStream *self, Datum *values, bool *nulls);

struct RowStream
{
	RowMaker next;
	Scene *scene;
	Stash *records;
	int64 position;
};

/* Allocates a zeroed struct that starts with a RowStream. */
extern void *stream_create(size_t size, Scene *scene, RowMaker next);

/* NaN is NULL. */
static inline void
stream_set_number(Datum *values, bool *nulls, int column, double number)
{
	values[column] = Float8GetDatum(number);
	nulls[column] = isnan(number);
}

/* Reads on in the records; false at their end. */
extern bool stream_take(RowStream *stream, void *record, size_t size);

#endif
