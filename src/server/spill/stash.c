/*
 * stash.c
 *		The chunks and the file of a stash.
 *
 * A stash is held in chunks of memory until they are all full.  Then everything is written to the
 * file, and one chunk is kept as a buffer for what is appended next.  Reading from the file is not
 * buffered, which is left to the kernel.
 *
 * An "offset" counts from the start of the inherited bytes, and a "position" from their end.
 */
#include "postgres.h"

#include "assertions.h"
#include "server/spill/stash.h"

#define CHUNK_SIZE ((size_t) 64 * 1024)

struct Stash
{
	Spill *spill;
	const StashSnapshot *inherited; /* NULL in the leader */
	File inherited_file;			/* 0 if the snapshot holds the bytes itself */
	int64 base;						/* how many bytes were inherited */

	int64 size;	   /* how many bytes this process has appended */
	int64 flushed; /* how many of those are in the file; the rest are in the chunks */
	File file;	   /* 0 until it is first needed */
	int most_chunks;
	List *chunks;
};

Stash *
stash_create(Spill *spill, size_t memory, const StashSnapshot *inherited)
{
	Stash *stash = MemoryContextAllocZero(spill->context, sizeof(Stash));

	stash->spill = spill;
	stash->most_chunks = (int) Max(Min(memory / CHUNK_SIZE, (size_t) 1 << 24), 1);
	stash->inherited = inherited;
	if (inherited)
	{
		stash->base = inherited->size;
		if (inherited->path[0])
			stash->inherited_file = spill_borrow(spill, inherited->path);
	}
	return stash;
}

void
stash_destroy(Stash *stash)
{
	if (stash->file)
		spill_discard(stash->spill, stash->file);
	list_free_deep(stash->chunks);
	pfree(stash);
}

int64
stash_size(const Stash *stash)
{
	return stash->base + stash->size;
}

/* Moves all that is in the chunks to the file, and frees all chunks but one. */
static void
flush(Stash *stash)
{
	if (stash->file == 0)
		stash->file = spill_open(stash->spill);
	for (int i = 0; stash->flushed < stash->size; i++)
	{
		size_t amount = Min((size_t) (stash->size - stash->flushed), CHUNK_SIZE);

		spill_write(stash->spill, stash->file, stash->flushed, list_nth(stash->chunks, i), amount);
		stash->flushed += (int64) amount;
	}
	while (list_length(stash->chunks) > 1)
	{
		pfree(llast(stash->chunks));
		stash->chunks = list_delete_last(stash->chunks);
	}
	stash->most_chunks = 1;
}

/*
 * Returns the address of a position in the chunks, and how many of the wanted bytes follow it
 * there.
 */
static char *
chunk_at(const Stash *stash, int64 position, size_t wanted, size_t *amount)
{
	size_t place = position - stash->flushed;

	ASSERT(position >= stash->flushed);
	*amount = Min(wanted, CHUNK_SIZE - place % CHUNK_SIZE);
	return (char *) list_nth(stash->chunks, (int) (place / CHUNK_SIZE)) + place % CHUNK_SIZE;
}

/* Makes sure that the chunks have room for at least one more byte. */
static void
make_room(Stash *stash)
{
	int held = list_length(stash->chunks);
	MemoryContext caller;

	if ((size_t) (stash->size - stash->flushed) < held * CHUNK_SIZE)
		return;
	if (held >= stash->most_chunks)
	{
		flush(stash);
		return;
	}
	caller = MemoryContextSwitchTo(stash->spill->context);
	stash->chunks = lappend(stash->chunks, palloc(CHUNK_SIZE));
	MemoryContextSwitchTo(caller);
}

int64
stash_append(Stash *stash, const void *data, size_t size)
{
	int64 start = stash_size(stash);
	size_t amount;

	for (size_t done = 0; done < size; done += amount)
	{
		char *room;

		make_room(stash);
		room = chunk_at(stash, stash->size, size - done, &amount);
		memcpy(room, (const char *) data + done, amount);
		stash->size += (int64) amount;
	}
	return start;
}

/* Returns how many of the "size" bytes from a position on are in the file. */
static size_t
flushed_part(const Stash *stash, int64 position, size_t size)
{
	return position < stash->flushed ? Min(size, (size_t) (stash->flushed - position)) : 0;
}

void
stash_overwrite(Stash *stash, int64 offset, const void *data, size_t size)
{
	int64 position = offset - stash->base;
	size_t amount = flushed_part(stash, position, size);

	ASSERT(position >= 0 && position + (int64) size <= stash->size);
	spill_write(stash->spill, stash->file, position, data, amount);
	for (size_t done = amount; done < size; done += amount)
	{
		char *bytes = chunk_at(stash, position + (int64) done, size - done, &amount);

		memcpy(bytes, (const char *) data + done, amount);
	}
}

void
stash_read(const Stash *stash, int64 offset, void *data, size_t size)
{
	int64 position = offset - stash->base;
	size_t amount;

	ASSERT(offset >= 0 &&
		   offset + (int64) size <= (position < 0 ? stash->base : stash_size(stash)));
	if (position < 0)
	{
		if (stash->inherited_file)
			spill_read(stash->inherited_file, offset, data, size);
		else
			memcpy(data, stash->inherited->bytes + offset, size);
		return;
	}
	amount = flushed_part(stash, position, size);
	spill_read(stash->file, position, data, amount);
	for (size_t done = amount; done < size; done += amount)
	{
		const char *bytes = chunk_at(stash, position + (int64) done, size - done, &amount);

		memcpy((char *) data + done, bytes, amount);
	}
}

size_t
stash_prepare_snapshot(Stash *stash, size_t copy_limit)
{
	if (stash->file || (size_t) stash->size > copy_limit)
		flush(stash);
	return offsetof(StashSnapshot, bytes) + (stash->file ? 0 : stash->size);
}

void
stash_take_snapshot(Stash *stash, StashSnapshot *snapshot)
{
	ASSERT(stash->inherited == NULL && (stash->file == 0 || stash->flushed == stash->size));
	snapshot->size = stash->size;
	strlcpy(snapshot->path, stash->file ? FilePathName(stash->file) : "", MAXPGPATH);
	if (stash->file == 0)
		stash_read(stash, 0, snapshot->bytes, stash->size);
}
