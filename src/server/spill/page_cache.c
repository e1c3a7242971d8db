/*
 * page_cache.c
 *		A least-recently-used cache over a temporary file.
 */
#include "postgres.h"

#include <sys/mman.h>

#include "lib/ilist.h"
#include "utils/memutils.h"

#include "server/compat.h"
#include "server/spill/page_cache.h"

/*
 * Frames are allocated this many bytes at a time.  After a block so large has
 * been freed once, glibc keeps that much, which spares later calls the page faults.
 */
#define SLAB_SIZE ((size_t) 8 * 1024 * 1024)

#define CACHE_LINE 64
#define HUGE_PAGE ((size_t) 2 * 1024 * 1024)

typedef struct CacheFrame
{
	dlist_node recency;
	int32 number; /* of the page that it holds */
	bool changed; /* since it was last written to the file */
	double data[FLEXIBLE_ARRAY_MEMBER];
} CacheFrame;

struct PageCache
{
	MemoryContext context;
	Spill *spill;
	size_t page_size;
	size_t frame_size;
	size_t frames_left; /* that may still be taken into use */
	char *slab;
	size_t slab_frames_left;
	dlist_head frames; /* the most recently used first, the empty ones last */
	CacheFrame **frame_of;

	File file;
	int32 *place_of; /* in the file, from 1; 0 if the page is not there */
	int32 places;
	List *vacant_places;
};

PageCache *
page_cache_create(Spill *spill, int32 page_count, size_t page_size, size_t memory)
{
	MemoryContext context =
		AllocSetContextCreate(spill->context, "viewshed pages", ALLOCSET_SMALL_SIZES);
	PageCache *cache = MemoryContextAllocZero(context, sizeof(PageCache));

	cache->context = context;
	cache->spill = spill;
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

static int64
file_offset(const PageCache *cache, int32 number)
{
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

/* Faulting a frame in by small pages takes half as long as reading a tile into it. */
static void
ask_for_huge_pages(char *memory UNUSED, size_t size UNUSED)
{
#ifdef MADV_HUGEPAGE
	size_t head = TYPEALIGN(HUGE_PAGE, memory) - (uintptr_t) memory;

	if (size >= head + HUGE_PAGE)
		(void) madvise(memory + head, TYPEALIGN_DOWN(HUGE_PAGE, size - head), MADV_HUGEPAGE);
#endif
}

static void
add_slab(PageCache *cache)
{
	size_t size;

	cache->slab_frames_left = Min(cache->frames_left, SLAB_SIZE / cache->frame_size);
	size = cache->slab_frames_left * cache->frame_size + CACHE_LINE;
	cache->slab = MemoryContextAlloc(cache->context, size);
	ask_for_huge_pages(cache->slab, size);

	/* Every page starts a cache line. */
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

/* Empty frames are reused first: they are warm, and new memory costs page faults. */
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
	CacheFrame *frame = take_frame(cache, number);

	frame->changed = true;
	return frame->data;
}

void *
page_cache_get(PageCache *cache, int32 number, bool will_change)
{
	CacheFrame *frame = cache->frame_of[number];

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
	return cache->frame_of[number] != NULL;
}

void
page_cache_drop(PageCache *cache, int32 number)
{
	CacheFrame *frame = cache->frame_of[number];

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
