/*
 * rows.h
 *		The rows of a set-returning function, made one at a time from compact records.
 *
 * A call does all its work before it returns the first row, and keeps the outcome as records that
 * can spill.  No stream reads terrain, because between two fetches from a cursor the session may
 * truncate or drop the DEM.
 */
#ifndef VIEWSHED_ROWS_H
#define VIEWSHED_ROWS_H

#include "scene/scene.h"

/* It has room for as many columns as the SQL function declares, and is filled from the first. */
typedef struct Row
{
	Datum *values;
	bool *nulls;
	int width;
	int filled;
} Row;

extern void row_add(Row *row, Datum value);
extern void row_add_null(Row *row);

/* These add a NULL for a number, or for a point's coordinates, that are NaN. */
extern void row_add_number(Row *row, double number);
extern void row_add_point(Row *row, const Scene *scene, const double world[2]);

typedef struct RowStream RowStream;

/* Fills in the next row, in the current context.  Returns false after the last. */
typedef bool (*RowMaker)(RowStream *self, Row *row);

struct RowStream
{
	RowMaker next;
	Scene *scene;
	Stash *records;
	int64 position; /* of the next record to be taken */
};

/* Allocates a zeroed struct of some size that starts with a RowStream. */
extern void *stream_create(size_t size, Scene *scene, RowMaker next);

/* Takes the next bytes of the records.  Returns false at their end. */
extern bool stream_take(RowStream *stream, void *record, size_t size);

#endif
