/*
 * spool.c
 *		A spool is a chain of chunks in memory.  Once it spills, its last chunk is a file's buffer.
 */
#include <string.h>

#include "engine/common/spool.h"

#define CHUNK_BYTES (SPOOL_CHUNK_SIZE - sizeof(SpoolChunk *))

struct SpoolChunk
{
	SpoolChunk *next;
	char bytes[CHUNK_BYTES];
};

static void
add_chunk(Spool *spool)
{
	SpoolChunk *chunk = spool->host->alloc(spool->host, sizeof(SpoolChunk));

	chunk->next = NULL;
	if (spool->last)
		spool->last->next = chunk;
	else
		spool->first = chunk;
	spool->last = chunk;
}

static void
drop_first_chunk(Spool *spool)
{
	SpoolChunk *chunk = spool->first;

	spool->first = chunk->next;
	if (chunk != spool->last)
		*spool->spare += sizeof(SpoolChunk);
	spool->host->free(spool->host, chunk);
}

/*
 * When the last chunk is full, adds another if memory allows, and otherwise writes it to the list.
 */
static void
make_room(Spool *spool)
{
	ASSERT(spool->position == CHUNK_BYTES);
	if (spool->list == NULL && *spool->spare >= sizeof(SpoolChunk))
	{
		*spool->spare -= sizeof(SpoolChunk);
		add_chunk(spool);
	}
	else
	{
		if (spool->list == NULL)
			spool->list = spool->host->list_open(spool->host);
		spool->host->list_write(spool->host, spool->list, spool->last->bytes, CHUNK_BYTES);
	}
	spool->position = 0;
}

void
spool_write(Spool *spool, const void *data, size_t size)
{
	const char *bytes = data;

	if (spool->last == NULL)
		add_chunk(spool);
	spool->unread += size;
	while (size > 0)
	{
		size_t count;

		if (spool->position == CHUNK_BYTES)
			make_room(spool);
		count = LESSER(size, CHUNK_BYTES - spool->position);
		memcpy(spool->last->bytes + spool->position, bytes, count);
		spool->position += count;
		bytes += count;
		size -= count;
	}
}

void
spool_rewind(Spool *spool)
{
	if (spool->list)
	{
		spool->host->list_write(spool->host, spool->list, spool->last->bytes, spool->position);
		spool->host->list_rewind(spool->host, spool->list);
	}
	spool->position = 0;
}

bool
spool_read(Spool *spool, void *data, size_t size)
{
	char *bytes = data;

	if (spool->unread < size)
		return false;
	while (size > 0)
	{
		size_t count;

		if (spool->position == CHUNK_BYTES)
		{
			if (spool->first != spool->last)
				drop_first_chunk(spool);
			spool->position = 0;
		}
		if (spool->position == 0 && spool->list && spool->first == spool->last)
			spool->host->list_read(spool->host, spool->list, spool->last->bytes,
								   LESSER(spool->unread, CHUNK_BYTES));
		count = LESSER(size, CHUNK_BYTES - spool->position);
		memcpy(bytes, spool->first->bytes + spool->position, count);
		spool->position += count;
		spool->unread -= count;
		bytes += count;
		size -= count;
	}
	return true;
}

void
spool_close(Spool *spool)
{
	while (spool->first)
		drop_first_chunk(spool);
	if (spool->list)
		spool->host->list_close(spool->host, spool->list);
	*spool = spool_empty(spool->host, spool->spare);
}

void
spool_pass_on(Spool *input, Spool *output)
{
	spool_close(input);
	spool_rewind(output);
	*input = *output;
	*output = spool_empty(input->host, input->spare);
}
