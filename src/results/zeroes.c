/*
 * zeroes.c
 *		Leaving the zeroing to the kernel, where it can.
 *
 * Touching every page of a large result takes longer than sweeping a valley.
 * Linux gives private memory that was discarded back as zeroes on first use, and
 * if asked does that in huge pages, which saves most of the faults.
 */
#include "postgres.h"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

#include "miscadmin.h"

#include "results/zeroes.h"

/* From this size on, glibc always maps an allocation apart from its heap. */
#define LARGE ((size_t) 32 * 1024 * 1024)

#define STRETCH ((size_t) 2 * 1024 * 1024)

void
zeroes_fill(void *memory, size_t size)
{
	char *next = memory;
	char *end = next + size;

#ifdef __linux__
	size_t page = size >= LARGE ? sysconf(_SC_PAGESIZE) : 1;
	size_t head = TYPEALIGN(page, next) - (uintptr_t) next;
	size_t body = size >= LARGE ? TYPEALIGN_DOWN(page, size - head) : 0;

	if (body > 0 && madvise(next + head, body, MADV_DONTNEED) == 0)
	{
		(void) madvise(next + head, body, MADV_HUGEPAGE);
		memset(next, 0, head);
		next += head + body;
	}
#endif
	while (next < end)
	{
		size_t amount = Min((size_t) (end - next), STRETCH);

		CHECK_FOR_INTERRUPTS();
		memset(next, 0, amount);
		next += amount;
	}
}
