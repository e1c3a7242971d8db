/*
 * page_cache.h
 *		Numbered pages of one size: the recently used ones in memory, and the rest in a file.
 *
 * Neither a terrain nor a result has to fit in memory, yet both are used a page at a time, in an
 * order that only the algorithm knows.  The server's shared buffers are for relations alone, so
 * each process has caches of its own, which move pages to a temporary file and back unseen.
 *
 * A pointer to a page is therefore good only until other pages are asked for.  The two that were
 * last asked for are always in memory.
 */
#ifndef VIEWSHED_PAGE_CACHE_H
#define VIEWSHED_PAGE_CACHE_H

#include "server/spill/spill.h"

/* A cache takes so many bytes for each page number, in use or not, on top of its "memory". */
#define PAGE_CACHE_ENTRY_SIZE (sizeof(void *) + sizeof(int32))

#define NO_PAGE (-1)

typedef struct PageCache PageCache;

/* Pages are numbered from 0 to below "page_count".  Two fit however small "memory" is. */
extern PageCache *page_cache_create(Spill *spill, int32 page_count, size_t page_size,
									size_t memory);
extern void page_cache_destroy(PageCache *cache);

/* Returns room for a page that the cache does not have.  The caller fills it. */
extern void *page_cache_add(PageCache *cache, int32 number);

/*
 * Returns a page, or NULL if it was never added or has been dropped.  A caller that writes to the
 * page has to say so, or the change may be lost.
 */
extern void *page_cache_get(PageCache *cache, int32 number, bool will_change);

/* Could the page be had without reading the file? */
extern bool page_cache_in_memory(const PageCache *cache, int32 number);

/* Forgets a page that its owner can make again or no longer needs, if the cache has it. */
extern void page_cache_drop(PageCache *cache, int32 number);

#endif
