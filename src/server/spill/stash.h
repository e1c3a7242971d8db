/*
 * stash.h
 *		A growing run of bytes: in memory while it fits, then in a temporary file.
 *
 * A parallel worker's stash starts with what its leader's held when the worker
 * was launched, so offsets that the leader handed out stay good.
 */
#ifndef VIEWSHED_STASH_H
#define VIEWSHED_STASH_H

#include "server/spill/spill.h"

typedef struct Stash Stash;

/* What a worker needs in order to read its leader's stash; lives in shared memory. */
typedef struct StashSnapshot
{
	int64 size;
	char path[MAXPGPATH]; /* empty if the bytes follow */
	char bytes[FLEXIBLE_ARRAY_MEMBER];
} StashSnapshot;

/* "inherited" is NULL except in a worker. */
extern Stash *stash_create(Spill *spill, size_t memory, const StashSnapshot *inherited);
extern void stash_destroy(Stash *stash);
extern int64 stash_size(const Stash *stash);

/* Returns where the bytes start. */
extern int64 stash_append(Stash *stash, const void *data, size_t size);
extern void stash_overwrite(Stash *stash, int64 offset, const void *data, size_t size);

/* The bytes must have been appended by one process. */
extern void stash_read(const Stash *stash, int64 offset, void *data, size_t size);

/* Moves the stash to its file if a copy would exceed the limit; returns the snapshot's size. */
extern size_t stash_prepare_snapshot(Stash *stash, size_t copy_limit);
extern void stash_take_snapshot(Stash *stash, StashSnapshot *snapshot);

#endif
