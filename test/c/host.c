/*
 * host.c
 *		Counted memory, and lists that allow only what the server's do.
 */
#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "host.h"

/* New memory is filled with this byte.  As a double it is huge, so reading it by mistake shows. */
#define GARBAGE 0x7a
#define MOST_GARBAGE ((size_t) 160 * 1024)

#define RECYCLED_BLOCKS 61
#define LEAST_RECYCLED_SIZE 16384

struct Allocation
{
	Allocation *next;
	Allocation **link; /* the pointer in the list that points to this one */
	size_t size;
	bool is_list;
	_Alignas(16) char bytes[];
};

struct SpillList
{
	char *bytes;
	size_t capacity;
	size_t length;
	size_t position;
	bool rewound;
};

static Allocation *
allocation_of(void *pointer)
{
	return (Allocation *) ((char *) pointer - offsetof(Allocation, bytes));
}

/*
 * Large blocks are reused.  The sanitizer maps each anew, and page faults would be most of the run.
 */
static Allocation *recycled[RECYCLED_BLOCKS];

static Allocation *
take_allocation(size_t size)
{
	Allocation **place = &recycled[size % RECYCLED_BLOCKS];
	Allocation *allocation = *place;

	if (allocation == NULL || allocation->size != size)
		return allocate(1, sizeof(Allocation) + size);
	*place = NULL;
	ASAN_UNPOISON_MEMORY_REGION(allocation->bytes, size);
	return allocation;
}

static void
give_up_allocation(Allocation *allocation)
{
	Allocation **place = &recycled[allocation->size % RECYCLED_BLOCKS];

	if (allocation->size < LEAST_RECYCLED_SIZE)
	{
		free(allocation);
		return;
	}
	ASAN_POISON_MEMORY_REGION(allocation->bytes, allocation->size);
	free(*place);
	*place = allocation;
}

static void *
host_alloc(SweepHost *self, size_t size)
{
	TestHost *test = (TestHost *) self;
	Allocation *allocation = take_allocation(size);

	*allocation = (Allocation){test->allocations, &test->allocations, size, false};
	if (allocation->next)
		allocation->next->link = &allocation->next;
	test->allocations = allocation;
	test->held += size;
	test->peak = GREATER(test->peak, test->held);
	CHECK(test->held <= self->memory, "holds %zu bytes of %zu", test->held, self->memory);
	return memset(allocation->bytes, GARBAGE, LESSER(size, MOST_GARBAGE));
}

static void
host_free(SweepHost *self, void *pointer)
{
	Allocation *allocation = allocation_of(pointer);

	((TestHost *) self)->held -= allocation->size;
	*allocation->link = allocation->next;
	if (allocation->next)
		allocation->next->link = allocation->link;
	if (allocation->is_list)
		free(((SpillList *) pointer)->bytes);
	give_up_allocation(allocation);
}

static void
host_poll(SweepHost *self, double done)
{
	((TestHost *) self)->polls++;
	CHECK(done >= 0 && done <= 1, "says that %g of the part is done", done);
}

static void
host_lack_memory(SweepHost *self, size_t needed)
{
	TestHost *test = (TestHost *) self;

	CHECK(needed > self->memory, "asks for %zu bytes but has %zu", needed, self->memory);
	test->lacked = needed;
	longjmp(test->escape, 1);
}

static SpillList *
list_open(SweepHost *self)
{
	SpillList *list = host_alloc(self, SPILL_LIST_MEMORY);

	*list = (SpillList){0};
	allocation_of(list)->is_list = true;
	((TestHost *) self)->lists_opened++;
	return list;
}

static void
list_write(SweepHost *self, SpillList *list, const void *data, size_t size)
{
	CHECK(!list->rewound, "writes to a list after rewinding it");
	if (list->length + size >= list->capacity)
	{
		char *old = list->bytes;

		list->capacity = 2 * (list->length + size) + 1;
		list->bytes = allocate(list->capacity, 1);
		if (old)
			memcpy(list->bytes, old, list->length);
		free(old);
	}
	memcpy(list->bytes + list->length, data, size);
	list->length += size;
	((TestHost *) self)->bytes_spilled += (int64_t) size;
}

static void
list_rewind(SweepHost *self, SpillList *list)
{
	(void) self;
	CHECK(!list->rewound, "rewinds a list twice");
	list->rewound = true;
}

static size_t
list_read(SweepHost *self, SpillList *list, void *data, size_t size)
{
	(void) self;
	CHECK(list->rewound, "reads a list before rewinding it");
	size = LESSER(size, list->length - list->position);
	if (size > 0)
		memcpy(data, list->bytes + list->position, size);
	list->position += size;
	return size;
}

static void
list_close(SweepHost *self, SpillList *list)
{
	host_free(self, list);
}

void
test_host_init(TestHost *test, size_t memory)
{
	*test = (TestHost){.host = {.memory = memory,
								.alloc = host_alloc,
								.free = host_free,
								.poll = host_poll,
								.lack_memory = host_lack_memory,
								.list_open = list_open,
								.list_write = list_write,
								.list_rewind = list_rewind,
								.list_read = list_read,
								.list_close = list_close}};
}

void
test_host_clear(TestHost *test)
{
	for (Allocation *next = test->allocations; next;)
	{
		Allocation *allocation = next;

		next = next->next;
		host_free(&test->host, allocation->bytes);
	}
}
