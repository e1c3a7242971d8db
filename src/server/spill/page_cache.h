/*
 * page_cache.h
 *		Numbered pages of one size: the recently used in memory, the rest in a file.
 *
 * This is how terrain is distributed for a sweep and its results are collected.
 * A page stays where it is until another is asked for.
 */
#ifndef VIEWSHED_PAGE_CACHE_H
#define VIEWSHED_PAGE_CACHE_H

#include "server/spill/spill.h"

/* What a cache holds for each page, whether in use or not, beyond its "memory". */
#define PAGE_CACHE_ENTRY_SIZE (sizeof(void *) + sizeof(int32))

#define NO_PAGE (-1)

typedef struct PageCache PageCache;

/* Keeps at least two pages in memory. */
extern PageCache *page_cache_create(Spill *spill, int32 page_count, size_t page_size,
									size_t memory);
extern void page_cache_destroy(PageCache *cache);

/* Makes room for a page that the cache does not have; the caller fills it. */
extern void *page_cache_add(PageCache *cache, int32 number);

/* NULL if the page was never added, or was dropped. */
extern void *page_cache_get(PageCache *cache, int32 number, bool will_change);
extern bool page_cache_in_memory(const PageCache *cache, int32 number);

/* Forgets a page that its owner can make again, or no longer needs. */
extern void page_cache_drop(PageCache *cache, int32 number);

#endif
