/*
 * sorter.h
 *		Sorting records of one size by a 64-bit key, however many there are.
 *
 * The server's tuplesort already sorts within a limit on memory, spills to temporary files and
 * answers interrupts.  But it sorts tuples and datums, and not C structs.  This wraps it.
 */
#ifndef VIEWSHED_SORTER_H
#define VIEWSHED_SORTER_H

#include "utils/tuplesort.h"

typedef struct Sorter
{
	Tuplesortstate *sort;
	size_t record_size;
	bytea *item; /* room for one key and record as the sort takes them */
	bool sorted;
} Sorter;

/* Starts a sort that takes up to "memory" bytes. */
extern Sorter sorter_begin(size_t record_size, size_t memory);
extern void sorter_add(Sorter *sorter, uint64 key, const void *record);

/*
 * Gives the next record in the order of the keys; ties are in the order of the records' bytes.
 * Nothing can be added after the first call.  After the last record it frees the sorter, and
 * returns false.
 */
extern bool sorter_next(Sorter *sorter, uint64 *key, void *record);

#endif
