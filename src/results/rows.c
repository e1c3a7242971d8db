/*
 * rows.c
 *		What all streams share.
 */
#include "postgres.h"

#include "results/rows.h"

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
