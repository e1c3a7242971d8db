/*
 * stash.h
 *		A growing array of bytes, which is in memory while it fits and then in a temporary file.
 *
 * A call has to remember something of each tile, screen and observer, and there may be more of
 * them than memory holds.  So such records are appended to a stash, and are known by their offsets
 * instead of by pointers.
 *
 * Offsets also hold across processes.  A worker's stash starts with all that its leader's had when
 * the worker was launched, so a record can be passed to a worker as a number.  What either process
 * appends after that is its own.
 */
#ifndef VIEWSHED_STASH_H
#define VIEWSHED_STASH_H

#include "server/spill/spill.h"

typedef struct Stash Stash;

/* What a worker needs in order to read its leader's stash.  It lives in shared memory. */
typedef struct StashSnapshot
{
	int64 size;
	char path[MAXPGPATH]; /* of the leader's file, or empty if the bytes follow here */
	char bytes[FLEXIBLE_ARRAY_MEMBER];
} StashSnapshot;

/* Makes a stash that moves to a file beyond "memory" bytes.  Only a worker has "inherited". */
extern Stash *stash_create(Spill *spill, size_t memory, const StashSnapshot *inherited);
extern void stash_destroy(Stash *stash);

/* Returns the offset that the next bytes will get. */
extern int64 stash_size(const Stash *stash);

/* Returns the offset of the first byte.  Bytes that are appended in a row lie in a row. */
extern int64 stash_append(Stash *stash, const void *data, size_t size);

/* Replaces bytes that this process has appended.  Inherited ones cannot be changed. */
extern void stash_overwrite(Stash *stash, int64 offset, const void *data, size_t size);

/* Copies bytes out.  They must be either all inherited or all this process's own. */
extern void stash_read(const Stash *stash, int64 offset, void *data, size_t size);

/*
 * Returns the bytes of shared memory that a snapshot needs.  A stash of up to "copy_limit" bytes
 * is copied there, while a larger one is first moved to its file, which workers then open.
 */
extern size_t stash_prepare_snapshot(Stash *stash, size_t copy_limit);

/* Nothing may have been appended since the snapshot was prepared. */
extern void stash_take_snapshot(Stash *stash, StashSnapshot *snapshot);

#endif
