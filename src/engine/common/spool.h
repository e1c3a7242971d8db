/*
 * spool.h
 *		Bytes that are written once and then read once, in memory for as long as they fit.
 *
 * An algorithm cannot know beforehand how long its lists will be, and most are so short that a
 * temporary file would be a waste.  So all its spools draw on one allowance of spare memory, and a
 * spool that finds the allowance used up carries on in one of the host's temporary lists.
 *
 * A spool is written, then rewound, then read, and finally closed.
 */
#ifndef VIEWSHED_SPOOL_H
#define VIEWSHED_SPOOL_H

#include "engine/common/sweep.h"

#define SPOOL_CHUNK_SIZE 4096

/* The bytes to set aside for each spool in use.  It takes any more from the allowance. */
#define SPOOL_MEMORY ((size_t) SPOOL_CHUNK_SIZE + SPILL_LIST_MEMORY)

typedef struct SpoolChunk SpoolChunk;

typedef struct Spool
{
	SweepHost *host;
	size_t *spare; /* the allowance, in bytes, which it shares with other spools */
	SpoolChunk *first;
	SpoolChunk *last; /* serves as the buffer of "list", once there is one */
	SpillList *list;
	size_t position; /* in the last chunk when writing, in the first when reading */
	uint64_t unread;
} Spool;

/* An empty spool holds nothing and need not be closed. */
static inline Spool
spool_empty(SweepHost *host, size_t *spare)
{
	return (Spool){.host = host, .spare = spare};
}

extern void spool_write(Spool *spool, const void *data, size_t size);
extern void spool_rewind(Spool *spool);

/* Returns false, and reads nothing, if that many bytes are not left. */
extern bool spool_read(Spool *spool, void *data, size_t size);

/* Leaves the spool empty and ready for writing. */
extern void spool_close(Spool *spool);

/* Closes "input", and makes what was written to "output" the next input. */
extern void spool_pass_on(Spool *input, Spool *output);

#endif
