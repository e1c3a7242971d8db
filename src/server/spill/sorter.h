/*
 * sorter.h
 *		Records in the order of their keys, by the server's external sort.
 */
#ifndef VIEWSHED_SORTER_H
#define VIEWSHED_SORTER_H

#include "utils/tuplesort.h"

typedef struct Sorter
{
	Tuplesortstate *sort;
	size_t record_size;
	bytea *item; /* the key with its highest byte first, then the record */
	bool sorted;
} Sorter;

extern Sorter sorter_begin(size_t record_size, size_t memory);
extern void sorter_add(Sorter *sorter, uint64 key, const void *record);

/* Nothing can be added once this is called.  After the last record it frees the sorter. */
extern bool sorter_next(Sorter *sorter, uint64 *key, void *record);

#endif
