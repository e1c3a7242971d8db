/*
 * rows.c
 *		Filling a row, and reading the records of a stream.
 */
#include "postgres.h"

#include <math.h>

#include "results/rows.h"

static void
add_column(Row *row, Datum value, bool is_null)
{
	if (row->filled == row->width)
		elog(ERROR, "the function is declared with too few columns");
	row->values[row->filled] = value;
	row->nulls[row->filled++] = is_null;
}

void
row_add(Row *row, Datum value)
{
	add_column(row, value, false);
}

void
row_add_null(Row *row)
{
	add_column(row, 0, true);
}

void
row_add_number(Row *row, double number)
{
	add_column(row, Float8GetDatum(number), isnan(number));
}

void
row_add_point(Row *row, const Scene *scene, const double world[2])
{
	if (isnan(world[0]))
		row_add_null(row);
	else
		row_add(row, scene_point(scene, world));
}

void *
stream_create(size_t size, Scene *scene, RowMaker next)
{
	RowStream *stream = palloc0(size);

	*stream = (RowStream){next, scene, stash_create(scene->spill, budget_for_result(), NULL), 0};
	return stream;
}

bool
stream_take(RowStream *stream, void *record, size_t size)
{
	int64 end = stash_size(stream->records);

	if (stream->position == end)
		return false;
	progress_report(&stream->scene->progress, "returning rows",
					(double) stream->position / (double) end);
	stash_read(stream->records, stream->position, record, size);
	stream->position += (int64) size;
	return true;
}
