/*
 * page_cache.c
 *		A least-recently-used cache over a temporary file.
 *
 * A page in memory is held by a frame, and a page in the file by a place.  Neither is allocated
 * until it is needed, so a call that uses few pages pays for few.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "utils/memutils.h"

#include "assertions.h"
#include "server/huge_pages.h"
#include "server/spill/page_cache.h"

/*
 * Frames are allocated in slabs of this many bytes.  Once a block so large has been freed, glibc
 * keeps that much memory instead of returning it, which spares later calls the page faults.
 */
#define SLAB_SIZE ((size_t) 8 * 1024 * 1024)

#define CACHE_LINE 64

typedef struct CacheFrame
{
	dlist_node recency;
	int32 number; /* of the page that it holds, or NO_PAGE */
	bool changed; /* the file has no copy of the page as it is now */
	double data[FLEXIBLE_ARRAY_MEMBER];
} CacheFrame;

struct PageCache
{
	MemoryContext context;
	Spill *spill;
	int32 page_count;
	size_t page_size;
	size_t frame_size;
	size_t frames_left; /* how many more frames the memory allows */
	char *slab;			/* where the next new frame will be */
	size_t slab_frames_left;
	dlist_head frames;	   /* the most recently used first, the empty ones last */
	CacheFrame **frame_of; /* for each page; NULL if it is not in memory */

	File file;			 /* 0 until a page is first written out */
	int32 *place_of;	 /* for each page, counting from 1; 0 if it is not in the file */
	int32 places;		 /* how many the file has */
	List *vacant_places; /* those of pages that were dropped */
};

PageCache *
page_cache_create(Spill *spill, int32 page_count, size_t page_size, size_t memory)
{
	MemoryContext context =
		AllocSetContextCreate(spill->context, "viewshed pages", ALLOCSET_SMALL_SIZES);
	PageCache *cache = MemoryContextAllocZero(context, sizeof(PageCache));

	cache->context = context;
	cache->spill = spill;
	cache->page_count = page_count;
	cache->page_size = page_size;
	cache->frame_size = TYPEALIGN(CACHE_LINE, offsetof(CacheFrame, data) + page_size);
	cache->frames_left = Min(Max(memory / cache->frame_size, 2), (size_t) page_count);
	dlist_init(&cache->frames);
	cache->frame_of = MemoryContextAllocZero(context, page_count * sizeof(void *));
	cache->place_of = MemoryContextAllocZero(context, page_count * sizeof(int32));
	return cache;
}

void
page_cache_destroy(PageCache *cache)
{
	if (cache->file)
		spill_discard(cache->spill, cache->file);
	MemoryContextDelete(cache->context);
}

static CacheFrame *
frame_holding(const PageCache *cache, int32 number)
{
	ASSERT(number >= 0 && number < cache->page_count);
	return cache->frame_of[number];
}

static int64
file_offset(const PageCache *cache, int32 number)
{
	ASSERT(cache->place_of[number] > 0);
	return (int64) (cache->place_of[number] - 1) * (int64) cache->page_size;
}

static void
write_out(PageCache *cache, const CacheFrame *frame)
{
	int32 *place = &cache->place_of[frame->number];

	if (cache->file == 0)
		cache->file = spill_open(cache->spill);
	if (*place == 0 && cache->vacant_places != NIL)
	{
		*place = llast_int(cache->vacant_places);
		cache->vacant_places = list_delete_last(cache->vacant_places);
	}
	if (*place == 0)
		*place = ++cache->places;
	spill_write(cache->spill, cache->file, file_offset(cache, frame->number), frame->data,
				cache->page_size);
}

static void
add_slab(PageCache *cache)
{
	size_t size;

	cache->slab_frames_left = Min(cache->frames_left, SLAB_SIZE / cache->frame_size);
	size = cache->slab_frames_left * cache->frame_size + CACHE_LINE;
	cache->slab = MemoryContextAlloc(cache->context, size);
	huge_pages_request(cache->slab, size);

	/* Make each page start a cache line, which the vector loops gain by. */
	cache->slab += -(uintptr_t) (cache->slab + offsetof(CacheFrame, data)) % CACHE_LINE;
}

static CacheFrame *
new_frame(PageCache *cache)
{
	CacheFrame *frame;

	if (cache->slab_frames_left == 0)
		add_slab(cache);
	frame = (CacheFrame *) cache->slab;
	frame->number = NO_PAGE;
	cache->slab += cache->frame_size;
	cache->slab_frames_left--;
	cache->frames_left--;
	dlist_push_head(&cache->frames, &frame->recency);
	return frame;
}

/*
 * Finds a frame for a page.  An empty frame is best, since it costs no page faults.  Next comes a
 * new one, and only when the memory is used up is the least recently used page pushed out.
 */
static CacheFrame *
take_frame(PageCache *cache, int32 number)
{
	CacheFrame *frame = dlist_is_empty(&cache->frames)
							? NULL
							: dlist_tail_element(CacheFrame, recency, &cache->frames);

	if (frame == NULL || (frame->number != NO_PAGE && cache->frames_left > 0))
		frame = new_frame(cache);
	if (frame->number != NO_PAGE)
	{
		if (frame->changed)
			write_out(cache, frame);
		cache->frame_of[frame->number] = NULL;
	}
	dlist_move_head(&cache->frames, &frame->recency);
	frame->number = number;
	frame->changed = false;
	cache->frame_of[number] = frame;
	return frame;
}

void *
page_cache_add(PageCache *cache, int32 number)
{
	CacheFrame *frame;

	ASSERT(frame_holding(cache, number) == NULL && cache->place_of[number] == 0);
	frame = take_frame(cache, number);
	frame->changed = true;
	return frame->data;
}

void *
page_cache_get(PageCache *cache, int32 number, bool will_change)
{
	CacheFrame *frame = frame_holding(cache, number);

	if (frame)
		dlist_move_head(&cache->frames, &frame->recency);
	else if (cache->place_of[number] == 0)
		return NULL;
	else
	{
		frame = take_frame(cache, number);
		spill_read(cache->file, file_offset(cache, number), frame->data, cache->page_size);
	}
	frame->changed |= will_change;
	return frame->data;
}

bool
page_cache_in_memory(const PageCache *cache, int32 number)
{
	return frame_holding(cache, number) != NULL;
}

void
page_cache_drop(PageCache *cache, int32 number)
{
	CacheFrame *frame = frame_holding(cache, number);

	if (frame)
	{
		frame->number = NO_PAGE;
		cache->frame_of[number] = NULL;
		dlist_move_tail(&cache->frames, &frame->recency);
	}
	if (cache->place_of[number])
	{
		MemoryContext caller = MemoryContextSwitchTo(cache->context);

		cache->vacant_places = lappend_int(cache->vacant_places, cache->place_of[number]);
		cache->place_of[number] = 0;
		MemoryContextSwitchTo(caller);
	}
}
